import type { Exempt } from "../exemptions/exemption.js";
import { inUnwatchedCallback, skipsOnPurpose } from "../exemptions/skips-on-purpose.js";
import { visitedSet } from "../exemptions/visited-set.js";
import { after, awaitsAfter } from "../model/after-write.js";
import { goesOnAfterRun, isPrerequisite, localWaitOf } from "../model/dependents.js";
import { isInitial, type Write } from "../model/direct-writes.js";
import { isInRun, reopens } from "../model/guards.js";
import { isPause, isPromise } from "../model/promises.js";
import { isSetUp } from "../model/purpose.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { outlives, type Slot } from "../model/slots.js";
import type { Fill } from "../model/trace.js";
import { isHandedOut, usesOf } from "../model/uses.js";
import { isFlag } from "../model/values.js";
import { isCall, type Node } from "../syntax/ast.js";
import { isLogging, isOnFailure } from "../syntax/callbacks.js";
import { unwrap, unwrapAwait } from "../syntax/casts.js";
import { firstResult } from "../syntax/collections.js";
import { nearestName } from "../syntax/functions.js";
import { runsBefore } from "../syntax/order.js";
import { conditionsOn, handlerAround, isSwallowed } from "../syntax/statements.js";
import { meansFailure, meansNotice, meansSetUp } from "../syntax/vocabulary.js";
import type { EarlyWrite } from "./early-write.js";

/** A flag that goes up before the work that it stands for. */
export function earlyFlag(file: ModelledFile, site: Site, { write }: Fill): EarlyWrite | Exempt | undefined {
  const { slot, fn } = site;
  const exempt = inUnwatchedCallback(file, site) ?? visitedSet(file, site);
  if (exempt) return exempt;
  const work = localWaitOf(file, site) ?? awaitsAfter(file, site).find((node) => !isPause(file, unwrapAwait(node)));
  if (!work) return unfinishedFlag(file, site, write);
  if (!isSetUp(site) && !advancesStatus(file, site) && !marksNeededWork(file, site, work)) return undefined;
  const skips = skipsOnPurpose(file, site);
  if (skips) return skips;
  if (!isReleased(file, site)) return { kind: "early-flag", site, write, work };
  const done = file.sites
    .in(fn)
    .find(
      (other) =>
        (other.slot.id !== slot.id || other.guard.constant !== site.guard.constant) &&
        isFlag(other) &&
        other.fills.every(
          ({ suspension, write }) =>
            suspension && conditionsOn(write.node).every((test) => !runsBefore(suspension, test)),
        ),
    );
  const isInit = done && meansSetUp(nearestName(fn)) && !isReleased(file, done) && done.guard.exit && site.guard.exit;
  return isInit ? { kind: "busy-flag", site, write, work, done } : undefined;
}

/** Whatever its name, a flag that nothing lowers means "has run", and code that goes on after the run counts on it. */
function marksNeededWork(file: ResolvedFile, { guard, slot, fn }: Site, work: Node): boolean {
  if (!guard.alone || guard.asks !== "truthy" || meansFailure(slot.name) || meansNotice(slot.name)) return false;
  const isLowered = file.writes.to(slot).some((each) => !isInitial(each) && reopens(guard, each) && !isOnFailure(each));
  return !isLowered && !isLogging(unwrapAwait(work)) && (goesOnAfterRun(guard) || isPrerequisite(file, fn));
}

/** A status that leaves its initial state before the work and reaches another one after it. */
function advancesStatus(file: ResolvedFile, site: Site): boolean {
  const { guard, slot } = site;
  const isNext = (write: Write): boolean =>
    write.slot.id === slot.id && !reopens(guard, write) && !handlerAround(write.node);
  return (
    guard.inverted &&
    guard.asks === "equals" &&
    after(site).some(({ step, suspension }) => suspension && file.writes.at(step.node).some(isNext))
  );
}

/** Whether the run itself lowers the flag again when all goes well. */
export function isReleased(file: ResolvedFile, { moments, guard, slot }: Site): boolean {
  const writes = moments.flatMap(({ step, filled }) => (filled ? file.writes.at(step.node) : []));
  return writes.some((write) => write.slot.id === slot.id && reopens(guard, write) && !isOnFailure(write));
}

/** A synchronous run whose failure leaves the flag up and the result missing. */
function unfinishedFlag(file: ResolvedFile, site: Site, write: Write): EarlyWrite | undefined {
  const handsOut = (slot: Slot): boolean =>
    usesOf(file, slot, site.fn).some((use) => !isInRun(site.guard, use) && isHandedOut(use));
  if (
    isReleased(file, site) ||
    file.writes.to(site.slot).some((each) => each.fn === site.fn && reopens(site.guard, each))
  ) {
    return undefined;
  }
  return firstResult(after(site), ({ step: { node } }) => {
    const [companion] = file.writes.at(node);
    const work = companion?.value && unwrap(companion.value);
    if (!companion || !isCall(work) || isSwallowed(node) || !outlives(companion.slot, site.fn)) return undefined;
    return handsOut(companion.slot) && !isPromise(file, work)
      ? { kind: "unfinished-flag" as const, site, write, work }
      : undefined;
  });
}
