import { hazardsOf } from "./analysis/hazards.js";
import { defineRule } from "./define-rule.js";
import { fixHazard } from "./fixes/choose.js";
import { lineOf, slotName } from "./wording.js";

export default defineRule({
  name: "prefer-once-value",
  recommended: "warn",
  type: "suggestion",
  description: "Prefer `onceValue` to a hand-written check-then-create singleton",
  fixes: "safe",
  messages: {
    handWritten:
      "`{{slot}}` is hand-written once-state: tested here, filled on line {{line}}, and open to any write in its scope. Say it with `onceValue`, or inject the instance.",
  },
  find: (file) =>
    hazardsOf(file, "hand-written").map((hazard) => {
      const { site, write } = hazard;
      return {
        node: site.guard.test,
        messageId: "handWritten",
        data: { slot: slotName(file, site), line: lineOf(write.node) },
        marks: [
          { role: "test", label: "tested here", node: site.guard.test },
          { role: "write", label: "filled here", node: write.node },
        ],
        fix: (context) => fixHazard(context, hazard),
      };
    }),
});
