import { keepsRejection } from "./analysis/hazards/rejections.js";
import { hazardsOf } from "./analysis/hazards/verdicts.js";
import { originOf } from "./analysis/model/uses.js";
import { defineRule, type Finding } from "./define-rule.js";
import { fixHazard } from "./fixes/choose.js";
import { replaceWrapper } from "./fixes/once/wrapper.js";
import { callName, lineOf, quote, slotName, targetName } from "./wording.js";

const messages = {
  "never-cleared":
    "`{{slot}}` keeps the promise of {{work}} even if it rejects, so later callers get the same failure and nothing tries again. Clear the slot when the promise rejects.",
  "cleared-on-success":
    "`{{slot}}` is cleared on line {{line}} only if {{work}} succeeds, so after a rejection later callers get the same failure. Clear it in a `finally`.",
  "cleared-too-early":
    "If {{work}} throws before its first `await`, line {{line}} clears `{{slot}}` before the rejected promise is stored, and later callers get the same failure. Clear it in a `.catch` on the promise.",
  wrapper:
    "`{{wrapper}}` remembers the promise of {{work}} even if it rejects, so later callers get the same failure and nothing tries again. Use {{remedy}}, which retries.",
};

type RejectionFinding = Finding<keyof typeof messages>;

export default defineRule({
  name: "no-cached-rejection",
  recommended: "warn",
  type: "problem",
  description: "Disallow cached promises that keep a failure for good",
  fixes: "unsafe",
  messages,
  needsLazyState: true,
  find(file) {
    const bySite = hazardsOf(file, "never-cleared", "cleared-on-success", "cleared-too-early").map(
      (hazard): RejectionFinding => {
        const { site, write, clear, kind } = hazard;
        const work = callName(file, write.value && originOf(file, write.value));
        return {
          node: site.guard.test,
          messageId: kind,
          data: {
            slot: write.slot.family === site.slot.family ? slotName(file, site) : targetName(file, write),
            work: work ? `\`${work}\`` : "its initialiser",
            line: lineOf(file, (clear ?? write).node),
          },
          marks: [
            { role: "test", label: "a rejected promise passes this test", node: site.guard.test },
            { role: "write", label: "stored here", node: write.node },
            ...(clear ? [{ role: "other" as const, label: "cleared here", node: clear.node }] : []),
          ],
          fix: (context) => fixHazard(context, hazard),
        };
      },
    );
    const byWrapper = file.wrappers.all
      .filter((wrapper) => keepsRejection(file, wrapper))
      .map((wrapper): RejectionFinding => ({
        node: wrapper.call.callee,
        messageId: "wrapper",
        data: {
          wrapper: quote(file, wrapper.call.callee),
          work: wrapper.wrapped.type === "Identifier" ? `\`${wrapper.wrapped.name}\`` : "this function",
          remedy: wrapper.keysOn === "nothing" ? "`onceValue`" : "`OnceMap`",
        },
        fix: (context) => replaceWrapper(context, wrapper),
      }));
    return [...bySite, ...byWrapper];
  },
});
