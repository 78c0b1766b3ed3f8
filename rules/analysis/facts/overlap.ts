import type { TSESTree } from "@typescript-eslint/utils";
import { empties } from "../model/direct-writes.js";
import { isInRun } from "../model/guards.js";
import { followsAcquire, takesLock } from "../model/locks.js";
import { holdsPromise } from "../model/promises.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { isKeyed, outlives, type Slot } from "../model/slots.js";
import type { Fill } from "../model/trace.js";
import { usesOf } from "../model/uses.js";
import {
  consumerOf,
  contains,
  enclosingFunction,
  isCall,
  lastName,
  methodCall,
  ownNodesOf,
  type Call,
  type FunctionNode,
  type Node,
} from "../syntax/ast.js";
import { hostOf, isOnFailure, isTestCallback, receiverOf } from "../syntax/callbacks.js";
import { append } from "../syntax/collections.js";
import { isConstructor, nameOf } from "../syntax/functions.js";
import { MAX_CALL_DEPTH } from "../syntax/limits.js";
import { textOf } from "../syntax/source.js";
import { exitOf } from "../syntax/statements.js";
import { isExported, readsOf } from "../syntax/variables.js";
import { meansSingleRun } from "../syntax/vocabulary.js";

// What keeps a second caller out of a run that has an `await` in it.

/** For each node, the sites that have filled their slot at once and so let only one caller get that far. */
function claimsByNode(file: ModelledFile): Map<Node, Site[]> {
  const claims = new Map<Node, Site[]>();
  for (const site of file.sites.where(() => true)) {
    if (!site.fills.some((fill) => !fill.suspension)) continue;
    for (const node of new Set(site.moments.map(({ step }) => step.node))) append(claims, node, site);
  }
  return claims;
}

/** The sites of other slots whose run includes `node`. One claim for each key does not guard a slot for all keys. */
export function claimsOn(file: ModelledFile, node: Node, slot: Slot): Site[] {
  const claims = file.memo(claimsByNode).get(node) ?? [];
  return claims.filter((claim) => claim.slot.id !== slot.id && (isKeyed(slot) || !isKeyed(claim.slot)));
}

/** Whether callers reach the guard one at a time. */
export function isEnteredAlone(file: ModelledFile, site: Site): boolean {
  return isExclusive(file, site.guard.branch, site.slot, 0);
}

function isExclusive(file: ModelledFile, node: Node, slot: Slot, depth: number): boolean {
  const fn = enclosingFunction(node);
  if (!fn || depth > MAX_CALL_DEPTH) return false;
  const isOwnClaim = (claim: Site): boolean => isInRun(claim.guard, node);
  if (followsAcquire(file, node, fn) || (depth > 0 && claimsOn(file, node, slot).some(isOwnClaim))) return true;
  const receiver = receiverOf(fn);
  if (receiver && (takesLock(file, receiver) || sharesCallback(file, receiver))) return true;
  if (isOnlyRunUnderLock(file, fn)) return true;
  // A test runner and a Node stream each call these one at a time.
  if (isTestCallback(fn) || /^_(write|writev|transform)$/.test(nameOf(fn) ?? "")) return true;
  const isWaitedFor =
    receiver &&
    consumerOf(receiver).type === "AwaitExpression" &&
    !/^(map|flatMap|forEach)$/i.test(lastName(receiver.callee) ?? "");
  if (receiver && (hostOf(fn) !== fn || isWaitedFor)) return isExclusive(file, receiver, slot, depth + 1);
  if (file.wrappers.all.some((wrapper) => wrapper.fn === fn && wrapper.keysOn === "nothing")) return true;
  return hasExclusiveCallers(file, fn, slot, depth);
}

/** `mutex.runExclusive(open)`, with no other use of `open`. */
function isOnlyRunUnderLock(file: ResolvedFile, fn: FunctionNode): boolean {
  const variable = file.functions.variableFor(fn);
  const reads = variable && !isExported(variable) ? readsOf(variable) : [];
  const isTask = (read: Node): boolean => {
    const call = consumerOf(read);
    return isCall(call) && !contains(call.callee, read) && takesLock(file, call);
  };
  return reads.length > 0 && reads.every(isTask);
}

