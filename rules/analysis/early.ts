import {
  ancestorsOf,
  consumerOf,
  contains,
  descendantsOf,
  dottedCallee,
  enclosingFunction,
  isCall,
  isLoop,
  lastName,
  methodCall,
  ownNodesOf,
  unwrap,
  unwrapAwait,
  type Node,
} from "./ast.js";
import { hostOf, isListening, isOnFailure, receiverOf } from "./callbacks.js";
import { firstResult } from "./collections.js";
import { constantOf } from "./constants.js";
import type { FileAnalysis } from "./file.js";
import { nameOf, nearestName } from "./functions.js";
import { isInRun, reopens } from "./guards.js";
import { isLogging, isSetUp, returnsSlot, warnsOfSecondCall } from "./intent.js";
import { canReject, holdsPromise, isPause, isPromise, isPromisedResult } from "./promises.js";
import { isClaimed, isEnteredAlone } from "./protection.js";

import { audienceOf } from "./sharing.js";
import type { Site } from "./sites.js";
import { isKeyed, outlives, type Slot } from "./slots.js";
import { conditionsOn, handlerAround, isSwallowed, resultsOf, returnsIn } from "./statements.js";
import type { Fill, Moment } from "./trace.js";
import { ingredientsOf, isAssigned, isHandedOut, originOf, usesOf, valueUsesOf } from "./uses.js";
import { creates, isFlag, kindsOf } from "./values.js";
import { meansCreation, meansSetUp } from "./vocabulary.js";
import { empties, type Write } from "./writes.js";

/** The slot is written before the work that it stands for has finished. */
export interface EarlyWrite {
  kind: "early-flag" | "busy-flag" | "unfinished-flag" | "early-value";
  site: Site;
  write: Write;
  /** The work that is still to come: a suspension or, for `unfinished-flag`, a step that can throw. */
  work: Node;
  /** For `busy-flag`, the site of the flag that is set when the work is done. */
  done?: Site;
}

export function earlyWriteAt(file: FileAnalysis, site: Site): EarlyWrite | undefined {
  const fill = site.fills.find((each) => !each.inHelper);
  if (!fill || site.fills.some((each) => each.suspension)) return undefined;
  const found = isFlag(site) ? earlyFlag(file, site, fill) : earlyValue(file, site, fill);
  if (!found || audienceOf(file, site) !== "anyone" || laterCallersWait(file, site)) return undefined;
  return isEnteredAlone(file, site) || isRecursive(file, site) ? undefined : found;
}

/** The moments of the site's own function that follow the write. */
function after({ moments }: Site): Moment[] {
  return moments.filter((each) => each.filled && !each.via);
}

function awaitsAfter(file: FileAnalysis, site: Site): Node[] {
  const steps = after(site).map(({ step }) => step);
  const awaits = steps
    .filter(({ node }) => node.type === "AwaitExpression" && !handlerAround(node))
    .map(({ node }) => node);
  const returned = steps.flatMap(({ node }) => (node.type === "ReturnStatement" && node.argument ? node.argument : []));
  return [...awaits, ...returned.filter((each) => isPromisedResult(file, site.fn, each))];
}

