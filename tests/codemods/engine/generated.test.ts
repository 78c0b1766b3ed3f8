import { Linter } from "eslint";
import fc from "fast-check";
import { expect, it } from "vitest";
import { checkText } from "../../../codemods/engine/check.js";
import { fixText } from "../../../codemods/engine/fix.js";
import { rulesOf } from "../../../rules/catalogue.js";
import plugin from "../../../rules/index.js";
import { programs } from "./programs.js";

const numRuns = Number(process.env.PROGRAMS ?? 150);

it.each(["a.jsx", "a.tsx"])("no rule or fix throws on a generated %s, and every rewrite parses", (filename) => {
  const rules = new Set<string>();
  const property = fc.property(programs, (text) => {
    for (const { rule } of checkText(text, { filename, rules: rulesOf("all") }).problems) rules.add(rule);
    fixText(text, { filename, allowUnsafe: true, runtime: { specifier: "./lazy-init-runtime.js" } });
  });
  fc.assert(property, { seed: filename.charCodeAt(2), numRuns });
  // The programs must reach the rules for the absence of errors to mean anything.
  const core = ["no-cached-rejection", "no-check-then-create", "no-racy-has-run", "prefer-once-value"];
  expect(core.filter((rule) => !rules.has(rule))).toEqual([]);
});

it("finds what ESLint finds with the plugin", () => {
  const config = [
    plugin.configs.all,
    { files: ["*.jsx"], languageOptions: { parserOptions: { ecmaFeatures: { jsx: true } } } },
  ];
  const property = fc.property(programs, (text) => {
    const expected = new Linter().verify(text, config, "a.jsx").map(({ line, message }) => ({ line, message }));
    expect(checkText(text, { filename: "a.jsx", rules: rulesOf("all") }).problems).toMatchObject(expected);
  });
  fc.assert(property, { seed: 1, numRuns });
});
