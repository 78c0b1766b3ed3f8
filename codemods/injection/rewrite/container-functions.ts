import ts from "typescript";
import { insertFirst } from "../../../rules/fixes/inject/blocks.js";
import { enclosed, indented } from "../../../rules/fixes/text/excerpt.js";
import { blockAt, concerning } from "../obstacles/obstacle.js";
import { isProvided } from "../plan/wire.js";
import type { Application } from "../program/application.js";
import { nestProviderOf } from "../program/container-functions.js";
import { bare, rangeOf, subtreeOf, type FunctionLike } from "../program/syntax.js";
import { injectCall } from "./consumers.js";
import type { Injection, RewriteContext } from "./context.js";
import { addToList } from "./metadata.js";
import { addParameters } from "./parameters.js";
import { siteEdits } from "./sites.js";
import { bracesOf, spanOf } from "./text.js";

/** Gives a `useFactory`, a functional guard or another function that the container runs its instances. */
export function rewriteContainerFunction(
  context: RewriteContext,
  application: Application,
  fn: FunctionLike,
  injections: readonly Injection[],
): void {
  const draft = context.linker.draftOf(fn);
  const nameOf = (injection: Injection): string => context.parameterName(injection);
  const provider = application.framework === "nest" ? nestProviderOf(context.code, fn) : undefined;
  const named = injections.filter((injection) => provider ?? !mayAskInPlace(fn, injection));
  draft.add(
    ...siteEdits(context, injections, (each, at) =>
      named.includes(each) ? nameOf(each) : injectCall(context, each.wire, at),
    ),
  );
  if (provider) {
    const wires = named.map(({ wire }) => wire).filter(isProvided);
    for (const { singleton } of wires)
      concerning(singleton, () => {
        blockAt("import-cycle", application.mayLoadAfter(singleton.accessor, fn) && fn);
      });
    addParameters(
      context,
      fn,
      named.map((injection) => ({ injection, name: nameOf(injection) })),
    );
    addToList(draft, provider, "inject", { first: wires.map((wire) => context.tokens.of(wire, draft)) });
    return;
  }
  const { layout } = draft;
  const lines = named.map((each) => `const ${nameOf(each)} = ${injectCall(context, each.wire, fn)}${layout.semicolon}`);
  const { body } = fn;
  if (lines.length === 0 || !body) return;
  if (ts.isBlock(body)) {
    draft.add(...insertFirst(layout, { ...bracesOf(body, body.statements), owner: spanOf(fn) }, lines));
    return;
  }
  const comments = layout.comments
    .inside({ range: [body.pos, body.getStart()] })
    .flatMap(({ range }) => draft.commentLines(range));
  const result = enclosed("return ", draft.linesIn(rangeOf(body)), layout.semicolon);
  draft.replace(
    [body.pos, body.end],
    layout.lines(layout.indentOf(spanOf(fn)), [" {", ...indented([...lines, ...comments, ...result]), "}"]),
  );
}

/** `inject()` works only until the function returns or awaits. */
function mayAskInPlace(fn: FunctionLike, { sites: [only, other] }: Injection): boolean {
  if (!only || other || ts.findAncestor(only.node.parent, ts.isFunctionLike) !== fn) return false;
  // A callback that is wrapped to pass the instance on would ask when it is called.
  return (
    only.kind !== "callback" &&
    !subtreeOf(bare(fn)).some((node) => ts.isAwaitExpression(node) || ts.isForOfStatement(node))
  );
}
