import { storedBy } from "../../analysis/model/direct-writes.js";
import { isPromise } from "../../analysis/model/promises.js";
import type { Fill } from "../../analysis/model/trace.js";
import { originOf } from "../../analysis/model/uses.js";
import { creates } from "../../analysis/model/values.js";
import { isCall, isLoop, type Node } from "../../analysis/syntax/ast.js";
import { methodCall } from "../../analysis/syntax/names.js";
import { ancestorsOf, contains } from "../../analysis/syntax/tree.js";
import { mayTakeExpectedType } from "../run/expected-type.js";
import { lostNarrowing } from "../run/movable.js";
import { linesOf, operand, replaceRun } from "../run/run-text.js";
import { endsFunction, isInTry, nodesOfRun } from "../run/run.js";
import { isResultType, valueType } from "../run/slot-type.js";
import { replace, type TextEdit } from "../text/edits.js";
import { enclosed, excerpt, indented, replaceWithLines } from "../text/excerpt.js";
import { replaceStatement } from "../text/statement-edits.js";
import { conditionalWrites } from "./conditional-writes.js";
import { localCopyFor } from "./local-copy.js";
import { ifCurrent, type Rewrite, type SharePlan } from "./plan.js";

/**
 * For a run that only awaits one promise and stores its result:
 *
 *     try { db = await (pendingDb ??= connect()); } finally { pendingDb = undefined; }
 */
export function shareAwait(plan: SharePlan): Rewrite | undefined {
  const { context, run, entry, own, isCurrent } = plan;
  const { file, layout } = context;
  const wait = soleAwait(plan);
  const type = file.isTypeScript ? valueType(context, run.site) : "";
  if (wait?.type !== "AwaitExpression" || type === undefined || plan.waitsForEnd) return undefined;
  if (file.isTypeScript && run.nodes.length > 1 && endsFunction(run) && !isResultType(context, run.site, type))
    return undefined;
  const wrapper = wrapperFor(plan, wait.argument);
  if (!wrapper) return undefined;
  // In a retry loop, a caller's next turn would start before the others have left the failed one.
  if (isInTry(run) && ancestorsOf(run.statement, run.site.fn).some(isLoop)) return undefined;
  const guarded = isCurrent ? conditionalWrites(context, run, isCurrent) : [];
  const copy = isCurrent && !guarded ? localCopyFor(context, run, isCurrent) : undefined;
  if (!guarded && !copy) return undefined;
  const edits: TextEdit[] = [...(guarded ?? []), ...(copy?.edits ?? [])];
  const inner = edits.filter(({ range }) => range[0] < wait.range[1]);
  const promise = enclosed(wrapper[0], operand(context, wait.argument, inner), wrapper[1]);
  const needsLocal = entry.isKeyed || isCurrent !== undefined;
  const shared = enclosed(`(${entry.read} ??= `, promise, ")");
  const start = entry.isKeyed
    ? [
        ...enclosed(`const ${own}${type && `: Promise<${type}>`} = ${entry.read} ?? `, promise, layout.semicolon),
        entry.store.join(own) + layout.semicolon,
      ]
    : enclosed(`const ${own} = `, shared, layout.semicolon);
  const awaited = { range: [wait.range[0] + "await".length, wait.range[1]] as const };
  const join = needsLocal ? replace(awaited, ` ${own}`) : replaceWithLines(context, awaited, enclosed(" ", shared, ""));
  const all = [...edits.filter((edit) => !contains(wait, edit) || edit.range[0] === wait.range[1]), join];
  const attempt = (body: string[]): string[] => [
    ...plan.prelude,
    ...(needsLocal ? start : []),
    ...["try {", ...indented(body), "} finally {", `\t${ifCurrent(plan, entry.clear)}`, "}"],
  ];
  const rewrite = (result: TextEdit[]): Rewrite => ({ edits: result, type: `Promise<${type}>` });
  if (run.form === "assignment" && !run.part && !needsLocal && run.statement.type.endsWith("Statement")) {
    return rewrite([replaceStatement(context, run.statement, attempt(excerpt(context, run.statement.range, all)))]);
  }
  const declaration = copy ? [layout.insertBefore(run.statement, [copy.declaration])] : [];
  return rewrite([
    ...declaration,
    ...replaceRun(context, run, attempt([...linesOf(context, run, all), ...(copy?.store ?? [])]), all),
  ]);
}

/** What makes a true promise of the awaited value. A thenable, such as a query builder, may run again for each `await`. */
function wrapperFor({ context, run }: SharePlan, awaited: Node): [before: string, after: string] | undefined {
  const { file } = context;
  if (isPromise(file, awaited)) return ["", ""];
  if (file.isTypeScript && !creates(file, awaited)) return undefined;
  if (!mayTakeExpectedType(file, awaited)) return ["Promise.resolve(", ")"];
  return lostNarrowing(context, run, "closure") ? undefined : ["(async () => ", ")()"];
}

/** The run's one `await`, if it comes first and all else merely passes its result on. Every caller runs that rest. */
function soleAwait({ context, run }: SharePlan): Node | undefined {
  const { file } = context;
  const { fills } = run.site;
  const nodes = nodesOfRun(run);
  const [wait, other] = nodes.filter(({ type }) => type === "AwaitExpression");
  const [first] = run.nodes;
  if (!wait || other || !first || !contains(first, wait) || wait.parent?.type.startsWith("TS")) return undefined;
  const storesResult = ({ via, write }: Fill): boolean => {
    const stored = run.value ?? storedBy(write);
    return !via && !!stored && originOf(file, stored) === wait;
  };
  if (!fills.every(storesResult)) return undefined;
  const writes = new Set(fills.map(({ write }) => write.node));
  const rest = nodes.filter((node) => !contains(wait, node));
  const isPassing = (node: Node): boolean => {
    if (isCall(node)) return writes.has(node) || (methodCall(node)?.method === "get" && !!file.slots.of(node));
    if (node.type === "AssignmentExpression")
      return writes.has(node) || file.variables.of(node.left) === run.site.guard.snapshot;
    if (node.type === "VariableDeclarator") return node.id.type === "Identifier" && !node.id.typeAnnotation;
    return (
      !/Statement$|^(Update|Yield)/.test(node.type) ||
      node.type === "ExpressionStatement" ||
      node.type === "ReturnStatement"
    );
  };
  const hasComment = context.layout.comments
    .inside(wait)
    .some((comment) => wait.type === "AwaitExpression" && !contains(wait.argument, comment));
  return rest.every(isPassing) && !hasComment ? wait : undefined;
}
