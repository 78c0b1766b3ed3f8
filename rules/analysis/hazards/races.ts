import { isClaimed, isEnteredAlone } from "../facts/overlap.js";
import type { Write } from "../model/direct-writes.js";
import { closes, isInRun, type Guard, type GuardedFile } from "../model/guards.js";
import { followsAcquire, takesLock } from "../model/locks.js";
import { isPause, isPromise } from "../model/promises.js";
import { isDefaultOnTheWay, isSetUp, returnsSlot, warnsOfSecondCall } from "../model/purpose.js";
import { audienceOf } from "../model/reach.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { isKeyed } from "../model/slots.js";
import type { Fill } from "../model/trace.js";
import { ingredientsOf, isAssigned, originOf, usesOf } from "../model/uses.js";
import { creates, isFlag, isMark } from "../model/values.js";
import {
  ancestorsOf,
  contains,
  enclosingFunction,
  isCall,
  lastName,
  methodCall,
  unwrap,
  type Node,
} from "../syntax/ast.js";
import { isLogging, isOnFailure, isPromiseMethod } from "../syntax/callbacks.js";
import { firstResult } from "../syntax/collections.js";
import { nearestName } from "../syntax/functions.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { conditionsOn, exitOf, handlerAround, listedStatementOf } from "../syntax/statements.js";
import { readsOf } from "../syntax/variables.js";
import { meansCreation, meansFailure, meansLookUp, meansSetUp, meansTeardown } from "../syntax/vocabulary.js";

/** The slot is tested, other callers get a turn, and only then is it written. */
export interface Race {
  kind: "late-value" | "late-flag" | "leaking-retest";
  site: Site;
  suspension: Node;
  write: Write;
}

export function raceAt(file: ModelledFile, site: Site): Race | undefined {
  if (![...site.fills, ...site.retests].some((each) => each.suspension)) return undefined;
  if (site.slot.key && warnsOfSecondCall(site)) return undefined;
  const audience = audienceOf(file, site);
  if (audience === "one-call" || (audience === "one-batch" && isFlag(site))) return undefined;
  const race = firstResult(site.fills, (fill) => lateFill(file, site, fill)) ?? leakingRetest(file, site);
  return race && !isEnteredAlone(file, site) && !isDefaultOnTheWay(file, site) && !isRewrittenAnyway(file, site)
    ? race
    : undefined;
}

function lateFill(file: ModelledFile, site: Site, fill: Fill): Race | undefined {
  const { suspension, write } = fill;
  if (!suspension || handlerAround(write.node)?.type === "CatchClause") return undefined;
  const isLateFlag = isMark(write);
  if (isLateFlag && site.guard.branch.type === "WhileStatement") return undefined;
  if (
    isLateFlag
      ? !isFlag(site) || !(isSetUp(site) || marksWholeRun(site, fill) || marksCreation(site, fill))
      : updatesOldValue(file, site, fill)
  )
    return undefined;
  if (isPreceded(site, fill) || copiesSharedResult(file, site, write)) return undefined;
  if (fill.onlyJoined && !repeatsWork(file, site, fill)) return undefined;
  if ((fill.inHelper && !delegatesRun(file, site)) || isClaimed(file, site, fill)) return undefined;
  return { kind: isLateFlag ? "late-flag" : "late-value", site, suspension, write };
}

/** Whatever its name, a flag that is all the guard asks, and that every successful run raises, means "has run". */
function marksWholeRun({ guard, slot, fn }: Site, { write, via, inHelper }: Fill): boolean {
  const isAway = inHelper || (!!via && !isPromiseMethod(methodCall(via)?.method));
  if (!guard.alone || guard.asks !== "truthy" || isKeyed(slot) || isAway || meansFailure(slot.name)) return false;
  const onlyFails = ({ parent }: Node): boolean =>
    parent?.type === "IfStatement" &&
    !contains(parent, write.node) &&
    exitOf(parent.consequent)?.type === "ThrowStatement";
  return (
    !handlerAround(write.node) &&
    !isOnFailure(write) &&
    conditionsOn(write.node, fn).every((test) => test.range[0] <= guard.test.range[0] || onlyFails(test))
  );
}

/** `if (!known.has(key)) { await create(key); known.add(key); }` */
function marksCreation({ guard, slot }: Site, { suspension, inHelper }: Fill): boolean {
  const call = suspension?.type === "AwaitExpression" ? unwrap(suspension.argument) : undefined;
  return isKeyed(slot) && guard.alone && !inHelper && isCall(call) && meansCreation(lastName(call.callee));
}

