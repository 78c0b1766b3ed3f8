import type { TSESTree } from "@typescript-eslint/utils";
import { claimsOn, sharesCallback } from "../model/claims.js";
import { empties, type Write } from "../model/direct-writes.js";
import { isFlightCall } from "../model/flights.js";
import { isInRun } from "../model/guards.js";
import { grownBy, marksBefore } from "../model/marks.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { Site } from "../model/sites.js";
import { outlives, type Slot } from "../model/slots.js";
import type { Fill } from "../model/trace.js";
import { originOf, usesOf } from "../model/uses.js";
import { isCall, type Node } from "../syntax/ast.js";
import { isOnFailure } from "../syntax/callbacks.js";
import { unwrapAwait } from "../syntax/casts.js";
import { numberOf } from "../syntax/numbers.js";
import { runsBefore } from "../syntax/order.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { textOf } from "../syntax/source.js";
import { exitOf } from "../syntax/statements.js";
import { ancestorsOf, contains, ownNodesOf } from "../syntax/tree.js";
import { exemption } from "./exemption.js";

/** Whether the run claims some other slot before it suspends, and later callers wait or leave on seeing that. */
export const runIsShared = exemption("run-is-shared", (file, site: Site, fill: Fill) => {
  const { fn, guard, slot } = site;
  const inRun = new Set(
    site.moments.filter((each) => !each.suspension || each.onlyJoined).map(({ step }) => step.node),
  );
  const isNear = (claim: Site): boolean => contains(claim.fn, guard.branch) || inRun.has(claim.guard.branch);
  if (claimsOn(file, fill.step.node, slot).some(isNear)) return true;
  if (isCall(fill.via) && contains(fill.via, fill.step.node) && sharesCallback(file, fill.via)) return true;
  const waited = [fill.via, fill.suspension].flatMap((node) => (node ? unwrapAwait(node) : []));
  if (waited.some((node) => isFlightCall(file, node))) return true;
  const start = fill.via ?? fill.suspension ?? fill.step.node;
  if (file.sites.in(fn).some((other) => claimsByState(other, site, start))) return true;
  const marks = marksBefore(file, site, start);
  if (marks.length === 0 && file.functions.callsNamed("listenerCount").length === 0) return false;
  const stops: Node[] = ownNodesOf(fn.body).flatMap((node) =>
    holdsBack(node, start) && node.test !== guard.test && (contains(node, start) || runsBefore(node, start))
      ? node.test
      : [],
  );
  const claimed = marks.flatMap((node) => slotsClaimedBy(file, node, stops));
  const isGivenUp = (other: Slot): boolean =>
    file.writes
      .to(other)
      .some(
        (write) =>
          empties(write) &&
          contains(fn, write.node) &&
          runsBefore(start, write.node) &&
          runsBefore(write.node, fill.via ?? fill.write.node) &&
          !isOnFailure(write),
      );
  // A status claims the run itself when it moves to a state in between.
  const others = claimed.filter(
    (each) => (each.family !== slot.family || guard.asks === "equals") && outlives(each, fn) && !isGivenUp(each),
  );
  const isAskedFor = (other: Slot): boolean =>
    usesOf(file, other, fn).some((use) => stops.some((test) => contains(test, use))) ||
    file.guards.in(fn).some((each) => each.snapshot && each.slot.id === other.id && stops.includes(each.test));
  // `if (emitter.listenerCount("ready") > 1) return` uses the listeners as its list of waiters.
  return others.some(isAskedFor) || stops.some((test) => textOf(file.source, test).includes("listenerCount("));
});

/** `status === "loading"` beside `status === "ready"`, where the run moves to that state at once. */
function claimsByState(other: Site, site: Site, start: Node): boolean {
  const { guard, slot, fills } = other;
  return (
    other !== site &&
    slot.id === site.slot.id &&
    guard.asks === "equals" &&
    isInRun(guard, start) &&
    fills.some((each) => !each.suspension)
  );
}

/** A stored promise or flag, a counter, or a list of waiters. */
function slotsClaimedBy(file: ResolvedFile, node: Node, stops: readonly Node[]): Slot[] {
  const grown = grownBy(node);
  const slot = grown && file.slots.of(grown);
  // `attempts > 3` lets three callers in.
  if (slot) return stops.some((test) => usesOf(file, slot, test).some((use) => allowsSeveral(file, use))) ? [] : [slot];
  // A caller that tests a slot only after writing it learns nothing of other callers.
  const follows = stops.some((test) => runsBefore(test, node));
  return file.writes.at(node).flatMap((write) => (follows && !empties(write) ? write.slot : []));
}

function allowsSeveral(file: ParsedFile, counter: Node): boolean {
  const test = ancestorsOf(counter)
    .slice(0, 2)
    .find((each) => each.type === "BinaryExpression");
  return (
    !!test && /^[<>]/.test(test.operator) && ![test.left, test.right].some((side) => (numberOf(file, side) ?? 2) <= 1)
  );
}

/** A statement that can make a caller wait, leave, or pass over the `start` of the work. */
function holdsBack(node: Node, start: Node): node is TSESTree.IfStatement | TSESTree.WhileStatement {
  if (node.type !== "IfStatement" && node.type !== "WhileStatement") return false;
  if (node.type === "IfStatement" && node.test.type === "BinaryExpression" && contains(node, start)) return true;
  const body = node.type === "IfStatement" ? node.consequent : node.body;
  return exitOf(body)?.type === "ReturnStatement" || ownNodesOf(body).some(({ type }) => type === "AwaitExpression");
}

/** `value = await promise`, where the promise has a guard of its own. Any race is that guard's. */
export const copiesSharedResult = exemption("run-is-shared", (file, { fn }: Site, { value }: Write) => {
  const origin = value && originOf(file, value);
  const source = origin?.type === "AwaitExpression" ? file.slots.of(origin.argument) : undefined;
  return !!source && file.guards.in(fn).some(({ slot }) => slot.id === source.id);
});
