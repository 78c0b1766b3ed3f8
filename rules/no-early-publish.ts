import type { FileAnalysis } from "./analysis/file.js";
import { findLoadingScripts } from "./analysis/hazards/loading-scripts.js";
import { hazardsOf } from "./analysis/hazards/verdicts.js";
import { defineRule, type Finding } from "./define-rule.js";
import { fixHazard } from "./fixes/choose.js";
import { impactOfGoingOn } from "./impact.js";
import { gapName, lineOf, slotName } from "./wording.js";

export default defineRule({
  name: "no-early-publish",
  recommended: "error",
  type: "problem",
  description: "Disallow storing a shared value before its set-up has finished",
  fixes: "unsafe",
  messages: {
    earlyValue:
      "`{{slot}}` is stored on line {{line}}, but its set-up goes on at {{gap}}, so a second caller passes this test and uses it half made. Have overlapping callers share one run, set-up included. Impact: {{impact}}.",
    loadingScript:
      "The element is in the page as soon as it is added, but has loaded only at {{gap}}, so a second caller passes this test and goes on too early. Keep the promise of the load and have every caller await it. Impact: effect.",
  },
  find: (file) => [...earlyValues(file), ...loadingScripts(file)],
});

function earlyValues(file: FileAnalysis): Finding<"earlyValue">[] {
  return hazardsOf(file, "early-value").map((hazard) => {
    const { site, write, work } = hazard;
    const { impact, phrase } = impactOfGoingOn(file, site);
    return {
      impact,
      node: site.guard.test,
      messageId: "earlyValue",
      data: {
        slot: slotName(file, site),
        line: lineOf(file, write.node),
        impact: phrase,
        gap: gapName(file, work),
      },
      marks: [
        { role: "test", label: "a second caller passes here", node: site.guard.test },
        { role: "write", label: "stored here", node: write.node },
        { role: "suspension", label: "not ready until here", node: work },
      ],
      fix: (context) => fixHazard(context, hazard),
    };
  });
}

function loadingScripts(file: FileAnalysis): Finding<"loadingScript">[] {
  const scripts = file.memo(findLoadingScripts).filter(({ kind }) => kind === "found-too-early");
  return scripts.map(({ test, made, listener }) => ({
    impact: "effect",
    node: test,
    messageId: "loadingScript",
    data: { gap: gapName(file, listener) },
    marks: [
      { role: "test", label: "a second caller passes here", node: test },
      { role: "write", label: "made here", node: made },
      { role: "suspension", label: "not ready until here", node: listener },
    ],
  }));
}
