import fc from "fast-check";
import { expect, it } from "vitest";
import { checkText } from "../../codemods/engine/check.js";
import { fixText } from "../../codemods/engine/fix.js";
import { programs } from "./programs.js";

const numRuns = Number(process.env.PROGRAMS ?? 150);

it.each(["a.jsx", "a.tsx"])("no rule or fix throws on a generated %s, and every rewrite parses", (filename) => {
  const rules = new Set<string>();
  const property = fc.property(programs, (text) => {
    for (const { rule } of checkText(text, { filename, preset: "all" })) rules.add(rule);
    fixText(text, { filename, allowUnsafe: true, runtime: { specifier: "./lazy-init-runtime.js" } });
  });
  fc.assert(property, { seed: filename.charCodeAt(2), numRuns });
  // The programs must reach the rules for the absence of errors to mean anything.
  expect(rules.size).toBeGreaterThan(4);
});
