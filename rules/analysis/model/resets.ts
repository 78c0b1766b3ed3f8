import { unwrap } from "../syntax/casts.js";
import { nameOf } from "../syntax/functions.js";
import { lastName } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import { conditionsOn } from "../syntax/statements.js";
import { contains, ownNodesOf } from "../syntax/tree.js";
import { alternativesOf, isNullishType } from "../syntax/types.js";
import { annotationOf } from "../syntax/variables.js";
import { meansForce, meansTeardown } from "../syntax/vocabulary.js";
import { isInitial, type Write } from "./direct-writes.js";
import { isInRun, reopens } from "./guards.js";
import { isSetter } from "./purpose.js";
import type { ResolvedFile } from "./resolved-file.js";
import type { Site } from "./sites.js";

/** The writes by which other code empties a site's slot, or replaces what holds it. */
export function resetsOf(file: ResolvedFile, site: Site): Write[] {
  const { guard, slot } = site;
  const inRun = new Set(site.moments.map(({ step }) => step.node));
  const emptying = file.writes
    .to(slot)
    .filter((write) => !isInitial(write) && (reopens(guard, write) || mayStoreNothing(file, write)));
  return [...emptying, ...file.writes.around(slot)].filter(({ node, fn }) => {
    if (!fn || isInRun(guard, node)) return false;
    // In the getter itself only `if (force)` is a reset. After an expiry, the run under way is the renewal.
    if (fn === site.fn)
      return (
        runsBefore(node, guard.test) &&
        conditionsOn(node)
          .flatMap(ownNodesOf)
          .some((each) => meansForce(lastName(each)))
      );
    return !inRun.has(node) || (!contains(site.fn, fn) && !file.functions.isPrivate(fn) && isResetName(nameOf(fn)));
  });
}

/** A setter whose argument may be missing, as in `setToken(token?: string)`. */
function mayStoreNothing(file: ResolvedFile, write: Write): boolean {
  const parameter = write.value && isSetter(file, write) ? file.variables.of(unwrap(write.value)) : undefined;
  if (!parameter || !write.fn || file.functions.isPrivate(write.fn)) return false;
  const type = annotationOf(parameter);
  return !!parameter.identifiers[0]?.optional || (!!type && alternativesOf(type).some(isNullishType));
}

function isResetName(name: string | undefined): boolean {
  return meansTeardown(name) || /reset|clear|invalidate/i.test(name ?? "");
}
