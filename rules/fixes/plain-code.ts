import type { Hazard } from "../analysis/hazards/verdicts.js";
import { hasPlainGuard, hasPlainSlot } from "../analysis/model/plain.js";
import type { Site } from "../analysis/model/sites.js";
import { consumerOf } from "../analysis/syntax/casts.js";
import { isFix, type FixResult } from "./text/result.js";

const CAVEAT = "A caller that finds the value out of date now takes the result of a run that is already under way.";

/**
 * The rewrites spell a slot as a variable, a field or an entry, and know what a plain test means. Any other slot is
 * left. Behind any other test, only a race is rewritten, which leaves the test as it is, and never as a safe fix.
 */
export function withinPlainCode(hazard: Hazard, rewrite: () => FixResult): FixResult {
  const { site } = hazard;
  const { guard, slot } = site;
  const refusal = { reason: "indirect-slot", at: guard.read } as const;
  if (!hasPlainSlot(site)) return refusal;
  if (hazard.kind === "early-value" && hazard.write.fn !== site.fn)
    return { reason: "tangled-flow", at: hazard.write.node };
  if (hasPlainGuard(site)) return rewrite();
  // A key that a helper tests is spelled in that helper's names.
  if (hazard.kind !== "late-value" || guard.lags || (slot.key && guard.through) || comparesArgument(site))
    return refusal;
  const result = rewrite();
  return isFix(result) && result.grade === "safe" ? { ...result, grade: "unsafe", caveat: CAVEAT } : result;
}

/** In `this.id === id`, a run under way may be for another argument. */
function comparesArgument({ guard: { read, asks } }: Site): boolean {
  const comparison = consumerOf(read);
  return asks === "fresh" && comparison.type === "BinaryExpression" && /^[=!]=/.test(comparison.operator);
}
