import { blockLines } from "../../../rules/fixes/inject/blocks.js";
import { signatureLines } from "../../../rules/fixes/inject/lists.js";
import type { Setup } from "../plan/load-time.js";
import { isJavaScript } from "../program/syntax.js";
import { pascalCase, stemOf } from "../singletons/naming.js";
import type { RewriteContext } from "./context.js";
import { GAP } from "./draft.js";
import { parameterText } from "./parameters.js";
import { supplyInRoot } from "./roots.js";
import { spanOf } from "./text.js";

/** Wraps each module's statements in a function, and calls those in each root in the order in which they ran. */
export function writeSetups(context: RewriteContext, setups: readonly Setup[]): void {
  const names = new Map(setups.map((setup) => [setup.holder, wrap(context, setup)]));
  for (const start of new Set(setups.flatMap(({ callers }) => callers))) {
    const root = start.getSourceFile();
    const order = context.threading.roots.loadOrderOf(root);
    const draft = context.linker.draftOf(root);
    const called = setups.filter(({ callers }) => callers.includes(start)).map(({ holder }) => holder);
    const calls = called
      .sort((a, b) => order.rankOf(a.node) - order.rankOf(b.node))
      .map((holder) => {
        const args = (context.injections.get(holder) ?? []).map((each) => supplyInRoot(context, root)(each, root));
        const name = names.get(holder) ?? "";
        return `${draft.import(context.linker.specifierOf(holder.node, draft), name, name)}(${args.join(", ")})${draft.layout.semicolon}`;
      });
    draft.insertBefore(start, [...calls, ""]);
  }
}

/** Gives the function's name. It stands where the first statement did. */
function wrap(context: RewriteContext, { holder, statements }: Setup): string {
  const draft = context.linker.draftOf(holder.node);
  const { layout } = draft;
  const wish = `setUp${pascalCase(stemOf(holder.node)).replace(/^Set[uU]p/, "")}`;
  const name = draft.names.has(wish) ? `${wish}Module` : wish;
  const runs: [start: number, end: number][] = [];
  for (const [index, statement] of statements.entries()) {
    const [last, end] = [runs.at(-1), layout.endWithComments(spanOf(statement))];
    if (last && statements[index - 1]?.end === statement.pos) last[1] = end;
    else runs.push([layout.startWithComments(spanOf(statement)), end]);
  }
  const parameters = (context.injections.get(holder) ?? []).map((injection) =>
    parameterText(context, draft, { injection, name: context.parameterName(injection) }),
  );
  const head = signatureLines(
    [`${draft.isCommonJs ? "" : "export "}function ${name}`, isJavaScript(draft.file) ? "" : ": void"],
    parameters,
    layout.width - " {".length,
  );
  const body = runs.flatMap((range, index) => [...(index > 0 ? [""] : []), ...draft.linesIn(range)]);
  for (const [index, range] of runs.entries())
    draft.replace(range, index === 0 ? layout.lines("", blockLines(head, body)) : GAP);
  if (draft.isCommonJs) draft.offered.add(name);
  return name;
}
