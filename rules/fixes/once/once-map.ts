import { mayReach } from "../../analysis/model/call-paths.js";
import { declarationOf, tableTypesOf } from "../../analysis/model/declarations.js";
import type { Site } from "../../analysis/model/sites.js";
import { variableOf } from "../../analysis/model/slots.js";
import { valueUsesOf } from "../../analysis/model/uses.js";
import { globalCalleeOf } from "../../analysis/model/values.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { consumerOf, unwrap } from "../../analysis/syntax/casts.js";
import { isVariableUse, methodCall } from "../../analysis/syntax/names.js";
import { statementsOf } from "../../analysis/syntax/statements.js";
import { contains, descendantsOf } from "../../analysis/syntax/tree.js";
import { declaratorOf, isExported } from "../../analysis/syntax/variables.js";
import { needsOwnTurn } from "../run/callers.js";
import { isStableKey } from "../run/keys.js";
import { goesOnAfterFill } from "../run/run-end.js";
import { without } from "../run/run-text.js";
import { nodesOfRun, runOf } from "../run/run.js";
import { isNeverMissing, isResultType, storesTruthy } from "../run/slot-type.js";
import type { FixContext } from "../text/context.js";
import { replace } from "../text/edits.js";
import { indented, replaceWithLines, strayComments } from "../text/excerpt.js";
import type { Fix } from "../text/result.js";

/** Where an async getter owns a `Map`, turns it into an `OnceMap`. Its `delete` and `clear` calls stay as they are. */
export function toOnceMap(context: FixContext, site: Site): Fix | undefined {
  const { file, layout, options } = context;
  const { slot, guard, fn, fills } = site;
  const table = slot.inMap && slot.holder ? variableOf(slot.holder) : undefined;
  const run = runOf(context, site);
  if (!options.runtime || !table || !slot.holder || !slot.key || run?.form !== "rest" || !fn.async || !guard.alone)
    return undefined;
  if (!isStableKey(context, fn, slot.key)) return undefined;
  const declaration = declarationOf(file, slot.holder);
  const { initial, type } = declaration;
  const types = tableTypesOf(declaration);
  if (
    isExported(table) ||
    initial?.type !== "NewExpression" ||
    globalCalleeOf(file, initial) !== "Map" ||
    initial.arguments.length > 0 ||
    type
  )
    return undefined;
  if (file.isTypeScript && !(types?.key && types.value)) return undefined;
  if (
    guard.asks !== "present" &&
    !storesTruthy(context, site) &&
    !(guard.asks === "defined" && isNeverMissing(context, site))
  )
    return undefined;

  // The run has to end with `table.set(key, value); return value;`.
  const [store, exit] = run.nodes.slice(-2);
  const [fill] = fills;
  const stored = fill?.write.value && file.variables.of(fill.write.value);
  const isResult =
    exit?.type === "ReturnStatement" && !!exit.argument && !!stored && file.variables.of(exit.argument) === stored;
  if (!store || !fill || !isResult || consumerOf(fill.write.node) !== store || goesOnAfterFill(site)) return undefined;
  if (
    nodesOfRun(run).some((node) => node.type === "ReturnStatement" && node !== exit) ||
    mayReach(file, run.nodes, site)
  )
    return undefined;
  const [hit, more] = guard.skipped ? statementsOf(guard.skipped) : [];
  if (
    more ||
    hit?.type !== "ReturnStatement" ||
    !hit.argument ||
    !valueUsesOf(file, site).includes(unwrap(hit.argument))
  )
    return undefined;

  if (unwrap(hit.argument) !== hit.argument && hit.argument.type !== "TSNonNullExpression") return undefined;
  if (needsOwnTurn(context, run) || (types?.value && !isResultType(context, site, context.text(types.value))))
    return undefined;

  const copy = declaratorOf(guard.snapshot)?.parent;
  const body = statementsOf(fn.body);
  const index = body.indexOf(run.statement);
  if (index < 0 || (guard.snapshot && (copy !== body[index - 1] || copy?.declarations.length !== 1))) return undefined;
  const range = [(copy ?? run.statement).range[0], run.range[1]] as const;
  const isReset = (use: Node): boolean =>
    /^(delete|clear)$/.test(methodCall(consumerOf(consumerOf(use)))?.method ?? "") &&
    consumerOf(consumerOf(consumerOf(use))).type === "ExpressionStatement";
  const uses = table.references.filter((each) => !each.init).map((each) => each.identifier);
  if (!uses.every((use) => (contains(run, use) ? contains(store, use) : contains({ range }, use) || isReset(use))))
    return undefined;
  const names = run.nodes
    .flatMap((node) => descendantsOf(node))
    .filter(isVariableUse)
    .map((node) => file.variables.of(node));
  // A closure would lose what the compiler knows from earlier tests.
  if (
    (guard.snapshot && names.includes(guard.snapshot)) ||
    (file.isTypeScript && body.slice(0, index).some((node) => node.type !== "VariableDeclaration"))
  )
    return undefined;

  const parameters =
    types?.key && types.value && file.isTypeScript
      ? `<${context.text(types.key)}, Promise<${context.text(types.value)}>>`
      : "";
  const lines = [
    ...strayComments(context, range, [run.range]),
    `return ${table.name}.do(${context.text(slot.key)}, async () => {`,
    ...indented(without(context, run, store)),
    `})${layout.semicolon}`,
  ];
  const edits = [
    replace(initial, `new ${context.runtimeName("OnceMap")}${parameters}()`),
    replaceWithLines(context, { range }, lines),
  ];
  return { grade: "safe", title: "Rewrite with `OnceMap`.", edits, imports: ["OnceMap"] };
}
