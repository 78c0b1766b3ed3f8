import { canOverlap } from "../facts/overlap.js";
import type { Guard } from "../model/guards.js";
import { followsAcquire, runsLocked } from "../model/lock-spans.js";
import type { Site } from "../model/sites.js";
import { isCall } from "../syntax/ast.js";
import { ancestorsOf } from "../syntax/tree.js";
import { exemption } from "./exemption.js";

/** A lock, a queue or a lone caller keeps a second call out of the run. Where that is unknown, the race is reported. */
export const oneAtATime = exemption("one-at-a-time", (file, site: Site) => canOverlap(file, site).answer === "no");

/** Double-checked locking: the second test of the slot runs under a lock. */
export const retestIsLocked = exemption("one-at-a-time", (file, site: Site, retest: Guard) => {
  const calls = ancestorsOf(retest.branch, site.fn).filter(isCall);
  return followsAcquire(file, retest.branch, retest.fn) || calls.some((call) => runsLocked(file, call, retest.branch));
});
