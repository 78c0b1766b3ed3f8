import { expect, it } from "vitest";
import { choiceOfFlags, rulesFor, type RuleFlags } from "../../../codemods/workspace/rule-choice.js";
import { workspace } from "../../setup.js";

function rulesWith(settings: object, flags: RuleFlags = {}) {
  const project = workspace({ "package.json": { "lazy-init": settings } });
  return rulesFor(project.path("src/a.js"), choiceOfFlags(flags));
}

const RULE = "prefer-once-value";

it.each<[object, RuleFlags, string]>([
  [{}, {}, "warn"],
  [{ preset: "strict" }, {}, "error"],
  [{ preset: "strict" }, { preset: "recommended" }, "warn"],
  [{ rules: { [`lazy-init/${RULE}`]: 0 } }, { preset: "all" }, "off"],
  [{ rules: { [RULE]: "off" } }, { rule: `${RULE}=error` }, "error"],
  [{}, { rule: [`${RULE}=error`, `lazy-init/${RULE}=off`] }, "off"],
])("%j and the flags %j give %s", (settings, flags, level) => {
  expect(rulesWith(settings, flags)[RULE].level).toBe(level);
});

it("keeps a rule's options when a flag changes its level", () => {
  const settings = { rules: { "prefer-injection": ["warn", { allow: ["Db"] }] } };
  expect(rulesWith(settings, { rule: "prefer-injection=error" })["prefer-injection"]).toEqual({
    level: "error",
    options: { allow: ["Db"] },
  });
});

it.each<[object, RuleFlags, string]>([
  [{}, { rule: RULE }, "needs a level"],
  [{}, { rule: `${RULE}=on` }, 'cannot be "on". The levels are off, warn, error'],
  [{}, { rule: "constructor=off" }, 'there is no rule "constructor"'],
  [{ preset: "most" }, {}, "The presets are recommended, strict, all"],
  [{ rule: {} }, {}, "preset, rules"],
  [{ rules: [RULE] }, {}, '"rules" must be an object'],
  [{ rules: { [RULE]: true } }, {}, "cannot be true"],
  [{ rules: { [RULE]: ["warn", {}] } }, {}, "has no options"],
  [{ rules: { "prefer-injection": ["warn", { alow: [] }] } }, {}, 'no option "alow". Use allow'],
  [{ rules: { "prefer-injection": ["warn", { allow: "Db" }] } }, {}, "must be a list of names"],
])("refuses %j with the flags %j", (settings, flags, message) => {
  expect(() => rulesWith(settings, flags)).toThrow(message);
});
