import type { Exempt } from "../exemptions/exemption.js";
import { runIsShared } from "../exemptions/run-is-shared.js";
import { warnsOfSecondCall } from "../exemptions/second-call-is-misuse.js";
import { after, awaitsAfter } from "../model/after-write.js";
import { empties } from "../model/direct-writes.js";
import { isInRun, type GuardedFile } from "../model/guards.js";
import { canReject } from "../model/promises.js";
import { returnsSlot } from "../model/purpose.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { isKeyed, outlives } from "../model/slots.js";
import { holdsPromise } from "../model/stored-promises.js";
import type { Fill } from "../model/trace.js";
import { ingredientsOf, isAssigned, isHandedOut, originOf, usesOf, valueUsesOf } from "../model/uses.js";
import { creates, kindsOf } from "../model/values.js";
import { isCall, type Node } from "../syntax/ast.js";
import { isExecutor } from "../syntax/callbacks.js";
import { consumerOf, unwrapAwait } from "../syntax/casts.js";
import { firstResult } from "../syntax/collections.js";
import { nameOf, nearestName } from "../syntax/functions.js";
import { lastName, methodCall } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { contains, enclosingFunction } from "../syntax/tree.js";
import { meansCreation, meansSetUp } from "../syntax/vocabulary.js";
import type { EarlyWrite } from "./early-write.js";
import { detachedSetUp, isReliedOn, startsValue } from "./unready-values.js";

/** A value that is stored before it is ready. */
export function earlyValue(file: ModelledFile, site: Site, fill: Fill): EarlyWrite | Exempt | undefined {
  const { write } = fill;
  // Waiting for a store to take the value is no set-up.
  const awaits = awaitsAfter(file, site).filter((wait) => unwrapAwait(wait) !== write.node);
  const isInExecutor = isExecutor(site.fn);
  const stream = after(site).find(({ step }) => step.kind === "suspend" && step.node.type === "ForOfStatement")?.step
    .node;
  const detached = detachedSetUp(file, site);
  const hasWork = awaits.length > 0 || !!stream || isInExecutor || !!detached;
  if (!write.value || !hasWork || holdsPromise(file, site)) return undefined;
  const warns = warnsOfSecondCall(file, site);
  if (warns && !returnsSlot(file, site)) return warns;
  const uses = valueUsesOf(file, site);
  const work =
    awaits.find((node) => setsUp(file, site, node, uses)) ??
    (returnsCompanion(file, site) || isFilledIn(site, awaits[0], uses) ? awaits[0] : undefined) ??
    (isFilledIn(site, stream, uses) ? stream : undefined) ??
    (isInExecutor ? pendingEvent(file, site, uses) : undefined) ??
    detached;
  if (work) return runIsShared(file, site, { ...fill, suspension: work }) ?? { kind: "early-value", site, write, work };
  // `if (!config) { config = given; await init(); }` uses the stored value as a has-run flag.
  const setUp = awaits.find((node) => meansSetUp(lastName(calleeOrSelf(unwrapAwait(node)))));
  const isBlock = !site.guard.exit && site.guard.alone && !isKeyed(site.slot) && site.slot.root.kind === "variable";
  return setUp && isBlock && !creates(file, write.value) ? { kind: "early-flag", site, write, work: setUp } : undefined;
}

function calleeOrSelf(node: Node): Node {
  return isCall(node) ? node.callee : node;
}

/** Whether a wait is part of making the stored value ready, rather than a first use of it. */
function setsUp(file: ResolvedFile, site: Site, wait: Node, uses: readonly Node[]): boolean {
  const awaited = unwrapAwait(wait);
  const ingredients = new Set(ingredientsOf(file, awaited, site.fn));
  const stored = site.fills.map(({ write }) => write.value && originOf(file, write.value));
  const isMade = stored.some((value) => value && (isCall(value) || kindsOf(file, value).includes("object")));
  if (!isMade || (site.guard.exit && !site.guard.alone && !returnsSlot(file, site))) return false;
  if (uses.some((use) => ingredients.has(use) && runsBefore(site.guard.test, use))) {
    return (
      !site.guard.exit || returnsSlot(file, site) || meansSetUp(nearestName(site.fn)) || startsValue(awaited, uses)
    );
  }
  const helper = isCall(awaited) ? file.functions.targetOf(awaited) : undefined;
  const name = helper && nameOf(helper);
  const mentions = helper && canReject(file, awaited) ? usesOf(file, site.slot, helper) : [];
  const fillsIt = !site.guard.exit && site.guard.alone && mentions.some((use) => additionAt(use));
  return fillsIt || (mentions.length > 0 && (meansSetUp(name) || meansCreation(name)));
}

/** Whether the run still adds to the stored object after a wait. */
function isFilledIn({ guard }: Site, wait: Node | undefined, uses: readonly Node[]): boolean {
  const isHit = (use: Node): boolean => !isInRun(guard, use) && isHandedOut(use);
  if (!wait || (guard.exit && !uses.some(isHit))) return false;
  const suspends = wait.type === "ForOfStatement" ? wait.right : wait;
  return uses.some((use) => {
    const change = additionAt(use);
    return !!change && isInRun(guard, change) && runsBefore(suspends, change);
  });
}

/** The assignment or call that puts something into the object that `use` names. */
function additionAt(use: Node): Node | undefined {
  const member = consumerOf(use);
  const change = consumerOf(member);
  const adds =
    isAssigned(member) || (methodCall(change)?.receiver === use && /^(set|add|push)$/.test(lastName(member) ?? ""));
  return member.type === "MemberExpression" && adds ? change : undefined;
}

/** Whether a later caller is handed another slot, or goes on to use one, which the run fills only after a suspension. */
function returnsCompanion(file: GuardedFile, site: Site): boolean {
  const late = after(site).flatMap(({ step, suspension }) => (suspension ? file.writes.at(step.node) : []));
  return late.some(
    (write) =>
      write.slot.id !== site.slot.id &&
      !empties(write) &&
      outlives(write.slot, site.fn) &&
      (usesOf(file, write.slot, site.fn).some((use) => !isInRun(site.guard, use) && isHandedOut(use)) ||
        isReliedOn(file, site, write.slot)),
  );
}

/** In a promise's executor: the first caller waits for an event or a callback of the stored object, and later ones do not. */
function pendingEvent(file: ParsedFile, site: Site, uses: readonly Node[]): Node | undefined {
  const [parameter] = site.fn.params;
  const resolves = (parameter && file.variables.of(parameter)?.references.map((each) => each.identifier)) ?? [];
  const { skipped } = site.guard;
  if (!skipped || !resolves.some((each) => contains(skipped, each) && enclosingFunction(each) === site.fn))
    return undefined;
  return firstResult(uses, (use) => {
    const member = consumerOf(use);
    const listener = consumerOf(member);
    const listens =
      methodCall(listener)?.receiver === use || (isAssigned(member) && (lastName(member) ?? "").startsWith("on"));
    return listens && isInRun(site.guard, listener) && resolves.some((each) => contains(listener, each))
      ? listener
      : undefined;
  });
}
