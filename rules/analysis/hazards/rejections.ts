import { entryExpires, expiresSoon } from "../exemptions/entry-expires.js";
import { firstDefect, type Exempt } from "../exemptions/exemption.js";
import { failureIsCleared } from "../exemptions/failure-is-cleared.js";
import { ownerEndsWithCall } from "../exemptions/not-shared.js";
import { outcomeIsFinal } from "../exemptions/outcome-is-final.js";
import { bypassesOf, readsClock } from "../model/bypasses.js";
import type { Write } from "../model/direct-writes.js";
import { clearsOf } from "../model/failure-paths.js";
import { isInRun } from "../model/guards.js";
import { lostFailureIn } from "../model/lost-failures.js";
import { canReject, isPromise, isWaitedOn } from "../model/promises.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { outlives } from "../model/slots.js";
import { promiseStoredBy } from "../model/stored-promises.js";
import { isHandedOut, usesOf } from "../model/uses.js";
import { isFlag } from "../model/values.js";
import type { Node } from "../syntax/ast.js";
import { firstResult } from "../syntax/collections.js";
import { contains } from "../syntax/tree.js";

/** A stored promise that stays in its slot when its work fails. */
export interface CachedRejection {
  kind: "never-cleared" | "cleared-on-success" | "cleared-too-early" | "kept-until-expiry" | "never-settles";
  site: Site;
  write: Write;
  /** The promise that the write stores. */
  promise: Node;
  /** The write that was meant to empty the slot. */
  clear?: Write;
  /** The timer or the test that drops the entry in the end; for `never-settles`, the step whose failure is lost. */
  cause?: Node;
}

export function cachedRejectionAt(file: ModelledFile, site: Site): CachedRejection | Exempt | undefined {
  return firstDefect(storedPromises(file, site), (stored) => rejectionOf(file, { site, ...stored }));
}

type Stored = Pick<CachedRejection, "site" | "write" | "promise">;

function rejectionOf(file: ModelledFile, stored: Stored): CachedRejection | Exempt | undefined {
  const { site, write, promise } = stored;
  const lost = lostFailureIn(file, promise);
  if (!lost && !canReject(file, promise)) return undefined;
  const exempt = ownerEndsWithCall(file, site) ?? entryExpires(file, site);
  if (exempt) return exempt;
  const { onFailure, inRun, byTimer } = clearsOf(file, site, write);
  const soon = firstResult(byTimer, ({ timer }) => expiresSoon(file, timer));
  if (lost) return soon ?? { kind: "never-settles", ...stored, cause: lost };
  const cleared = soon ?? failureIsCleared(file, site, write) ?? outcomeIsFinal(file, site, write);
  if (cleared) return cleared;
  if (onFailure[0]) return { kind: "cleared-too-early", ...stored, clear: onFailure[0] };
  // A timer that gets to a reset only through other code is there for something else, such as reconnecting.
  const expiry = byTimer.find(({ clear, timer }) => contains(timer, clear.node) || isInRun(site.guard, timer));
  // A guard that awaits the promise throws its failure before it looks at the clock.
  const tests = site.guard.awaited ? [] : bypassesOf(site.guard);
  const cause = expiry?.timer ?? tests.find((test) => readsClock(file, test, site.fn));
  if (cause) return { kind: "kept-until-expiry", ...stored, cause };
  return inRun[0] ? { kind: "cleared-on-success", ...stored, clear: inRun[0] } : { kind: "never-cleared", ...stored };
}

/** The writes that keep the run's promise: in the slot, or beside a flag that the guard tests instead. */
function storedPromises(file: ModelledFile, site: Site): Omit<Stored, "site">[] {
  if (!isFlag(site)) {
    return [...new Set(site.fills.map(({ write }) => write))].flatMap((write) => {
      const promise = promiseStoredBy(file, site, write);
      return promise ? { write, promise } : [];
    });
  }
  if (site.fills.every(({ suspension }) => suspension)) return [];
  const isJoined = (use: Node): boolean => !isInRun(site.guard, use) && (isHandedOut(use) || isWaitedOn(use));
  const writes = site.moments.flatMap(({ step, via }) => (via ? [] : file.writes.at(step.node)));
  return writes.flatMap((write) => {
    const { slot, value } = write;
    // A promise that has a guard of its own is judged there.
    const isKept = value && outlives(slot, site.fn) && isPromise(file, value) && file.sites.of(slot).length === 0;
    return isKept && usesOf(file, slot, site.fn).some(isJoined) ? { write, promise: value } : [];
  });
}
