import { nameOf } from "../syntax/functions.js";
import { lastName } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import { conditionsOn } from "../syntax/statements.js";
import { contains, ownNodesOf } from "../syntax/tree.js";
import { meansForce, meansTeardown } from "../syntax/vocabulary.js";
import { isInitial, type Write } from "./direct-writes.js";
import { isInRun, reopens } from "./guards.js";
import type { ResolvedFile } from "./resolved-file.js";
import type { Site } from "./sites.js";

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
        runsBefore(node, guard.test) &&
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
