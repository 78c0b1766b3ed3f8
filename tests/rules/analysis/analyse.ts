import parser from "@typescript-eslint/parser";
import { Linter, type Rule } from "eslint";
import { expect } from "vitest";
import type { FileAnalysis } from "../../../rules/analysis/file.js";
import { toRule } from "../../../rules/define-rule.js";

/** The analysis that each of `count` rules is given for one file. */
export function analyse(code: string, count = 1) {
  const seen: FileAnalysis[] = [];
  const find = (file: FileAnalysis) => (seen.push(file), []);
  const names = Array.from({ length: count }, (_, index) => `probe${index}`);
  const rule = (name: string) =>
    toRule({ name, recommended: "off", type: "problem", description: "", messages: {}, find });
  const plugins = {
    p: { rules: Object.fromEntries(names.map((name) => [name, rule(name) as unknown as Rule.RuleModule])) },
  };
  const rules = Object.fromEntries(names.map((name) => [`p/${name}`, "error" as const]));
  expect(new Linter().verify(code, { languageOptions: { parser }, plugins, rules })).toEqual([]);
  return seen;
}

/** The analysis of some code, and its first site. */
export function siteIn(code: string) {
  const [file] = analyse(code);
  return { file, site: file.sites.where(() => true)[0] };
}
