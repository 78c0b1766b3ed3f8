import { hazardsOf } from "./analysis/hazards/verdicts.js";
import { ignoredParameterOf } from "./analysis/hazards/wrapped.js";
import { defineRule, type Finding } from "./define-rule.js";
import { lineOf, quote, slotName } from "./wording.js";

const messages = {
  slot: "`{{slot}}` is made from `{{input}}` on line {{line}} by the first call only, so a later caller's `{{input}}` is silently ignored. Key the cache by every argument that shapes the value, reject a different value, or pass it in at start-up.",
  once: "`{{wrapper}}` runs this function for the first call only, so a later caller's `{{input}}` is silently ignored. Key the cache by it with `OnceMap`, or take the parameter away.",
  memoize:
    "`{{wrapper}}` tells calls apart by {{key}} only, so a later caller's `{{input}}` is silently ignored. Give it a key that includes `{{input}}`.",
};

type ArgumentFinding = Finding<keyof typeof messages>;

export default defineRule({
  name: "no-ignored-init-args",
  recommended: "warn",
  type: "problem",
  description: "Disallow lazy values that depend on the first caller's arguments",
  messages,
  needsLazyState: true,
  find(file) {
    const bySite = hazardsOf(file, "ignored-argument").map(({ site, input }): ArgumentFinding => ({
      node: site.guard.test,
      messageId: "slot",
      data: { slot: slotName(file, site), input: quote(file, input), line: lineOf(file, input) },
      marks: [
        { role: "test", label: "later callers stop here", node: site.guard.test },
        { role: "other", label: "only the first caller's counts", node: input },
      ],
    }));
    const byWrapper = file.wrappers.all.flatMap((wrapper): ArgumentFinding[] => {
      const parameter = ignoredParameterOf(file, wrapper);
      if (!parameter) return [];
      const { callee } = wrapper.call;
      const name = parameter.type === "AssignmentPattern" ? parameter.left : parameter;
      const key = wrapper.keysOn === "first" ? "their first argument" : "the parameters before any default or `...`";
      const data = {
        key,
        wrapper: quote(file, callee),
        input: name.type === "Identifier" ? name.name : quote(file, name),
      };
      return [{ node: callee, messageId: wrapper.keysOn === "nothing" ? "once" : "memoize", data }];
    });
    return [...bySite, ...byWrapper];
  },
});
