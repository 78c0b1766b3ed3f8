import { contains, isCall, lastName, ownNodesOf, type Node } from "../syntax/ast.js";
import { constantOf } from "../syntax/constants.js";
import { nearestName } from "../syntax/functions.js";
import { conditionsOn, statementsOf } from "../syntax/statements.js";
import { meansError, meansFailure, meansSetUp, meansTeardown } from "../syntax/vocabulary.js";
import { HIDDEN_FLAG } from "./direct-writes.js";
import { isInRun, reopens } from "./guards.js";
import type { ResolvedFile } from "./resolved-file.js";
import type { ModelledFile, Site } from "./sites.js";
import type { Guarded } from "./suspects.js";
import { isHandedOut, valueUsesOf } from "./uses.js";
import { isMark } from "./values.js";

// Tells initialisation from code that has the same shape and another purpose.

/** The words that a site's author chose for its slot and its states. */
function stateNamesOf({ slot, guard, fills }: Site): (string | undefined)[] {
  return [slot.name, guard.constant, ...fills.map(({ write }) => write.value && constantOf(write.value))];
}

export function isTeardown({ slot, fn }: Guarded): boolean {
  const name = nearestName(fn);
  return meansTeardown(slot.name) || (meansTeardown(name) && !meansSetUp(name));
}

/** A status that the run moves to `closed` or the like. */
export function recordsTeardown(site: Site): boolean {
  return !site.guard.inverted && stateNamesOf(site).some(meansTeardown);
}

/** Whether a flag or its function is named for setting something up. */
export function isSetUp(site: Site): boolean {
  if (stateNamesOf(site).some(meansFailure)) return false;
  return site.slot.name === HIDDEN_FLAG || stateNamesOf(site).some(meansSetUp) || meansSetUp(nearestName(site.fn));
}

/** A guard that throws or rejects treats a second call as misuse. */
export function rejectsSecondCall({ guard: { exit } }: Guarded): boolean {
  if (exit?.type !== "ReturnStatement") return exit?.type === "ThrowStatement";
  const isRejection = (node: Node): boolean =>
    isCall(node) && lastName(node.callee) === "reject" && node.arguments[0]?.type === "NewExpression";
  return ownNodesOf(exit).some(isRejection);
}

/** In a slot for an error, the first one to come is meant to stay. */
export function keepsFirstError({ slot }: Guarded): boolean {
  return meansError(slot.name);
}

/** A toggle: a caller that finds the slot full empties it. */
export function isToggle(file: ResolvedFile, { guard, slot }: Site): boolean {
  const { skipped } = guard;
  return (
    !!skipped &&
    file.writes
      .to(slot)
      .some(
        (write) =>
          contains(skipped, write.node) &&
          write.fn === guard.fn &&
          reopens(guard, write) &&
          isMark(write) &&
          conditionsOn(write.node).every((test) => !contains(skipped, test)),
      )
  );
}

/** A guard that warns checks for duplicates or for misuse. Its later callers do not go on to use the value. */
export function warnsOfSecondCall({ guard: { skipped } }: Site): boolean {
  return (
    !!skipped && ownNodesOf(skipped).some((node) => isCall(node) && /^(warn|error)$/.test(lastName(node.callee) ?? ""))
  );
}

export function returnsSlot(file: ResolvedFile, site: Site): boolean {
  return valueUsesOf(file, site).some(isHandedOut);
}

/** Whether the guard opens its function, which goes on to use the value: a getter written into its one user. */
export function feedsResult(file: ResolvedFile, site: Site): boolean {
  const { guard, fn } = site;
  const [first] = statementsOf(fn.body);
  const isLater = (use: Node): boolean => !!first && use.range[0] >= first.range[1];
  return (
    !!first && contains(first, guard.branch) && guard.alone && !guard.exit && valueUsesOf(file, site).some(isLater)
  );
}

/** A missing setting filled in by a function that sets up other fields with no guard, and so runs once anyway. */
export function isDefaultOnTheWay(file: ModelledFile, site: Site): boolean {
  const { fn, guard, slot } = site;
  if (slot.root.kind !== "instance" || guard.exit) return false;
  const earlier = ownNodesOf(fn.body).filter((node) => node.range[1] <= guard.branch.range[0]);
  if (!earlier.some(({ type }) => type === "AwaitExpression") || returnsSlot(file, site)) return false;
  const guarded = new Set(file.guards.in(fn).map((each) => each.slot.id));
  const lazyRuns = file.sites.in(fn).filter((other) => other.fills.length > 0 && !isInRun(other.guard, guard.branch));
  const isOneTime = meansSetUp(nearestName(fn)) && !/^_?ensure/i.test(nearestName(fn) ?? "");
  return earlier.some((node) =>
    file.writes.at(node).some((write) => {
      if (write.slot.root.kind !== "instance" || guarded.has(write.slot.id)) return false;
      if (lazyRuns.some((other) => isInRun(other.guard, node))) return false;
      return isOneTime || conditionsOn(node, fn).every((test) => contains(test, guard.test));
    }),
  );
}