function earlyFlag(file: FileAnalysis, site: Site, { write }: Fill): EarlyWrite | undefined {
  const { slot, fn } = site;
  // Nobody waits for an anonymous callback, so nobody goes on too early.
  const isCallback = nameOf(hostOf(fn)) === undefined && receiverOf(hostOf(fn)) !== undefined;
  if (isCallback || (isKeyed(slot) && !tracksSetUp(site))) return undefined;
  const [work] = awaitsAfter(file, site).filter((node) => !isPause(file, unwrapAwait(node)));
  if (!work) return unfinishedFlag(file, site, write);
  if (!isSetUp(site) && !advancesStatus(file, site)) return undefined;
  if (tellsOfSkip(site) || keepsRunning(file, site)) return undefined;
  if (!isReleased(file, site)) return { kind: "early-flag", site, write, work };
  const done = file
    .sitesIn(fn)
    .find(
      (other) =>
        other.slot.id !== slot.id &&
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
function advancesStatus(file: FileAnalysis, site: Site): boolean {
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
function isReleased(file: FileAnalysis, { moments, guard, slot }: Site): boolean {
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
function keepsRunning(file: FileAnalysis, { moments, slot }: Site): boolean {
  return moments.some(({ step: { node } }) => {
    if (!isLoop(node) || !("test" in node)) return node.type === "ForOfStatement" && node.await;
    return !node.test || constantOf(node.test) === "true" || usesOf(file, slot, node.test).length > 0;
  });
}

/** A synchronous run whose failure leaves the flag up and the result missing. */
function unfinishedFlag(file: FileAnalysis, site: Site, write: Write): EarlyWrite | undefined {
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

function earlyValue(file: FileAnalysis, site: Site, fill: Fill): EarlyWrite | undefined {
  const { write } = fill;
  const awaits = awaitsAfter(file, site);
  const isInExecutor = dottedCallee(receiverOf(site.fn) ?? site.fn) === "Promise";
  if (!write.value || (awaits.length === 0 && !isInExecutor) || holdsPromise(file, site)) return undefined;
  if (warnsOfSecondCall(site) && !returnsSlot(file, site)) return undefined;
  const uses = valueUsesOf(file, site);
  const work =
    awaits.find((node) => setsUp(file, site, node, uses)) ??
    (returnsCompanion(file, site) || isFilledIn(site, awaits[0], uses) ? awaits[0] : undefined) ??
    (isInExecutor ? pendingEvent(file, site, uses) : undefined);
  if (work)
    return isClaimed(file, site, { ...fill, suspension: work })
      ? undefined
      : { kind: "early-value", site, write, work };
  // Any value will do as a flag if only the caller that stores it waits for the set-up.
  const setUp = awaits.find((node) => meansSetUp(lastName(calleeOrSelf(unwrapAwait(node)))));
  const isBlock = !site.guard.exit && site.guard.alone && !isKeyed(site.slot) && site.slot.root.kind === "variable";
  return setUp && isBlock && !creates(file, write.value) ? { kind: "early-flag", site, write, work: setUp } : undefined;
}

function calleeOrSelf(node: Node): Node {
  return isCall(node) ? node.callee : node;
}

/** Whether a wait is part of making the stored value ready, rather than a first use of it. */
function setsUp(file: FileAnalysis, site: Site, wait: Node, uses: readonly Node[]): boolean {
  const awaited = unwrapAwait(wait);
  const ingredients = new Set(ingredientsOf(file, awaited, site.fn));
  const stored = site.fills.map(({ write }) => write.value && originOf(file, write.value));
  const isMade = stored.some((value) => value && (isCall(value) || kindsOf(file, value).includes("object")));
  if (!isMade || (site.guard.exit && !site.guard.alone && !returnsSlot(file, site))) return false;
  if (uses.some((use) => ingredients.has(use) && use.range[0] > site.guard.test.range[1])) {
    return !site.guard.exit || returnsSlot(file, site) || meansSetUp(nearestName(site.fn));
  }
  const helper = isCall(awaited) ? file.functions.targetOf(awaited) : undefined;
  const name = helper && nameOf(helper);
  return (
    !!helper &&
    (meansSetUp(name) || meansCreation(name)) &&
    canReject(file, awaited) &&
    usesOf(file, site.slot, helper).length > 0
  );
}

/** Whether the run still adds to the stored object after a wait. */
function isFilledIn({ guard }: Site, wait: Node | undefined, uses: readonly Node[]): boolean {
  const isHit = (use: Node): boolean => !isInRun(guard, use) && isHandedOut(use);
  if (!wait || (guard.exit && !uses.some(isHit))) return false;
  return uses.some((use) => {
    const member = consumerOf(use);
    const change = consumerOf(member);
    const adds =
      isAssigned(member) || (methodCall(change)?.receiver === use && /^(set|add|push)$/.test(lastName(member) ?? ""));
    return member.type === "MemberExpression" && adds && isInRun(guard, change) && change.range[1] >= wait.range[1];
  });
}

/** Whether a later caller is handed another slot, which the run fills only after a suspension. */
function returnsCompanion(file: FileAnalysis, site: Site): boolean {
  const late = after(site).flatMap(({ step, suspension }) => (suspension ? file.writes.at(step.node) : []));
  return late.some(
    (write) =>
      write.slot.id !== site.slot.id &&
      !empties(write) &&
      outlives(write.slot, site.fn) &&
      usesOf(file, write.slot, site.fn).some((use) => !isInRun(site.guard, use) && isHandedOut(use)),
  );
}

/** In a promise's executor: the first caller waits for an event of the stored object, and later ones do not. */
function pendingEvent(file: FileAnalysis, site: Site, uses: readonly Node[]): Node | undefined {
  const [parameter] = site.fn.params;
  const resolves = (parameter && file.variables.of(parameter)?.references.map((each) => each.identifier)) ?? [];
  const { skipped } = site.guard;
  if (!skipped || !resolves.some((each) => contains(skipped, each) && enclosingFunction(each) === site.fn))
    return undefined;
  return firstResult(uses, (use) => {
    const member = consumerOf(use);
    const listener = consumerOf(member);
    const listens = isListening(listener) || (isAssigned(member) && (lastName(member) ?? "").startsWith("on"));
    return listens && isInRun(site.guard, listener) && resolves.some((each) => contains(listener, each))
      ? listener
      : undefined;
  });
}

/** Whether a caller that skips the run waits for it in some other way. */
function laterCallersWait(file: FileAnalysis, site: Site): boolean {
  const { guard, fn } = site;
  const { skipped } = guard;
  const waits = (node: Node): boolean =>
    node.type === "AwaitExpression" || isListening(node) || dottedCallee(node) === "Promise";
  if (skipped && descendantsOf(skipped).some(waits)) return true;
  const promises = site.moments
    .flatMap(({ step }) => file.writes.at(step.node))
    .filter((write) => {
      const isOther = write.slot.id !== site.slot.id && outlives(write.slot, fn);
      return isOther && !!write.value && (isPromise(file, write.value) || usesOf(file, write.slot, fn).some(isAwaited));
    });
  if (promises.some(({ slot }) => usesOf(file, slot, fn).some((use) => !isInRun(guard, use)))) return true;
  const handsOutPromise = (skipped ? returnsIn(skipped) : []).some(({ argument }) => {
    const answer = argument && unwrap(argument);
    return (
      answer?.type === "CallExpression" &&
      dottedCallee(answer) !== "Promise.resolve" &&
      !isLogging(answer) &&
      !file.slots.of(answer)
    );
  });
  if (handsOutPromise) return true;
  // The same set-up call after the guard, or a wait on a part of the value such as `client.ready`.
  return valueUsesOf(file, site).some((use) => {
    const member = consumerOf(use);
    if (isInRun(guard, use) || member.type !== "MemberExpression") return false;
    return (
      isAwaited(member) || (meansSetUp(lastName(member)) && isAwaited(consumerOf(member)) && lastName(member) !== "run")
    );
  });
}

function isAwaited(node: Node): boolean {
  return consumerOf(node).type === "AwaitExpression";
}

/** A run that comes back to its own guard needs the slot filled first. */
function isRecursive(file: FileAnalysis, { moments, fn }: Site): boolean {
  const hosts = new Set([fn, ...ancestorsOf(fn)]);
  const isBack = (node: Node): boolean => isCall(node) && hosts.has(file.functions.targetOf(node) ?? node);
  return moments.some(({ step }) => isBack(step.node)) || ownNodesOf(fn.body).some(isBack);
}
