import type { FileAnalysis } from "./analysis/file.js";
import { findLoadingScripts } from "./analysis/hazards/loading-scripts.js";
import { findNeverFilled } from "./analysis/hazards/never-filled.js";
import type { Race } from "./analysis/hazards/races.js";
import { hazardsOf } from "./analysis/hazards/verdicts.js";
import { gapOf } from "./analysis/model/gap.js";
import { isPromise } from "./analysis/model/promises.js";
import { originOf } from "./analysis/model/uses.js";
import { creates } from "./analysis/model/values.js";
import { defineRule, type Finding } from "./define-rule.js";
import { fixHazard } from "./fixes/choose.js";
import { impactOfSecondRun } from "./impact.js";
import { RACE_OPTIONS } from "./race-options.js";
import { callName, gapName, lineOf, quote, raceMarks, slotName } from "./wording.js";

/** Calls that only unpack or hold what the real work has fetched. */
const MERE_PACKAGING = /^new (Set|Map|Array)\(|\.(json|text|arrayBuffer)\(/;

const messages = {
  lateValue:
    "`{{slot}}` is tested here but set only after {{gap}}, so overlapping callers each run {{work}} and the last result overwrites the others. Have overlapping callers share one run. Impact: {{impact}}.",
  latePromise:
    "`{{slot}}` is tested here but its promise is stored only after {{gap}}, so overlapping callers each run {{work}}. Have overlapping callers share one run. Impact: {{impact}}.",
  leakingRetest:
    "`{{slot}}` is tested again after {{gap}}, but by then overlapping callers have each run {{work}}, and all results but one leak. Have overlapping callers share one run. Impact: {{impact}}.",
  lateState:
    "`{{slot}}` is tested here, but its setter on line {{line}} changes it only for the next render, so a second run before then also runs {{work}}. Keep the value or its promise in a ref. Impact: {{impact}}.",
  stillConnecting:
    "This test turns `{{slot}}` down until it has connected, so each call in the meantime runs {{work}} on line {{line}} and drops the one before, still open. Keep one that is connecting too. Impact: {{impact}}.",
  secondScript:
    "This tests for what the script defines, which is there only at {{gap}}, so each call before then adds and runs the script again. Keep the promise of the load and have every caller await it. Impact: effect.",
  neverFilled:
    "`{{slot}}` is tested here, but nothing ever stores a value in it, so every call makes a new one on line {{line}}. Store the promise of that value before it is returned.",
};

export default defineRule({
  name: "no-check-then-create",
  recommended: "error",
  type: "problem",
  description: "Disallow testing a shared slot, suspending, and only then filling it",
  fixes: "safe",
  messages,
  options: RACE_OPTIONS,
  find: (file) => [...races(file), ...unfilled(file), ...secondScripts(file)],
});

function races(file: FileAnalysis): Finding<keyof typeof messages>[] {
  return hazardsOf(file, "late-value", "leaking-retest").map((hazard) => {
    const { site, write } = hazard;
    const gap = hazard.kind === "late-value" ? gapOf(file, site, hazard.suspension, write) : hazard.suspension;
    const value = write.value && originOf(file, write.value);
    const isLatePromise = value !== undefined && isPromise(file, value);
    const isTelling =
      value !== undefined && (isLatePromise || value.type === "AwaitExpression" || creates(file, value));
    const maker = isTelling ? callName(file, value) : undefined;
    // Waiting for the test's own answer is not the work that gets repeated.
    const wait = gap === site.guard.awaited || gap === write.node ? undefined : gap;
    const work = maker && !MERE_PACKAGING.test(maker) ? maker : callName(file, wait);
    const { impact, phrase } = impactOfSecondRun(file, site);
    return {
      impact,
      node: site.guard.test,
      messageId: messageFor(hazard, isLatePromise),
      data: {
        impact: phrase,
        slot: slotName(file, site),
        gap: gapName(file, gap),
        line: lineOf(file, write.node),
        work: work ? `\`${work}\`` : "the initialiser",
      },
      marks: raceMarks(site, gap, write),
      fix: (context) => fixHazard(context, hazard),
    };
  });
}

function messageFor({ kind, site, suspension, write }: Race, isLatePromise: boolean): keyof typeof messages {
  if (kind === "leaking-retest") return "leakingRetest";
  if (site.slot.form === "state") return "lateState";
  if (
    site.guard.lags &&
    suspension.type !== "AwaitExpression" &&
    site.fills.some((fill) => fill.write === write && !fill.via)
  )
    return "stillConnecting";
  return isLatePromise ? "latePromise" : "lateValue";
}

function unfilled(file: FileAnalysis): Finding<keyof typeof messages>[] {
  return findNeverFilled(file).map(({ test, read, result }) => ({
    node: test,
    messageId: "neverFilled",
    data: { slot: quote(file, read), line: lineOf(file, result) },
    marks: [
      { role: "test", label: "tested here", node: test },
      { role: "other", label: "returned, but not stored", node: result },
    ],
  }));
}

function secondScripts(file: FileAnalysis): Finding<keyof typeof messages>[] {
  const scripts = file.memo(findLoadingScripts).filter(({ kind }) => kind === "added-twice");
  return scripts.map(({ test, made, listener }) => ({
    impact: "effect",
    node: test,
    messageId: "secondScript",
    data: { gap: gapName(file, listener) },
    marks: [
      { role: "test", label: "tested here", node: test },
      { role: "write", label: "made here", node: made },
      { role: "suspension", label: "another caller can get in until here", node: listener },
    ],
  }));
}
