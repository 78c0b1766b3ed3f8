// Each file of tests/cases exports a `check()` of the right behaviour. Its first line states the rule that reports it,
// each report's message id and line, and the hosts that rewrite it:
//   // expect: no-check-then-create lateValue:14; rewritten by eslint, fix, unsafe
// A second defect, which another rule reports, is written `no-ignored-init-args/slot:14`.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { fixText } from "../../codemods/engine/fix.js";
import { rulesOf } from "../../rules/catalogue.js";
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
    const [, rule = "", reports = "", hosts = ""] =
      /^\/\/ expect: ([\w-]+)([^;\n]*)(?:; rewritten by (.*))?/.exec(text) ?? [];
    return { name, text, rule, reports: reports.match(/\S+/g) ?? [], hosts: hosts.split(", ") };
  });

const withRuntime = (allowUnsafe: boolean) => (text: string) =>
  fixText(text, {
    rules: rulesOf("strict"),
    filename: "case.ts",
    runtime: { specifier: RUNTIME, hasSingleFlight: true },
    allowUnsafe,
  }).text;

/** `eslint --fix`, `lazy-init fix` and `lazy-init fix --unsafe`. */
const HOSTS = { eslint: (text: string) => autofix(text), fix: withRuntime(false), unsafe: withRuntime(true) };

function checkOf(text: string) {
  return (moduleOf(text)(createRequire(import.meta.url)) as { check: () => Promise<void> }).check;
}

test.each(cases)("$name is reported by $rule", ({ text, rule, reports }) => {
  const found = lint(text, { preset: "all" })
    .filter((each) => each.rule === rule || !STYLE_RULES.includes(each.rule ?? ""))
    .map((each) => `${each.rule} ${each.messageId}:${each.line}`);
  expect(found).toEqual(reports.map((each) => (each.includes("/") ? each.replace("/", " ") : `${rule} ${each}`)));
  expect(reports.length === 0).toBe(rule === "none");
});

const defects = cases.filter(({ rule }) => rule !== "none" && !STYLE_RULES.includes(rule));

test.each(defects)("$name fails its check as written", async ({ text }) => {
  const run = checkOf(text);
  await expect((async () => run())()).rejects.toThrow();
});

describe.each(Object.entries(HOSTS))("%s", (host, rewrite) => {
  const changed = cases
    .map((each) => ({ ...each, after: rewrite(each.text) }))
    .filter(({ text, after }) => text !== after);

  test("rewrites the cases that name it, and no others", () => {
    const naming = cases.filter(({ hosts }) => hosts.includes(host));
    expect(changed.map(({ name }) => name)).toEqual(naming.map(({ name }) => name));
  });

  test.each(changed)("$name behaves after its fix", async ({ after }) => {
    await checkOf(after)();
    expect(rewrite(after)).toBe(after);
  });

  test("the results compile under strict", () => {
    const errors = typeErrorsOf(Object.fromEntries(changed.map(({ name, after }) => [path.basename(name), after])));
    expect(Object.entries(errors).filter(([, list]) => list.length > 0)).toEqual([]);
  });
});
