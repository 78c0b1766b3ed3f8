import { firstDefect, type Exempt } from "../exemptions/exemption.js";
import { newlyIssued } from "../exemptions/newly-issued.js";
import { ownerEndsWithCall } from "../exemptions/not-shared.js";
import { writeIsChecked } from "../exemptions/write-is-checked.js";
import { bypassesOf, readsClock } from "../model/bypasses.js";
import { isLeftToTests } from "../model/callers.js";
import { empties, type Write } from "../model/direct-writes.js";
import { reopens } from "../model/guards.js";
import { isWaitedOn } from "../model/promises.js";
import { resetsOf } from "../model/resets.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { outlives } from "../model/slots.js";
import { promiseStoredBy } from "../model/stored-promises.js";
import { usesOf } from "../model/uses.js";
import { isMark } from "../model/values.js";
import { pathsWrittenBy, startOfPath } from "../scan/write-names.js";
import type { FunctionNode, Node } from "../syntax/ast.js";
import { isOnFailure, receiverOf } from "../syntax/callbacks.js";
import { firstResult } from "../syntax/collections.js";
import { nearestName } from "../syntax/functions.js";
import { MAX_CALL_DEPTH } from "../syntax/limits.js";
import { lastName } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import { conditionsOn, handlerAround } from "../syntax/statements.js";
import { ancestorsOf, contains, enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { meansTestSupport } from "../syntax/vocabulary.js";

/** A run that began before a reset still writes when it ends. */
export interface RacyReset {
  kind: "stale-write" | "stale-clear" | "replaced-run";
  /** The site of the promise. */
  site: Site;
  reset: Write;
  write: Write;
  /** The late writes by which the run empties its own slot. */
  clears: Write[];
}

export function racyResetAt(file: ModelledFile, site: Site): RacyReset | Exempt | undefined {
  const store = site.fills.find((fill) => !fill.suspension && promiseStoredBy(file, site, fill.write))?.write;
  if (!store) return undefined;
  const exempt = ownerEndsWithCall(file, site);
  if (exempt) return exempt;
  const functions = new Set([site.fn, ...site.moments.map(({ step }) => enclosingFunction(step.node))]);
  const values = [...functions]
    .flatMap((fn) => file.sites.in(fn))
    .filter((other) => other.slot.family !== site.slot.family);
  const inRun = site.moments.flatMap(({ step, suspension }) => (suspension ? file.writes.at(step.node) : []));
  const byWaiters = values.flatMap(({ fills }) => fills.flatMap(({ onlyJoined, write }) => (onlyJoined ? write : [])));
  const lasting = [...new Set([...inRun, ...byWaiters])].filter((write) => outlives(write.slot, site.fn));
  const late = lasting.filter((write) => !writeIsChecked(file, site, write));
  const interrupting = (owner: Site): Write[] =>
    resetsOf(file, owner).filter(
      (reset) => canInterrupt(file, site, owner, reset) && !needsResult(file, reset, lasting, site),
    );
  const clears = late.filter((each) => each.slot.family === site.slot.family && reopens(site.guard, each));
  const staleWrite = firstDefect(late, (write) => {
    if (write.slot.family === site.slot.family || empties(write)) return undefined;
    const owner = values.find((value) => value.slot.family === write.slot.family);
    const clearsValue = ({ fn }: Write): boolean =>
      file.writes.to(write.slot).some((each) => each.fn === fn && empties(each));
    const resets = owner ? interrupting(owner) : interrupting(site).filter(clearsValue);
    return firstDefect(
      resets.filter((each) => !keepsOldHolder(file, write, each)),
      (reset) => newlyIssued(file, site, write, reset) ?? { kind: "stale-write" as const, site, reset, write, clears },
    );
  });
  if (staleWrite?.kind === "stale-write") return staleWrite;
  const [write] = clears;
  const reset = write && interrupting(site).find((each) => !keepsOldHolder(file, write, each));
  if (write && reset) return { kind: "stale-clear", site, reset, write, clears };
  // An expiry replaces an entry whose run is still under way, just as a reset would.
  const expires = bypassesOf(site.guard).some((test) => readsClock(file, test, site.fn));
  if (write && expires) return { kind: "replaced-run", site, reset: store, write, clears };
  return staleWrite ?? firstResult(lasting, (each) => writeIsChecked(file, site, each));
}

/** Whether a write goes through a local copy of the object that the reset replaces, and so to the old one. */
function keepsOldHolder({ variables, slots }: ResolvedFile, write: Write, reset: Write): boolean {
  return pathsWrittenBy(write.node).some((path) => {
    const copied = variables.constantValueOf(variables.of(startOfPath(path)));
    return !!copied && slots.of(copied)?.id === reset.slot.id;
  });
}

/** Whether a reset can happen while the run of `flight` is under way. */
function canInterrupt(file: ModelledFile, flight: Site, owner: Site, reset: Write): boolean {
  const { fn, node } = reset;
  if (!fn || meansTestSupport(nearestName(fn)) || handlerAround(node) || isOnFailure(reset)) return false;
  if (contains(flight.fn, node) && (fn !== flight.fn || !runsBefore(node, flight.guard.test))) return false;
  if (lastName(receiverOf(fn)?.callee ?? node) === "finally") return false;
  if (isSetUpByRun(flight, fn) || endsAnotherRun(file, flight, node)) return false;
  // The function that defines the getter runs before any call of it.
  if (fn !== flight.fn && contains(fn, flight.fn)) return false;
  if (waitsForRun(file, flight, node, 0) || isLeftToTests(file, fn)) return false;
  // While the run is under way the value is missing, so a reset that asks for it first does nothing.
  const tests = conditionsOn(node, fn);
  const asksFor = (site: Site): boolean =>
    usesOf(file, site.slot, fn).some((use) => tests.some((test) => contains(test, use)));
  return owner === flight || (!asksFor(owner) && !asksFor(flight));
}

/** Whether the function around `node` waits for the run under way, or all its callers do. */
function waitsForRun(file: ModelledFile, flight: Site, node: Node, depth: number): boolean {
  const { functions } = file;
  const fn = enclosingFunction(node);
  if (!fn || depth > MAX_CALL_DEPTH) return false;
  const joins = functions.callsTo(flight.fn).filter((call) => enclosingFunction(call) === fn && runsBefore(call, node));
  const uses = usesOf(file, flight.slot, fn);
  const isAwaitedFirst = (use: Node): boolean =>
    ancestorsOf(use, fn).some((outer) => outer.type === "AwaitExpression" && runsBefore(outer, node));
  if ([...uses, ...joins].some(isWaitedOn) || uses.some(isAwaitedFirst)) return true;
  const calls = functions.isPrivate(fn) ? functions.callsTo(fn) : [];
  return calls.length > 0 && calls.every((call) => waitsForRun(file, flight, call, depth + 1));
}

/** `if (this.socket === closed) …`: a reset that looks for what the run stores acts only once that run has stored it. */
function needsResult(file: ResolvedFile, { node, fn }: Write, late: readonly Write[], flight: Site): boolean {
  const results = late.filter((write) => write.slot.family !== flight.slot.family && !isMark(write));
  const comparisons = conditionsOn(node, fn)
    .flatMap(ownNodesOf)
    .filter(({ type }) => type === "BinaryExpression");
  return comparisons.some((test) => results.some(({ slot }) => usesOf(file, slot, test).length > 0));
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
