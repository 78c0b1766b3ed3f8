import { hazardsOf } from "./analysis/hazards/verdicts.js";
import { isPromise } from "./analysis/model/promises.js";
import { originOf } from "./analysis/model/uses.js";
import { creates } from "./analysis/model/values.js";
import { defineRule } from "./define-rule.js";
import { fixHazard } from "./fixes/choose.js";
import { impactOfSecondRun } from "./impact.js";
import { RACE_OPTIONS } from "./race-options.js";
import { callName, gapName, raceMarks, slotName } from "./wording.js";

/** Calls that only unpack or hold what the real work has fetched. */
const MERE_PACKAGING = /^new (Set|Map|Array)\(|\.(json|text|arrayBuffer)\(/;

export default defineRule({
  name: "no-check-then-create",
  recommended: "error",
  type: "problem",
  description: "Disallow testing a shared slot, suspending, and only then filling it",
  fixes: "safe",
  messages: {
    lateValue:
      "`{{slot}}` is tested here but set only after {{gap}}, so overlapping callers each run {{work}} and the last result overwrites the others. Have overlapping callers share one run. Impact: {{impact}}.",
    latePromise:
      "`{{slot}}` is tested here but its promise is stored only after {{gap}}, so overlapping callers each run {{work}}. Have overlapping callers share one run. Impact: {{impact}}.",
    leakingRetest:
      "`{{slot}}` is tested again after {{gap}}, but by then overlapping callers have each run {{work}}, and all results but one leak. Have overlapping callers share one run. Impact: {{impact}}.",
  },
  options: RACE_OPTIONS,
  needsLazyState: true,
  find: (file) =>
    hazardsOf(file, "late-value", "leaking-retest").map((hazard) => {
      const { site, suspension, write, kind } = hazard;
      const value = write.value && originOf(file, write.value);
      const isLatePromise = value !== undefined && isPromise(file, value);
      const isTelling =
        value !== undefined && (isLatePromise || value.type === "AwaitExpression" || creates(file, value));
      const maker = isTelling ? callName(file, value) : undefined;
      // Waiting for the test's own answer is not the work that gets repeated.
      const wait = suspension === site.guard.awaited ? undefined : suspension;
      const work = maker && !MERE_PACKAGING.test(maker) ? maker : callName(file, wait);
      const { impact, phrase } = impactOfSecondRun(file, site);
      return {
        impact,
        node: site.guard.test,
        messageId: kind === "leaking-retest" ? "leakingRetest" : isLatePromise ? "latePromise" : "lateValue",
        data: {
          impact: phrase,
          slot: slotName(file, site),
          gap: gapName(file, suspension),
          work: work ? `\`${work}\`` : "the initialiser",
        },
        marks: raceMarks(site, suspension, write),
        fix: (context) => fixHazard(context, hazard),
      };
    }),
});