/** Work that is set going only replaces a placeholder if the code that starts it goes on to store one at once. */
function isPreceded({ fills, fn }: Site, { suspension, via }: Fill): boolean {
  const starts = [
    ...(isCall(suspension) ? [suspension] : []),
    ...(via && suspension && enclosingFunction(suspension) !== fn ? [via] : []),
  ];
  return starts.some((start) =>
    fills.some(
      ({ suspension: wait, write: { node } }) =>
        !wait && node.range[1] >= start.range[1] && contains(listedStatementOf(node).parent ?? node, start),
    ),
  );
}

/** A slot that the function writes whether or not it was full holds changing state. */
function isRewrittenAnyway(file: ResolvedFile, { slot, fn, guard }: Site): boolean {
  return file.writes
    .to(slot)
    .some(
      (write) =>
        write.fn === fn &&
        write.slot.id === slot.id &&
        write.node.range[0] >= guard.range[1] &&
        !guard.skipped &&
        closes(guard, write) &&
        !isMark(write),
    );
}

/** `value = await promise`, where the promise has a guard of its own. Any race is that guard's. */
function copiesSharedResult(file: GuardedFile, { fn }: Site, { value }: Write): boolean {
  const origin = value && originOf(file, value);
  const source = origin?.type === "AwaitExpression" ? file.slots.of(origin.argument) : undefined;
  return !!source && file.guards.in(fn).some(({ slot }) => slot.id === source.id);
}

function updatesOldValue(file: ResolvedFile, { slot, guard }: Site, { write }: Fill): boolean {
  const { value, fn } = write;
  if (!value || !fn || guard.alone) return false;
  const ingredients = new Set(ingredientsOf(file, value, fn));
  return usesOf(file, slot, fn).some((use) => ingredients.has(use) && !isAssigned(use) && isInRun(guard, use));
}

/** After waiting for something shared, each caller still does what follows by itself. */
function repeatsWork(file: ResolvedFile, site: Site, { write, suspension }: Fill): boolean {
  const isOwnWork = (node: Node): boolean =>
    !!suspension && !contains(suspension, node) && node.range[1] > suspension.range[1];
  if (isMark(write)) {
    const calls = site.moments
      .filter((each) => each.suspension && !each.filled && !each.via)
      .map(({ step }) => step.node);
    return calls.some((node) => isCall(node) && node !== write.node && isOwnWork(node) && !isLogging(node));
  }
  const value = write.value && originOf(file, write.value);
  if (
    conditionsOn(write.node).some(
      (test) => isOwnWork(test) && isInRun(site.guard, test) && contains(test.parent ?? test, write.node),
    )
  )
    return false;
  return (
    !!value && isOwnWork(value) && value.type !== "AwaitExpression" && (creates(file, value) || isPromise(file, value))
  );
}

/** Whether a write in another function is what the guard is there for, rather than a side effect of the rest. */
function delegatesRun(file: ResolvedFile, site: Site): boolean {
  return !site.guard.exit || meansSetUp(nearestName(site.fn)) || returnsSlot(file, site);
}

/** A second test keeps the first value, but the callers that lose have each made one too. */
function leakingRetest(file: ModelledFile, site: Site): Race | undefined {
  return firstResult(site.retests, (retest) => {
    const { suspension, guard, onlyJoined, inHelper } = retest;
    if (!suspension || onlyJoined || inHelper || isLocked(file, site, guard)) return undefined;
    const write = file.writes.to(site.slot).find((each) => each.value && isInRun(guard, each.node));
    const made = write?.value && originOf(file, write.value);
    if (!write || made?.type !== "AwaitExpression" || !isInRun(site.guard, made) || isInRun(guard, made))
      return undefined;
    const call = unwrap(made.argument);
    const name = isCall(call) ? lastName(call.callee) : undefined;
    if (name === undefined || isPause(file, call) || (meansLookUp(name) && !meansCreation(name))) return undefined;
    const fill: Fill = { ...retest, write };
    if (isDisposedOf(file, write) || isClaimed(file, site, fill)) return undefined;
    return { kind: "leaking-retest" as const, site, suspension: made, write };
  });
}

function isLocked(file: ResolvedFile, site: Site, retest: Guard): boolean {
  const calls = ancestorsOf(retest.branch, site.fn).filter(isCall);
  return followsAcquire(file, retest.branch, retest.fn) || calls.some((call) => takesLock(file, call));
}

function isDisposedOf(file: ParsedFile, { value }: Write): boolean {
  const local = value && file.variables.of(unwrap(value));
  return (local ? readsOf(local) : []).some((read) =>
    ancestorsOf(read)
      .slice(0, 3)
      .some((node) => isCall(node) && meansTeardown(methodCall(node)?.method ?? lastName(node.callee))),
  );
}
