import { codeRunBy } from "../../analysis/model/called-code.js";
import { changeOf } from "../../analysis/model/changes.js";
import type { Write } from "../../analysis/model/direct-writes.js";
import { reopens } from "../../analysis/model/guards.js";
import { isPromisedResult } from "../../analysis/model/promises.js";
import { isPartOf } from "../../analysis/model/run-code.js";
import type { ModelledFile, Site } from "../../analysis/model/sites.js";
import { usesOf } from "../../analysis/model/uses.js";
import { isFlag } from "../../analysis/model/values.js";
import { isCall, type Node } from "../../analysis/syntax/ast.js";
import { isOnFailure } from "../../analysis/syntax/callbacks.js";
import { consumerOf } from "../../analysis/syntax/casts.js";
import { methodCall } from "../../analysis/syntax/names.js";
import { runsBefore } from "../../analysis/syntax/order.js";
import { exitOf, handlerAround, returnsIn } from "../../analysis/syntax/statements.js";
import { contains, enclosingFunction, ownNodesOf } from "../../analysis/syntax/tree.js";
import { parameterIn } from "../run/callers.js";
import { isAwait, type Run } from "../run/run.js";
import type { FixContext } from "../text/context.js";
import { insertAt, replace, type TextEdit } from "../text/edits.js";
import { rename } from "../text/names.js";
import { removeStatement } from "../text/statement-edits.js";
import type { Extent } from "./extent.js";
import { annotationFor, localNameFor, storeOf, type Currency } from "./stale-write.js";

// A run that fills its slot before it ends. Either the write moves to the end, or callers wait although the slot is full.

/** `client = new Client(); await client.connect();` can store a local last, if nothing else needs the slot by then. */
export interface LateStore {
  statement: Node;
  write: Write;
  /** The last statement that awaits. */
  after: Node;
}

export function lateStoreOf({ file }: FixContext, run: Run, hasResets: boolean): LateStore | undefined {
  const { site, nodes } = run;
  const [write, other] = new Set(site.fills.map((fill) => fill.write));
  const statement = write && consumerOf(write.node);
  const after = nodes.findLast((node) => ownNodesOf(node).some(isAwait));
  if (!write || other || !statement || !after || !nodes.includes(statement) || statement.type !== "ExpressionStatement")
    return undefined;
  const between = nodes.slice(nodes.indexOf(statement) + 1, nodes.indexOf(after) + 1);
  const isPlain =
    write.node.type === "AssignmentExpression" && write.node.operator === "=" && write.action === "assign";
  const isMovable =
    (isPlain || (isFlag(site) && !!site.slot.inMap)) && site.guard.asks !== "equals" && (isFlag(site) || !hasResets);
  if (!isMovable || between.length === 0 || exitOf(after) || between.some((node) => returnsIn(node).length > 0))
    return undefined;
  // A `this.load()` that is out of sight may read the slot too.
  const { nodes: called, exits } = codeRunBy(file, between);
  const mayRead = (call: Node): boolean =>
    !isFlag(site) && isCall(call) && methodCall(call)?.receiver.type === "ThisExpression";
  const uses = usesOf(file, site.slot, file.source.ast).filter((use) => called.has(use));
  const isOwn = (use: Node): boolean =>
    !isFlag(site) && isPartOf({ nodes: between }, use) && enclosingFunction(use) === site.fn && !changeOf(use);
  return uses.every(isOwn) && !exits.some(({ call }) => mayRead(call)) ? { statement, write, after } : undefined;
}

export function lateStoreEdits(
  context: FixContext,
  extent: Extent,
  { statement, write, after }: LateStore,
  test?: Currency,
): TextEdit[] {
  const { file, layout } = context;
  const { site } = extent;
  const storeLast = (value: string): TextEdit =>
    layout.insertAfter(after, [
      `${test ? `if (${test.isCurrent}) ` : ""}${storeOf(context, write, value)}${layout.semicolon}`,
    ]);
  const { node, value } = write;
  if (isFlag(site) || !value || node.type !== "AssignmentExpression") {
    const { range } = removeStatement(context, statement);
    return [
      replace({ range: [Math.max(range[0], extent.range[0]), range[1]] }, ""),
      storeLast(value ? context.text(value) : ""),
    ];
  }
  const name = localNameFor(context, site);
  const uses = usesOf(file, site.slot, site.fn).filter(
    (use) => runsBefore(statement, use) && (contains(after, use) || runsBefore(use, after)),
  );
  return [
    replace(node.left, `const ${name}${annotationFor(context, site, write, value)}`),
    ...uses.map((use) => rename(context, use, name)),
    storeLast(name),
  ];
}

/** Sends a caller into the run while one is under way, whatever the guard's test says. */
export function waitingEdits({ site: { guard } }: Extent, isRunning: string): TextEdit[] {
  const { test, runsWhen } = guard;
  const isLooser =
    test.type === "LogicalExpression"
      ? test.operator !== (runsWhen ? "||" : "&&")
      : /^(Conditional|Assignment|Sequence)/.test(test.type);
  const more = runsWhen ? ` || ${isRunning}` : ` && !${isRunning}`;
  return isLooser
    ? [insertAt(test.range[0], "("), insertAt(test.range[1], `)${more}`)]
    : [insertAt(test.range[1], more)];
}

/** Whether the run already empties its slot when it fails. */
export function rollsBack(file: ModelledFile, site: Site): boolean {
  return file.writes
    .to(site.slot)
    .some(
      (write) =>
        contains(site.fn, write.node) &&
        reopens(site.guard, write) &&
        (write.fn === site.fn ? !!handlerAround(write.node) : isOnFailure(write)),
    );
}

/** Whether the run catches the failure of all that it waits for, and goes on. Then it has nothing to undo. */
export function swallowsFailures(file: ModelledFile, extent: Extent): boolean {
  const { site, nodes, awaits } = extent;
  const own = nodes.flatMap(ownNodesOf);
  const mayReject = (node: Node): boolean =>
    node.type === "ThrowStatement" ||
    (node.type === "ReturnStatement" && !!node.argument && isPromisedResult(file, site.fn, node.argument));
  const isCaught = (wait: Node): boolean =>
    own.some((node) => node.type === "TryStatement" && node.handler && contains(node.block, wait));
  return awaits && !own.some(mayReject) && own.filter(isAwait).every(isCaught);
}

/** A callback that goes on filling an early value, in the statements that would stay outside the shared run. */
export function fillingOutside(context: FixContext, { site, run, own }: Extent): Node | undefined {
  const setUp = own.filter((statement) => !parameterIn(context, run, statement));
  return usesOf(context.file, site.slot, site.fn).find(
    (use) => isPartOf({ nodes: setUp }, use) && enclosingFunction(use) !== site.fn,
  );
}
