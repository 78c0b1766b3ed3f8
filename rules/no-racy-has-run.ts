import type { FileAnalysis } from "./analysis/file.js";
import { findSplitUpdates } from "./analysis/hazards/atomics.js";
import { findPolls } from "./analysis/hazards/polling.js";
import { hazardsOf } from "./analysis/hazards/verdicts.js";
import { gapOf } from "./analysis/model/gap.js";
import { HIDDEN_FLAG } from "./analysis/model/slots.js";
import { defineRule, type Finding } from "./define-rule.js";
import { fixHazard } from "./fixes/choose.js";
import { claimAtomically } from "./fixes/local/compare-exchange.js";
import { impactOfGoingOn, impactOfSecondRun } from "./impact.js";
import { RACE_OPTIONS } from "./race-options.js";
import { callName, gapName, lineOf, quote, raceMarks, slotName } from "./wording.js";

const SHARE = "Have overlapping callers share one run. Impact: {{impact}}.";

const messages = {
  lateFlag: `\`{{slot}}\` is tested here but changes only after {{gap}}, so overlapping callers each run the set-up. ${SHARE}`,
  lateState:
    "`{{slot}}` is tested here, but its setter changes it only for the next render, so a second run before then does the set-up again. Keep the flag in a ref. Impact: {{impact}}.",
  staleAnswer: `The answer of \`{{slot}}\` is stale after {{gap}}, so overlapping callers each run the set-up. ${SHARE}`,
  earlyFlag: `\`{{slot}}\` is written on line {{line}}, before {{gap}}, so a second caller goes on while the set-up is still running. ${SHARE}`,
  busyFlag: `A caller that finds \`{{slot}}\` set returns at once, while the first is still at {{gap}}, and goes on as if the set-up were done. ${SHARE}`,
  stuckFlag: `\`{{slot}}\` is set on line {{line}} and stays set if {{gap}} fails, so later callers take the run to be under way and nothing tries again. ${SHARE}`,
  unfinishedFlag:
    "`{{slot}}` is set on line {{line}}, before {{work}} can throw, so a failure counts as done and later callers get no result and no error. Set the flag after the work.",
  polling:
    "This polls `{{slot}}`, but a failed set-up never reaches the write on line {{line}}, so the wait never ends. Await the promise of the run instead.",
  blindPolling:
    "This polls `{{slot}}`, which line {{line}} also writes after a failed set-up, so the waiting callers go on as if it had worked. Await the promise of the run instead.",
  splitUpdate:
    "Another thread can come between this `Atomics.load` and the `Atomics.store` on line {{line}}, so both threads run the set-up. Claim the flag with `Atomics.compareExchange`.",
};

type FlagFinding = Finding<keyof typeof messages>;

export default defineRule({
  name: "no-racy-has-run",
  recommended: "error",
  type: "problem",
  description: "Disallow has-run flags that let work run twice or let callers go on before it is done",
  fixes: "safe",
  messages,
  options: RACE_OPTIONS,
  find(file) {
    const bySite = file.hasLazyState ? [...lateFlags(file), ...earlyFlags(file)] : [];
    return bySite.concat(polls(file), splitUpdates(file));
  },
});

function lateFlags(file: FileAnalysis): FlagFinding[] {
  return hazardsOf(file, "late-flag").map((hazard) => {
    const { site, write } = hazard;
    const suspension = gapOf(file, site, hazard.suspension, write);
    const late = site.slot.form === "state" ? "lateState" : "lateFlag";
    const { impact, phrase } = impactOfSecondRun(file, site);
    return {
      impact,
      node: site.guard.test,
      messageId: site.slot.name === HIDDEN_FLAG ? "staleAnswer" : late,
      data: { slot: slotName(file, site), gap: gapName(file, suspension), impact: phrase },
      marks: raceMarks(site, suspension, write),
      fix: (context) => fixHazard(context, hazard),
    };
  });
}

function earlyFlags(file: FileAnalysis): FlagFinding[] {
  const ids = {
    "early-flag": "earlyFlag",
    "busy-flag": "busyFlag",
    "unfinished-flag": "unfinishedFlag",
    "turned-away": "busyFlag",
    "stuck-flag": "stuckFlag",
  } as const;
  return hazardsOf(file, "early-flag", "busy-flag", "unfinished-flag", "turned-away", "stuck-flag").map((hazard) => {
    const { site, write, work, kind } = hazard;
    const step = callName(file, work);
    const { impact, phrase } = impactOfGoingOn(file, site);
    return {
      ...(kind !== "unfinished-flag" && { impact }),
      node: site.guard.test,
      messageId: ids[kind],
      data: {
        slot: slotName(file, site),
        line: lineOf(file, write.node),
        gap: gapName(file, work),
        impact: phrase,
        work: step ? `\`${step}\`` : "the set-up",
      },
      marks: [
        { role: "test", label: "tested here", node: site.guard.test },
        { role: "write", label: "set here", node: write.node },
        { role: "suspension", label: "the work is not done until here", node: work },
      ],
      fix: (context) => fixHazard(context, hazard),
    };
  });
}

function polls(file: FileAnalysis): FlagFinding[] {
  return file.memo(findPolls).map(({ test, probe, write, onFailure }) => ({
    node: test,
    messageId: onFailure === "hangs" ? "polling" : "blindPolling",
    data: { slot: quote(file, probe.read), line: lineOf(file, write.node) },
    marks: [
      { role: "test", label: "polled here", node: test },
      {
        role: "write",
        label: onFailure === "hangs" ? "a failure skips this" : "a failure comes here too",
        node: write.node,
      },
    ],
  }));
}

function splitUpdates(file: FileAnalysis): FlagFinding[] {
  return findSplitUpdates(file).map((update) => ({
    node: update.load,
    messageId: "splitUpdate",
    data: { line: lineOf(file, update.store) },
    marks: [
      { role: "test", label: "read here", node: update.load },
      { role: "write", label: "written here", node: update.store },
    ],
    fix: (context) => claimAtomically(context, update),
  }));
}
