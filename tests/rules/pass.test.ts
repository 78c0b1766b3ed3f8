import { Linter } from "eslint";
import { expect, test } from "vitest";
import plugin from "../../rules/index.js";

const CODE = `let db; export async function get() { if (!db) db = await open(); return db; }
let all; export const list = () => (all ??= new Map());`;

const RACE = ["lateValue", 1];
const SINGLETON = ["handWritten", 2];

const rulesOf = (messages: Linter.LintMessage[]) =>
  messages.map(({ ruleId, severity, messageId, line }) => [ruleId, severity, messageId, line]);

test("each rule reports under its own name and severity", () => {
  const rules = { "a/prefer-once-value": 1, "a/no-check-then-create": 2 } as const;
  expect(rulesOf(new Linter().verify(CODE, { plugins: { a: plugin }, rules }))).toEqual([
    ["a/no-check-then-create", 2, ...RACE],
    ["a/prefer-once-value", 1, ...SINGLETON],
  ]);
});

test("a rule that is configured under two names reports under both", () => {
  const rules = { "a/no-check-then-create": 2, "b/no-check-then-create": 1, "a/prefer-once-value": 1 } as const;
  expect(rulesOf(new Linter().verify(CODE, { plugins: { a: plugin, b: plugin }, rules })).sort()).toEqual([
    ["a/no-check-then-create", 2, ...RACE],
    ["a/prefer-once-value", 1, ...SINGLETON],
    ["b/no-check-then-create", 1, ...RACE],
  ]);
});

test.each([
  ["the same rule", "a/no-check-then-create", RACE],
  ["another rule", "a/prefer-once-value", SINGLETON],
])("a tree whose walk threw can be linted again with %s", (_, next, report) => {
  const fail = () => {
    throw new Error("a rule of another plugin");
  };
  const plugins = { a: plugin, other: { rules: { throws: { create: () => ({ IfStatement: fail }) } } } };
  const linter = new Linter();
  linter.verify(CODE, {});
  const source = linter.getSourceCode();
  const throwing = { "a/no-check-then-create": 2, "other/throws": 2 } as const;
  expect(() => linter.verify(source, { plugins, rules: throwing })).toThrow("another plugin");
  expect(rulesOf(linter.verify(source, { plugins, rules: { [next]: 2 } }))).toEqual([[next, 2, ...report]]);
});
