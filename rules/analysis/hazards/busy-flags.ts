import type { Exempt } from "../exemptions/exemption.js";
import { failureIsCleared } from "../exemptions/failure-is-cleared.js";
import { laterCallersWait } from "../exemptions/later-callers-wait.js";
import { ownerEndsWithCall } from "../exemptions/not-shared.js";
import { oneAtATime } from "../exemptions/one-at-a-time.js";
import { recursiveRun } from "../exemptions/recursive-run.js";
import { declinesRun } from "../exemptions/skips-on-purpose.js";
import { awaitsAfter } from "../model/after-write.js";
import { isPrerequisite } from "../model/dependents.js";
import type { Write } from "../model/direct-writes.js";
import { canReject, isPause } from "../model/promises.js";
import { returnsSlot } from "../model/purpose.js";
import type { ModelledFile, Site } from "../model/sites.js";
import type { Fill } from "../model/trace.js";
import { isFlag, isMark } from "../model/values.js";
import type { Node } from "../syntax/ast.js";
import { unwrapAwait } from "../syntax/casts.js";
import { nearestName } from "../syntax/functions.js";
import { runsBefore } from "../syntax/order.js";
import { conditionsOn, isSwallowed } from "../syntax/statements.js";
import { meansSetUp } from "../syntax/vocabulary.js";
import { isReleased } from "./early-flags.js";

/** A flag that is up only while a lazy value is being made. It keeps a second run out, but gives its caller nothing. */
export interface BusyFlag {
  kind: "turned-away" | "stuck-flag";
  site: Site;
  write: Write;
  /** The wait during which the flag is up. */
  work: Node;
}

export function busyFlagAt(file: ModelledFile, site: Site): BusyFlag | Exempt | undefined {
  const [fill] = site.fills;
  if (!fill || !isFlag(site) || site.fills.some((each) => each.suspension ?? each.inHelper)) return undefined;
  const waits = awaitsAfter(file, site).filter((node) => !isPause(file, unwrapAwait(node)));
  if (!waits[0] || !isReleased(file, site)) return undefined;
  const { write } = fill;
  const result = file.sites
    .in(site.fn)
    .find(({ slot, fills }) => slot.id !== site.slot.id && fills.length > 0 && fills.every(endsRun));
  const exempt = ownerEndsWithCall(file, site);
  if (exempt) return exempt;
  if (needsResult(file, site, result) && !isHarmlessSkip(file, site))
    return { kind: "turned-away", site, write, work: waits[0] };
  const failing = result && waits.find((node) => !isSwallowed(node) && canReject(file, unwrapAwait(node)));
  if (!failing) return undefined;
  return failureIsCleared(file, site, write) ?? { kind: "stuck-flag", site, write, work: failing };
}

function isHarmlessSkip(file: ModelledFile, site: Site): Exempt | undefined {
  return declinesRun(file, site) ?? laterCallersWait(file, site) ?? oneAtATime(file, site) ?? recursiveRun(file, site);
}

/** Whether a caller counts on the run having ended: it is handed the value, or goes on to work that follows the set-up. */
function needsResult(file: ModelledFile, { fn }: Site, result: Site | undefined): boolean {
  if (result && !isFlag(result) && returnsSlot(file, result)) return true;
  const name = nearestName(fn) ?? "";
  return (result ? meansSetUp(name) : /^[#_]?(init|ensure|connect|set_?up)/i.test(name)) && isPrerequisite(file, fn);
}

/** A flag that only some runs raise, such as `hasReachedEnd`, is no result of the run. */
function endsRun({ suspension, write }: Fill): boolean {
  return !!suspension && (!isMark(write) || conditionsOn(write.node).every((test) => !runsBefore(suspension, test)));
}
