import type { Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { constantOf } from "../syntax/constants.js";
import { nearestName } from "../syntax/functions.js";
import { runsBefore } from "../syntax/order.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { statementsOf } from "../syntax/statements.js";
import { contains } from "../syntax/tree.js";
import { takerOf } from "../syntax/variables.js";
import { meansFailure, meansSetUp } from "../syntax/vocabulary.js";
import type { Write } from "./direct-writes.js";
import type { ResolvedFile } from "./resolved-file.js";
import type { Site } from "./sites.js";
import { HIDDEN_FLAG, labelOf } from "./slots.js";
import { isHandedOut, valueUsesOf } from "./uses.js";

// What a site is for, as far as its names and the uses of its value show.

/** The words that a site's author chose for its slot and its states. */
export function stateNamesOf({ slot, guard, fills }: Site): (string | undefined)[] {
  return [labelOf(slot), guard.constant, ...fills.map(({ write }) => write.value && constantOf(write.value))];
}

/** Whether a flag or its function is named for setting something up. */
export function isSetUp(site: Site): boolean {
  if (stateNamesOf(site).some(meansFailure)) return false;
  return site.slot.name === HIDDEN_FLAG || stateNamesOf(site).some(meansSetUp) || meansSetUp(nearestName(site.fn));
}

export function returnsSlot(file: ResolvedFile, site: Site): boolean {
  return valueUsesOf(file, site).some(isHandedOut);
}

/** Whether the guard opens its function, which goes on to use the value: a getter written into its one user. */
export function feedsResult(file: ResolvedFile, site: Site): boolean {
  const { guard, fn } = site;
  const [first] = statementsOf(fn.body);
  const isLater = (use: Node): boolean => !!first && !contains(first, use) && runsBefore(first, use);
  return (
    !!first && contains(first, guard.branch) && guard.alone && !guard.exit && valueUsesOf(file, site).some(isLater)
  );
}

export function isSetter(file: ParsedFile, { value, fn }: Write): boolean {
  return !!value && !!fn && takerOf(file.variables.of(unwrap(value))) === fn;
}
