import { claimsOn, sharesCallback } from "../model/claims.js";
import { isInRun } from "../model/guards.js";
import { followsAcquire, takesLock } from "../model/locks.js";
import { reachOf } from "../model/reach.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import type { Slot } from "../model/slots.js";
import { isCall, type FunctionNode, type Node } from "../syntax/ast.js";
import { hostOf, isTestCallback, receiverOf } from "../syntax/callbacks.js";
import { consumerOf } from "../syntax/casts.js";
import { isConstructor, nameOf } from "../syntax/functions.js";
import { MAX_CALL_DEPTH } from "../syntax/limits.js";
import { lastName } from "../syntax/names.js";
import { contains, enclosingFunction } from "../syntax/tree.js";
import { isExported, readsOf } from "../syntax/variables.js";
import { no, question, unknown, yes } from "./fact.js";

/** Can two calls be between the guard and the end of its run at the same time, on one owner? */
export const canOverlap = question((file, site: Site) => {
  const barrier = barrierBefore(file, site.guard.branch, site.slot, 0);
  if (barrier) return no(barrier);
  const reach = reachOf(file, site);
  if (reach === "one-batch") return yes(site.fn);
  return reach === "one-call" ? no(site.fn) : unknown(site.fn);
});

/** The lock, queue or single call that lets only one caller at a time get to `node`. */
function barrierBefore(file: ModelledFile, node: Node, slot: Slot, depth: number): Node | undefined {
  const fn = enclosingFunction(node);
  if (!fn || depth > MAX_CALL_DEPTH) return undefined;
  if (followsAcquire(file, node, fn)) return fn;
  const claim = depth > 0 && claimsOn(file, node, slot).find(({ guard }) => isInRun(guard, node));
  if (claim) return claim.guard.test;
  const receiver = receiverOf(fn);
  if (receiver && (takesLock(file, receiver) || sharesCallback(file, receiver))) return receiver;
  // A test runner and a Node stream each call these one at a time.
  if (isOnlyRunUnderLock(file, fn) || isTestCallback(fn) || /^_(write|writev|transform)$/.test(nameOf(fn) ?? ""))
    return fn;
  const isWaitedFor =
    receiver &&
    consumerOf(receiver).type === "AwaitExpression" &&
    !/^(map|flatMap|forEach)$/i.test(lastName(receiver.callee) ?? "");
  if (receiver && (hostOf(fn) !== fn || isWaitedFor)) return barrierBefore(file, receiver, slot, depth + 1);
  const wrapper = file.wrappers.all.find((each) => each.fn === fn && each.keysOn === "nothing");
  return wrapper?.call ?? barrierBeforeCallers(file, fn, slot, depth);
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

function barrierBeforeCallers(file: ModelledFile, fn: FunctionNode, slot: Slot, depth: number): Node | undefined {
  const { functions } = file;
  const calls = functions.callsTo(fn);
  const [only] = calls.length === 1 ? calls : [];
  const caller = only && enclosingFunction(only);
  const runsOnce = !caller || (isConstructor(hostOf(caller)) && slot.root.kind === "instance");
  if (only && runsOnce && functions.isPrivate(fn) && !isCall(consumerOf(only))) return only;
  // JavaScript cannot say that a method is private, so a method is judged by the callers in sight.
  if (calls.length === 0 || (functions.variableFor(fn) && !functions.isPrivate(fn))) return undefined;
  return calls.every((call) => barrierBefore(file, call, slot, depth + 1)) ? calls[0] : undefined;
}
