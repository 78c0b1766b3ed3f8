import { openingOf } from "../../analysis/facts/writers.js";
import { declarationOf, tableTypesOf } from "../../analysis/model/declarations.js";
import type { Site } from "../../analysis/model/sites.js";
import { variableOf } from "../../analysis/model/slots.js";
import { valueUsesOf } from "../../analysis/model/uses.js";
import { globalCalleeOf } from "../../analysis/model/values.js";
import type { Node, Range } from "../../analysis/syntax/ast.js";
import { consumerOf } from "../../analysis/syntax/casts.js";
import { methodCall } from "../../analysis/syntax/names.js";
import { statementsOf } from "../../analysis/syntax/statements.js";
import { contains } from "../../analysis/syntax/tree.js";
import { declaratorOf, isExported } from "../../analysis/syntax/variables.js";
import { hoistedOutOf } from "../run/relocation.js";
import { without } from "../run/run-text.js";
import { nodesOfRun, type Run } from "../run/run.js";
import { isResultType } from "../run/slot-type.js";
import type { SharePlan } from "../share/plan.js";
import type { FixContext } from "../text/context.js";
import { replace } from "../text/edits.js";
import { replaceWithLines, strayComments } from "../text/excerpt.js";
import { graded } from "../text/grade.js";
import type { Fix } from "../text/result.js";
import { callWithArrow, type ArrowBody } from "./arrow-call.js";
import { conditionsOfAsyncOnce } from "./conditions.js";
import { asBody } from "./initialiser.js";
import { mustAwait } from "./once-uses.js";

/** Where an async getter owns a `Map`, turns it into an `OnceMap`. Its `delete` and `clear` calls stay as they are. */
export function toOnceMap(context: FixContext, site: Site, plan: SharePlan): Fix | undefined {
  const { file } = context;
  const { slot, guard, fn } = site;
  const { run } = plan.extent;
  const table = slot.inMap && slot.holder ? variableOf(slot.holder) : undefined;
  if (!table || !slot.holder || !slot.key || run.form !== "rest" || !fn.async || !guard.alone) return undefined;
  const declaration = declarationOf(file, slot.holder);
  const { initial, type } = declaration;
  const isPlainMap =
    initial?.type === "NewExpression" && globalCalleeOf(file, initial) === "Map" && initial.arguments.length === 0;
  if (!isPlainMap || type || isExported(table) || openingOf(file, slot.holder, guard.read)) return undefined;
  const { key, value } = tableTypesOf(declaration) ?? {};
  if (file.isTypeScript && !(key && value && isResultType(context, site, context.text(value)))) return undefined;
  const store = finalStoreOf(context, run);
  const range = store && returnsEntryOnHit(context, site) ? replacedRangeOf(context, run) : undefined;
  if (!store || !range) return undefined;
  const uses = table.references.filter((each) => !each.init).map((each) => each.identifier);
  if (!uses.every((use) => (contains(run, use) ? contains(store, use) : contains({ range }, use) || isReset(use))))
    return undefined;

  const call = callWithArrow(context, {
    indent: context.layout.indentOf(run.statement),
    callee: `return ${mustAwait(run) ? "await " : ""}${table.name}.do`,
    before: [context.text(slot.key)],
    arrow: "async () =>",
    body: bodyWithout(context, run, store),
  });
  const parameters = key && value ? `<${context.text(key)}, Promise<${context.text(value)}>>` : "";
  const edits = [
    replace(initial, `new ${context.runtimeName("OnceMap")}${parameters}()`),
    replaceWithLines(context, { range }, [...strayComments(context, range, [run.range]), ...call]),
  ];
  const grade = graded(file.source, conditionsOfAsyncOnce(context, run, plan));
  return { ...grade, title: "Rewrite with `OnceMap`.", edits, imports: ["OnceMap"] };
}

/** The `table.set(key, value);` of a run that ends with it and `return value;`, and returns nowhere else. */
function finalStoreOf({ file }: FixContext, run: Run): Node | undefined {
  const [store, exit] = run.nodes.slice(-2);
  const [fill] = run.site.fills;
  const stored = fill?.write.value && file.variables.of(fill.write.value);
  if (!stored || exit?.type !== "ReturnStatement" || !exit.argument) return undefined;
  const isOnlyExit = !nodesOfRun(run).some((node) => node.type === "ReturnStatement" && node !== exit);
  return isOnlyExit && file.variables.of(exit.argument) === stored && consumerOf(fill.write.node) === store
    ? store
    : undefined;
}

function returnsEntryOnHit({ file }: FixContext, site: Site): boolean {
  const [hit, more] = site.guard.skipped ? statementsOf(site.guard.skipped) : [];
  const result = hit?.type === "ReturnStatement" && !more ? hit.argument : undefined;
  const entry = result?.type === "TSNonNullExpression" ? result.expression : result;
  return !!entry && valueUsesOf(file, site).includes(entry);
}

/** From the guard, or the copy that it tests, to the end of the run. Nothing if the run needs what comes before. */
function replacedRangeOf(context: FixContext, run: Run): Range | undefined {
  const { file } = context;
  if (hoistedOutOf(context, run)) return undefined;
  const { guard, fn } = run.site;
  const copy = declaratorOf(guard.snapshot)?.parent;
  const body = statementsOf(fn.body);
  const index = body.indexOf(run.statement);
  if (index < 0 || (guard.snapshot && (copy !== body[index - 1] || copy?.declarations.length !== 1))) return undefined;
  if (guard.snapshot?.references.some(({ identifier }) => contains(run, identifier))) return undefined;
  // A closure would lose what the compiler knows from earlier tests.
  if (file.isTypeScript && body.slice(0, index).some((node) => node.type !== "VariableDeclaration")) return undefined;
  return [(copy ?? run.statement).range[0], run.range[1]];
}

function isReset(table: Node): boolean {
  const call = consumerOf(consumerOf(table));
  return /^(delete|clear)$/.test(methodCall(call)?.method ?? "") && consumerOf(call).type === "ExpressionStatement";
}

/** `const value = await load(); return value;` is just `load()`. */
function bodyWithout(context: FixContext, run: Run, store: Node): ArrowBody {
  const [first] = run.nodes;
  const [only, more] = first?.type === "VariableDeclaration" ? first.declarations : [];
  const stored = run.site.fills[0]?.write.value;
  const isStored = !!only && !!stored && context.text(only.id) === context.text(stored);
  const isAlone = run.nodes.length === 3 && !more && !context.hasComments(run);
  return isStored && isAlone && only.init ? asBody(context, only.init) : { statements: without(context, run, store) };
}
