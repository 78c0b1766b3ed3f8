import { hazardsOf } from "./analysis/hazards/verdicts.js";
import { isOnFailure } from "./analysis/syntax/callbacks.js";
import { defineRule } from "./define-rule.js";
import { fixHazard } from "./fixes/choose.js";
import { impactOfSecondRun } from "./impact.js";
import { RACE_OPTIONS } from "./race-options.js";
import { lineOf, slotName, targetName } from "./wording.js";

export default defineRule({
  name: "no-racy-reset",
  recommended: "warn",
  type: "problem",
  description: "Disallow resets that a run begun before them can undo",
  fixes: "unsafe",
  messages: {
    "stale-write":
      "A run begun here before the reset on line {{reset}} still writes `{{target}}` on line {{line}}, so the old result comes back. Write only while `{{slot}}` is still this run, and see that the reset drops it.",
    "stale-clear":
      "After the reset on line {{reset}}, the old run still clears `{{slot}}` on line {{line}}{{when}} and evicts its successor, so a third run starts beside the second. Clear it only while it is still this run. Impact: {{impact}}.",
    "half-reset":
      "Line {{reset}} resets `{{target}}` but leaves the settled promise in `{{slot}}`, so the next caller gets the old outcome and nothing runs again. Clear both.",
    "replaced-run":
      "Once `{{slot}}` has expired, line {{reset}} replaces it while the old run may still be under way. That run then clears it on line {{line}}{{when}} and evicts its successor. Clear it only while it is still this run. Impact: {{impact}}.",
  },
  options: RACE_OPTIONS,
  needsLazyState: true,
  find: (file) =>
    hazardsOf(file, "stale-write", "stale-clear", "replaced-run", "half-reset").map((hazard) => {
      const { site, reset, write, kind } = hazard;
      // An evicted successor costs only one more run, where a stale value is wrong whatever the run does.
      const rated = kind === "stale-clear" || kind === "replaced-run" ? impactOfSecondRun(file, site) : undefined;
      return {
        impact: rated?.impact,
        node: site.guard.test,
        messageId: kind,
        data: {
          impact: rated?.phrase ?? "",
          slot: slotName(file, site),
          target: targetName(file, kind === "half-reset" ? reset : write),
          reset: lineOf(file, reset.node),
          line: lineOf(file, write.node),
          when: isOnFailure(write) ? " if it fails" : "",
        },
        marks: [
          { role: "test", label: "the run starts here", node: site.guard.test },
          { role: "other", label: kind === "replaced-run" ? "replaced here" : "reset here", node: reset.node },
          {
            role: "write",
            label: kind === "half-reset" ? "this promise stays" : "the old run still writes here",
            node: write.node,
          },
        ],
        fix: (context) => fixHazard(context, hazard),
      };
    }),
});
