import type { FileAnalysis } from "./analysis/file.js";
import { findFailedJoins } from "./analysis/hazards/failed-joins.js";
import type { CachedRejection } from "./analysis/hazards/rejections.js";
import { hazardsOf } from "./analysis/hazards/verdicts.js";
import { keepsRejection } from "./analysis/hazards/wrapped.js";
import { originOf } from "./analysis/model/uses.js";
import { defineRule, type Finding, type Mark } from "./define-rule.js";
import { fixHazard } from "./fixes/choose.js";
import { replaceWrapper } from "./fixes/once/wrapper.js";
import { callName, lineOf, quote, slotName, targetName } from "./wording.js";

const messages = {
  "never-cleared":
    "`{{slot}}` keeps the promise of {{work}} even if it rejects, so later callers get the same failure and nothing tries again. Clear the slot when the promise rejects.",
  "cleared-on-success":
    "`{{slot}}` is cleared on line {{line}} only if {{work}} succeeds, so after a rejection later callers get the same failure. Clear it when the promise rejects, too.",
  "cleared-too-early":
    "If {{work}} throws before its first `await`, line {{line}} clears `{{slot}}` before the rejected promise is stored, and later callers get the same failure. Clear it in a `.catch` on the promise.",
  "kept-until-expiry":
    "`{{slot}}` keeps the promise of {{work}} even if it rejects, until line {{line}} lets it expire, so every caller until then gets the same failure. Clear the slot on failure.",
  "never-settles":
    "The promise in `{{slot}}` is never settled if the step on line {{line}} fails, so this and every later caller wait for good. Pass the failure to `reject`, and clear the slot.",
  "awaited-before-retry":
    "This waits for the promise that line {{line}} has stored in `{{slot}}`, even if it has rejected, so later callers get the same failure and never reach the retry. Clear the slot on failure.",
  wrapper:
    "`{{wrapper}}` remembers the promise of {{work}} even if it rejects, so later callers get the same failure and nothing tries again. Use {{remedy}}, which retries.",
};

type RejectionFinding = Finding<keyof typeof messages>;

const KINDS = [
  "never-cleared",
  "cleared-on-success",
  "cleared-too-early",
  "kept-until-expiry",
  "never-settles",
] as const;

export default defineRule({
  name: "no-cached-rejection",
  recommended: "warn",
  type: "problem",
  description: "Disallow cached promises that keep a failure for good",
  fixes: "unsafe",
  messages,
  find(file) {
    if (!file.hasLazyState && file.outline.waits.length === 0) return [];
    const bySite = hazardsOf(file, ...KINDS).map((hazard) => findingOf(file, hazard));
    const byWrapper = file.wrappers.all
      .filter((wrapper) => keepsRejection(file, wrapper))
      .map((wrapper): RejectionFinding => ({
        node: wrapper.call.callee,
        messageId: "wrapper",
        data: {
          wrapper: quote(file, wrapper.call.callee),
          work: wrapper.wrapped.type === "Identifier" ? `\`${wrapper.wrapped.name}\`` : "this function",
          remedy: wrapper.keysOn === "nothing" || wrapper.fn?.params.length === 0 ? "`onceValue`" : "`OnceMap`",
        },
        fix: (context) => replaceWrapper(context, wrapper),
      }));
    const byJoin = findFailedJoins(file).map(({ join, write }): RejectionFinding => ({
      node: join.read,
      messageId: "awaited-before-retry",
      data: { slot: quote(file, join.read), line: lineOf(file, write.node) },
      marks: [
        { role: "test", label: "an old failure is thrown here", node: join.read },
        { role: "write", label: "stored here", node: write.node },
      ],
    }));
    return [...bySite, ...byWrapper, ...byJoin];
  },
});

function findingOf(file: FileAnalysis, hazard: CachedRejection): RejectionFinding {
  const { site, write, promise, clear, cause, kind } = hazard;
  const work = callName(file, originOf(file, promise));
  const marks: Mark[] = [
    { role: "test", label: "a failed run's promise passes this test", node: site.guard.test },
    { role: "write", label: "stored here", node: write.node },
  ];
  if (clear) marks.push({ role: "other", label: "cleared here", node: clear.node });
  if (cause)
    marks.push({
      role: "other",
      label: kind === "never-settles" ? "a failure here is lost" : "dropped only here",
      node: cause,
    });
  return {
    node: site.guard.test,
    messageId: kind,
    data: {
      slot: write.slot.family === site.slot.family ? slotName(file, site) : targetName(file, write),
      work: work ? `\`${work}\`` : "its initialiser",
      line: lineOf(file, cause ?? (clear ?? write).node),
    },
    marks,
    fix: (context) => fixHazard(context, hazard),
  };
}
