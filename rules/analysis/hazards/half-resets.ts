import type { Exempt } from "../exemptions/exemption.js";
import { ownerEndsWithCall } from "../exemptions/not-shared.js";
import { bypassesOf } from "../model/bypasses.js";
import { mayCall } from "../model/call-paths.js";
import { isInitial, type Write } from "../model/direct-writes.js";
import { clearsOf } from "../model/failure-paths.js";
import { isInRun } from "../model/guards.js";
import { resetsOf } from "../model/resets.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { promiseStoredBy } from "../model/stored-promises.js";
import type { FunctionNode } from "../syntax/ast.js";
import { isOnFailure } from "../syntax/callbacks.js";
import { nearestName } from "../syntax/functions.js";
import { contains } from "../syntax/tree.js";
import { meansTestSupport } from "../syntax/vocabulary.js";

/** A reset empties the value but not the promise that made it, so the next caller gets the old outcome. */
export interface HalfReset {
  kind: "half-reset";
  /** The site of the promise. */
  site: Site;
  reset: Write;
  /** The write that stores the promise. */
  write: Write;
}

export function halfResetAt(file: ModelledFile, site: Site): HalfReset | Exempt | undefined {
  const write = site.fills.find((fill) => !fill.suspension && promiseStoredBy(file, site, fill.write))?.write;
  if (!write || bypassesOf(site.guard).length > 0) return undefined;
  const values = file.sites
    .in(site.fn)
    .filter(
      (other) =>
        other.slot.family !== site.slot.family &&
        isInRun(other.guard, site.guard.test) &&
        other.fills.some((fill) => fill.suspension),
    );
  if (values.length === 0) return undefined;
  const { onFailure, inRun, byTimer } = clearsOf(file, site, write);
  if (inRun.length > 0 || byTimer.length > 0 || !onFailure.every(isOnFailure)) return undefined;
  const droppers = [...file.writes.to(site.slot), ...file.writes.around(site.slot)].flatMap((each) =>
    each.fn && each !== write && !isInitial(each) && !isOnFailure(each) ? each.fn : [],
  );
  const reset = values.flatMap((value) => resetsOf(file, value)).find((each) => leavesPromise(file, each, droppers));
  return reset && (ownerEndsWithCall(file, site) ?? { kind: "half-reset", site, reset, write });
}

/** Whether the reset's function neither is, calls nor is called by one that drops the promise. */
function leavesPromise(file: ModelledFile, reset: Write, droppers: readonly FunctionNode[]): boolean {
  const { fn } = reset;
  if (!fn || isOnFailure(reset) || meansTestSupport(nearestName(fn))) return false;
  return !droppers.some(
    (other) => contains(other, fn) || (mayCall(file, [fn.body], other) ?? mayCall(file, [other.body], fn)),
  );
}
