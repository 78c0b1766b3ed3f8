import { empties, isInitial, type Write } from "../model/direct-writes.js";
import { isInRun, reopens } from "../model/guards.js";
import { holdsPromise, isWaitedOn } from "../model/promises.js";
import { audienceOf } from "../model/reach.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { outlives } from "../model/slots.js";
import { usesOf } from "../model/uses.js";
import { pathsWrittenBy, startOfPath } from "../scan/write-names.js";
import {
  ancestorsOf,
  contains,
  enclosingFunction,
  isCall,
  lastName,
  ownNodesOf,
  type FunctionNode,
  type Node,
} from "../syntax/ast.js";
import { isOnFailure, receiverOf } from "../syntax/callbacks.js";
import { firstResult } from "../syntax/collections.js";
import { nameOf, nearestName } from "../syntax/functions.js";
import { conditionsOn, exitOf, handlerAround } from "../syntax/statements.js";
import { meansForce, meansTeardown, meansTestSupport } from "../syntax/vocabulary.js";

/** A run that began before a reset still writes when it ends. */
export interface RacyReset {
  kind: "stale-write" | "stale-clear";
  /** The site of the promise. */
  site: Site;
  reset: Write;
  write: Write;
  /** The late writes by which the run empties its own slot. */
  clears: Write[];
}

/** The writes by which other code empties a site's slot, or replaces what holds it. */
export function resetsOf(file: ResolvedFile, site: Site): Write[] {
  const { guard, slot } = site;
  const inRun = new Set(site.moments.map(({ step }) => step.node));
  const emptying = file.writes.to(slot).filter((write) => !isInitial(write) && reopens(guard, write));
  return [...emptying, ...file.writes.around(slot)].filter(({ node, fn }) => {
    if (!fn || isInRun(guard, node)) return false;
    // In the getter itself only `if (force)` is a reset. After an expiry, the run under way is the renewal.
    if (fn === site.fn)
      return (
        node.range[0] < guard.test.range[0] &&
        conditionsOn(node)
          .flatMap(ownNodesOf)
          .some((each) => meansForce(lastName(each)))
      );
    return !inRun.has(node) || (!contains(site.fn, fn) && !file.functions.isPrivate(fn) && isResetName(nameOf(fn)));
  });
}

function isResetName(name: string | undefined): boolean {
  return meansTeardown(name) || /reset|clear|invalidate/i.test(name ?? "");
}

export function racyResetAt(file: ModelledFile, site: Site): RacyReset | undefined {
  if (
    !site.fills.some((fill) => !fill.suspension) ||
    !holdsPromise(file, site) ||
    audienceOf(file, site) !== "anyone"
  ) {
    return undefined;
  }
  const values = file.sites.in(site.fn).filter((other) => other.slot.family !== site.slot.family);
  const inRun = site.moments.flatMap(({ step, suspension }) => (suspension ? file.writes.at(step.node) : []));
  const byWaiters = values.flatMap(({ fills }) => fills.flatMap(({ onlyJoined, write }) => (onlyJoined ? write : [])));
  const late = [...inRun, ...byWaiters].filter(
    (write) => outlives(write.slot, site.fn) && !isChecked(write) && !isCalledChecked(file, site, write),
  );
  const interrupting = (owner: Site): Write[] =>
    resetsOf(file, owner).filter((reset) => canInterrupt(file, site, owner, reset));
  const clears = [...new Set(late)].filter(
    (each) => each.slot.family === site.slot.family && reopens(site.guard, each),
  );
  const staleWrite = firstResult(late, (write) => {
    if (write.slot.family === site.slot.family || empties(write)) return undefined;
    const owner = values.find((value) => value.slot.family === write.slot.family);
    const clearsValue = ({ fn }: Write): boolean =>
      file.writes.to(write.slot).some((each) => each.fn === fn && empties(each));
    const resets = owner ? interrupting(owner) : interrupting(site).filter(clearsValue);
    const reset = resets.find((each) => !keepsOldHolder(file, write, each));
    return reset && { kind: "stale-write" as const, site, reset, write, clears };
  });
  if (staleWrite) return staleWrite;
  const [write] = clears;
  const reset = write && interrupting(site).find((each) => !keepsOldHolder(file, write, each));
  return write && reset && { kind: "stale-clear", site, reset, write, clears };
}

