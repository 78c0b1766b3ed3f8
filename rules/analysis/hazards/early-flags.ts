import { after, awaitsAfter } from "../model/after-write.js";
import type { Write } from "../model/direct-writes.js";
import { isInRun, reopens } from "../model/guards.js";
import { isPause, isPromise } from "../model/promises.js";
import { isSetUp } from "../model/purpose.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { isKeyed, outlives, type Slot } from "../model/slots.js";
import type { Fill } from "../model/trace.js";
import { isHandedOut, usesOf } from "../model/uses.js";
import { isFlag } from "../model/values.js";
import { contains, isCall, isLoop, unwrap, unwrapAwait } from "../syntax/ast.js";
import { hostOf, isOnFailure, receiverOf } from "../syntax/callbacks.js";
import { firstResult } from "../syntax/collections.js";
import { constantOf } from "../syntax/constants.js";
import { nameOf, nearestName } from "../syntax/functions.js";
import { conditionsOn, handlerAround, isSwallowed, resultsOf } from "../syntax/statements.js";
import { meansSetUp } from "../syntax/vocabulary.js";
import type { EarlyWrite } from "./early-write.js";

/** A flag that goes up before the work that it stands for. */
export function earlyFlag(file: ModelledFile, site: Site, { write }: Fill): EarlyWrite | undefined {
  const { slot, fn } = site;
  // Nobody waits for an anonymous callback, so nobody goes on too early.
  const isCallback = nameOf(hostOf(fn)) === undefined && receiverOf(hostOf(fn)) !== undefined;
  if (isCallback || (isKeyed(slot) && !tracksSetUp(site))) return undefined;
  const [work] = awaitsAfter(file, site).filter((node) => !isPause(file, unwrapAwait(node)));
  if (!work) return unfinishedFlag(file, site, write);
  if (!isSetUp(site) && !advancesStatus(file, site)) return undefined;
  if (tellsOfSkip(site) || keepsRunning(file, site)) return undefined;
  if (!isReleased(file, site)) return { kind: "early-flag", site, write, work };
  const done = file.sites
    .in(fn)
    .find(
      (other) =>
        (other.slot.id !== slot.id || other.guard.constant !== site.guard.constant) &&
        isFlag(other) &&
        other.fills.every(
          ({ suspension, write }) =>
            suspension && conditionsOn(write.node).every((test) => test.range[0] < suspension.range[0]),
        ),
    );
  const isInit = done && meansSetUp(nearestName(fn)) && !isReleased(file, done) && done.guard.exit && site.guard.exit;
  return isInit ? { kind: "busy-flag", site, write, work, done } : undefined;
}

/** Most sets of keys record what has been visited, so a table has to say plainly that it is about set-up. */
function tracksSetUp({ slot, fn }: Site): boolean {
  return (
    meansSetUp(slot.name) ||
    (/^[#_]?(init|ensure|set_?up)/i.test(nearestName(fn) ?? "") && !/seen|visit/i.test(slot.name))
  );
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
function isReleased(file: ResolvedFile, { moments, guard, slot }: Site): boolean {
  const writes = moments.flatMap(({ step, filled }) => (filled ? file.writes.at(step.node) : []));
  return writes.some((write) => write.slot.id === slot.id && reopens(guard, write) && !isOnFailure(write));
}

/** `return false`: the caller is told that nothing was done. */
function tellsOfSkip({ guard: { exit }, fn }: Site): boolean {
  const answer = exit?.type === "ReturnStatement" && exit.argument ? constantOf(exit.argument) : undefined;
  if (answer === undefined || answer === "undefined") return false;
  return (
    answer === "false" || !resultsOf(fn).some((each) => !contains(exit ?? fn, each) && constantOf(each) === answer)
  );
}

/** A flag such as `running` that stands for a loop, which has no end to wait for. */
function keepsRunning(file: ResolvedFile, { moments, slot }: Site): boolean {
  return moments.some(({ step: { node } }) => {
    if (!isLoop(node) || !("test" in node)) return node.type === "ForOfStatement" && node.await;
    return !node.test || constantOf(node.test) === "true" || usesOf(file, slot, node.test).length > 0;
  });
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
