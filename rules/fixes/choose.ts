import type { EarlyWrite } from "../analysis/hazards/early-write.js";
import type { Race } from "../analysis/hazards/races.js";
import type { Hazard } from "../analysis/hazards/verdicts.js";
import { isExecutor } from "../analysis/syntax/callbacks.js";
import { checkCurrentRun } from "./local/check-current.js";
import { clearOnFailure } from "./local/clear-on-failure.js";
import { raiseFlagLast } from "./local/move-flag.js";
import { testForMissing } from "./local/test-for-missing.js";
import { toOnceMap } from "./once/once-map.js";
import { toOnceValue } from "./once/once-value.js";
import { withinPlainCode } from "./plain-code.js";
import { planSharing } from "./share/plan.js";
import { shareRun } from "./share/share-run.js";
import type { FixContext } from "./text/context.js";
import { isFix, isRefusal, type Fix, type FixResult } from "./text/result.js";
import { vetted } from "./text/vet.js";

/** The rewrite for a hazard, or the reason why there is none. */
export function fixHazard(context: FixContext, hazard: Hazard): FixResult {
  return withinPlainCode(hazard, () => rewriteFor(context, hazard));
}

function rewriteFor(context: FixContext, hazard: Hazard): FixResult {
  switch (hazard.kind) {
    case "late-value":
    case "late-flag":
    case "leaking-retest":
    case "early-flag":
    case "busy-flag":
    case "early-value":
      return shareOneRun(context, hazard);
    case "unfinished-flag":
      return raiseFlagLast(context, hazard);
    case "never-cleared":
    case "cleared-on-success":
    case "cleared-too-early":
    case "kept-until-expiry":
      return clearOnFailure(context, hazard);
    case "stale-write":
    case "stale-clear":
      return checkCurrentRun(context, hazard);
    case "falsy-result":
    case "void-result":
      return testForMissing(context, hazard);
    case "hand-written":
      return toOnceValue(context, hazard.site);
    case "turned-away":
    case "stuck-flag":
    case "half-reset":
    case "never-settles":
    case "replaced-run":
    case "recursion":
    case "deadlock":
    case "ignored-argument":
      return { reason: "needs-judgement" };
  }
}

/** A once wrapper reads better, unless keeping the slot is the safer of the two. */
function shareOneRun(context: FixContext, hazard: Race | EarlyWrite): FixResult {
  const once = wrapRun(context, hazard);
  if (once?.grade === "safe") return once;
  const shared = shareRun(context, hazard);
  const isWorse = (fix: Fix): boolean => isFix(shared) && (shared.doubtCount ?? 0) < (fix.doubtCount ?? 0);
  return once && !isWorse(once) ? once : shared;
}

function wrapRun(context: FixContext, hazard: Race | EarlyWrite): Fix | undefined {
  const { site, kind } = hazard;
  if (!context.options.runtime || isExecutor(site.fn) || kind === "busy-flag" || kind === "leaking-retest")
    return undefined;
  const plan = planSharing(context, hazard, [site]);
  if (isRefusal(plan)) return undefined;
  const once = site.slot.key ? toOnceMap(context, site, plan) : toOnceValue(context, site, plan);
  const fitting = once && vetted(context, once);
  return fitting && isFix(fitting) ? fitting : undefined;
}