/** Whether a write goes through a local copy of the object that the reset replaces, and so to the old one. */
function keepsOldHolder({ variables, slots }: ResolvedFile, write: Write, reset: Write): boolean {
  return pathsWrittenBy(write.node).some((path) => {
    const copied = variables.constantValueOf(variables.of(startOfPath(path)));
    return !!copied && slots.of(copied)?.id === reset.slot.id;
  });
}

/** Whether a test after the last suspension stands before the write. Which run is current is the only thing to ask there. */
function isChecked({ node, fn }: Pick<Write, "node" | "fn">): boolean {
  const waits = ownNodesOf(fn?.body ?? node).filter(
    (each) => each.type === "AwaitExpression" && each.range[0] < node.range[1],
  );
  const leadsHere = (wait: Node): boolean =>
    !ancestorsOf(wait, fn).some((outer) => !contains(outer, node) && exitOf(outer));
  const resumed = Math.max(0, ...waits.filter(leadsHere).map(({ range }) => range[1]));
  const asserts = ownNodesOf(fn?.body ?? node).filter(
    (each) =>
      isCall(each) &&
      /^_?(assert|check|ensure|throwIf)/.test(lastName(each.callee) ?? "") &&
      each.range[1] <= node.range[0],
  );
  return [...conditionsOn(node, fn), ...asserts].some((test) => test.range[0] >= resumed);
}

/** Whether the write is in a synchronous helper that the run calls only behind such a test. */
function isCalledChecked(file: ResolvedFile, { moments }: Site, { fn }: Write): boolean {
  const calls =
    fn && !fn.async ? file.functions.callsTo(fn).filter((call) => moments.some(({ step }) => step.node === call)) : [];
  return calls.length > 0 && calls.every((node) => isChecked({ node, fn: enclosingFunction(node) }));
}

/** Whether a reset can happen while the run of `flight` is under way. */
function canInterrupt(file: ModelledFile, flight: Site, owner: Site, reset: Write): boolean {
  const { fn, node } = reset;
  if (!fn || meansTestSupport(nearestName(fn)) || handlerAround(node) || isOnFailure(reset)) return false;
  if (contains(flight.fn, node) && (fn !== flight.fn || node.range[0] > flight.guard.test.range[0])) return false;
  if (lastName(receiverOf(fn)?.callee ?? node) === "finally") return false;
  if (isSetUpByRun(flight, fn) || endsAnotherRun(file, flight, node)) return false;
  const joins = file.functions
    .callsTo(flight.fn)
    .filter((call) => enclosingFunction(call) === fn && call.range[1] <= node.range[0]);
  if ([...usesOf(file, flight.slot, fn), ...joins].some(isWaitedOn)) return false;
  // While the run is under way the value is missing, so a reset that asks for it first does nothing.
  const tests = conditionsOn(node, fn);
  const asksFor = (site: Site): boolean =>
    usesOf(file, site.slot, fn).some((use) => tests.some((test) => contains(test, use)));
  return owner === flight || (!asksFor(owner) && !asksFor(flight));
}

/** Another guard of the same promise clears it when its own run ends, and only one run exists at a time. */
function endsAnotherRun(file: ModelledFile, { slot }: Site, node: Node): boolean {
  return file.sites.of(slot).some((other) => other.moments.some(({ step }) => step.node === node));
}

/** A listener that the run puts on what it has made, such as a handler for `close`. */
function isSetUpByRun({ moments }: Site, listener: FunctionNode): boolean {
  const outer = enclosingFunction(listener);
  return !!outer && moments.some(({ step }) => enclosingFunction(step.node) === outer && contains(step.node, listener));
}
