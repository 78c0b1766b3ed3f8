// Each file of tests/cases names the rule that must report it, and exports a `check()` of the right behaviour.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { fixText } from "../../codemods/engine/fix.js";
import { ROOT } from "../workspace.js";
import { moduleOf, RUNTIME, typeErrorsOf } from "./fixes/execute.js";
import { autofix, lint } from "./lint.js";

const STYLE_RULES = ["prefer-once-value", "prefer-injection", "require-private-constructor"];
const folder = path.join(ROOT, "tests/cases");
const cases = fs
  .readdirSync(folder, { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".ts"))
  .map((name) => {
    const text = fs.readFileSync(path.join(folder, name), "utf8");
    return { name, text, rule: /^\/\/ expect: (\S+)/.exec(text)?.[1] ?? "" };
  });

test.each(cases)("$name is reported by $rule", ({ text, rule }) => {
  const rules = lint(text, { preset: "all" }).map((each) => each.rule ?? "");
  const defects = rules.filter((each) => !STYLE_RULES.includes(each));
  expect(defects).toEqual(rule === "none" || STYLE_RULES.includes(rule) ? [] : [rule]);
  if (rule !== "none") expect(rules).toContain(rule);
});

const withRuntime = (allowUnsafe: boolean) => (text: string) =>
  fixText(text, { filename: "case.ts", runtime: { specifier: RUNTIME }, allowUnsafe }).text;

describe.each([
  { host: "eslint --fix", rewrite: (text: string) => autofix(text), atLeast: 21 },
  { host: "lazy-init fix", rewrite: withRuntime(false), atLeast: 25 },
  { host: "lazy-init fix --unsafe", rewrite: withRuntime(true), atLeast: 54 },
])("$host", ({ rewrite, atLeast }) => {
  const changed = cases
    .map((each) => ({ ...each, after: rewrite(each.text) }))
    .filter(({ text, after }) => text !== after);

  test("rewrites as many cases as it used to", () => {
    expect(changed.length).toBeGreaterThanOrEqual(atLeast);
  });

  test.each(changed)("$name behaves after its fix", async ({ after }) => {
    const { check } = moduleOf(after)(createRequire(import.meta.url)) as { check(): Promise<void> };
    await check();
    expect(rewrite(after)).toBe(after);
  });

  test("the results compile under strict", () => {
    const errors = typeErrorsOf(Object.fromEntries(changed.map(({ name, after }) => [path.basename(name), after])));
    expect(Object.entries(errors).filter(([, list]) => list.length > 0)).toEqual([]);
  });
});
