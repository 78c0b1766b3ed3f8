import { hazardsOf } from "./analysis/hazards/verdicts.js";
import { defineRule } from "./define-rule.js";
import { fixHazard } from "./fixes/choose.js";
import { lineOf, slotName } from "./wording.js";

export default defineRule({
  name: "no-falsy-sentinel",
  recommended: "warn",
  type: "problem",
  description: 'Disallow guards that take a falsy or void result for "not yet"',
  fixes: "unsafe",
  messages: {
    "falsy-result":
      'Line {{line}} can store `{{value}}` in `{{slot}}`, which this test reads as "not yet", so the work is done again on every call. Let only `undefined` or `null` mean "not yet", and test with `??=` or `== null`.',
    "void-result":
      'The function on line {{line}} returns nothing, so `{{slot}}` still reads as "not yet" after it has run, and it runs again on every call. Keep a separate flag, or use `onceFunc`.',
  },
  needsLazyState: true,
  find: (file) =>
    hazardsOf(file, "falsy-result", "void-result").map((hazard) => {
      const { site, write, value, kind, initialiser } = hazard;
      return {
        node: site.guard.test,
        messageId: kind,
        data: { slot: slotName(file, site), value, line: lineOf(file, initialiser ?? write.node) },
        marks: [
          { role: "test", label: `${value} fails this test`, node: site.guard.test },
          { role: "write", label: "stored here", node: write.node },
        ],
        fix: (context) => fixHazard(context, hazard),
      };
    }),
});