function hasExclusiveCallers(file: ModelledFile, fn: FunctionNode, slot: Slot, depth: number): boolean {
  const { functions } = file;
  const calls = functions.callsTo(fn);
  const [only] = calls.length === 1 ? calls : [];
  const caller = only && enclosingFunction(only);
  const runsOnce = !caller || (isConstructor(hostOf(caller)) && slot.root.kind === "instance");
  if (only && runsOnce && functions.isPrivate(fn) && !isCall(consumerOf(only))) return true;
  // JavaScript cannot say that a method is private, so a method is judged by the callers in sight.
  if (calls.length === 0 || (functions.variableFor(fn) && !functions.isPrivate(fn))) return false;
  return calls.every((call) => isExclusive(file, call, slot, depth + 1));
}

/** Whether the run claims some other slot before it suspends, and later callers wait or leave on seeing that. */
export function isClaimed(file: ModelledFile, site: Site, fill: Fill): boolean {
  const { fn, guard, slot } = site;
  const inRun = new Set(
    site.moments.filter((each) => !each.suspension || each.onlyJoined).map(({ step }) => step.node),
  );
  const isNear = (claim: Site): boolean => contains(claim.fn, guard.branch) || inRun.has(claim.guard.branch);
  if (claimsOn(file, fill.step.node, slot).some(isNear)) return true;
  if (isCall(fill.via) && contains(fill.via, fill.step.node) && sharesCallback(file, fill.via)) return true;
  const start = fill.via ?? fill.suspension ?? fill.step.node;
  if (file.sites.in(fn).some((other) => claimsByState(other, site, start))) return true;
  const nodes = ownNodesOf(fn.body);
  const early = nodes.filter((node) => node.range[0] < start.range[1]);
  // What an earlier lazy value wrote for its own run holds nobody back once that run is over.
  const finished = file.sites
    .in(fn)
    .filter((other) => other.guard.range[1] <= guard.test.range[0] && other.fills.some(({ suspension }) => suspension));
  const isOver = (node: Node): boolean => finished.some((other) => isInRun(other.guard, node));
  const claimed = early.flatMap((node) => (contains(node, start) || isOver(node) ? [] : slotsClaimedBy(file, node)));
  const isReleased = (other: Slot): boolean =>
    file.writes
      .to(other)
      .some(
        (write) =>
          empties(write) &&
          contains(fn, write.node) &&
          start.range[0] < write.node.range[0] &&
          write.node.range[1] <= (fill.via ?? fill.write.node).range[0] &&
          !isOnFailure(write),
      );
  // A status claims the run itself when it moves to a state in between.
  const others = claimed.filter(
    (each) => (each.family !== slot.family || guard.asks === "equals") && outlives(each, fn) && !isReleased(each),
  );
  const stops: Node[] = early.flatMap((node) => (holdsBack(node, start) && node.test !== guard.test ? node.test : []));
  const isAskedFor = (other: Slot): boolean =>
    usesOf(file, other, fn).some((use) => stops.some((test) => contains(test, use))) ||
    file.guards.in(fn).some((each) => each.snapshot && each.slot.id === other.id && stops.includes(each.test));
  // An emitter counts its waiters itself.
  return others.some(isAskedFor) || stops.some((test) => textOf(file.source, test).includes("listenerCount("));
}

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
function slotsClaimedBy(file: ResolvedFile, node: Node): Slot[] {
  const call = methodCall(node);
  const grown = call?.method === "push" ? call.receiver : node.type === "UpdateExpression" ? node.argument : undefined;
  const slot = grown && file.slots.of(grown);
  return slot ? [slot] : file.writes.at(node).flatMap((write) => (empties(write) ? [] : write.slot));
}

/** A statement that can make a caller wait, leave, or pass over the `start` of the work. */
function holdsBack(node: Node, start: Node): node is TSESTree.IfStatement | TSESTree.WhileStatement {
  if (node.type !== "IfStatement" && node.type !== "WhileStatement") return false;
  if (node.type === "IfStatement" && node.test.type === "BinaryExpression" && contains(node, start)) return true;
  const body = node.type === "IfStatement" ? node.consequent : node.body;
  return exitOf(body)?.type === "ReturnStatement" || ownNodesOf(body).some(({ type }) => type === "AwaitExpression");
}

/** Whether a call runs its callback for one caller at a time, or for the first only. */
export function sharesCallback(file: ModelledFile, call: Call): boolean {
  const target = file.functions.implementationOf(call);
  const sharesPromise =
    target &&
    file.sites.in(target).some((site) => holdsPromise(file, site) && site.fills.every((fill) => !fill.suspension));
  return !!sharesPromise || meansSingleRun(lastName(call.callee)) || file.wrappers.at(call)?.keysOn === "nothing";
}
