import type { ESLint, Linter, Rule } from "eslint";
import { definitions, rulesOf, type Preset, type RuleLevel } from "./catalogue.js";
import { toRule } from "./define-rule.js";
import { PACKAGE } from "./package.js";

export interface Plugin extends ESLint.Plugin {
  meta: { name: string; version: string; namespace: string };
  rules: Record<string, Rule.RuleModule>;
  // Spelled out, so that the declaration file needs no types but ESLint's.
  configs: Record<"recommended" | "strict" | "all", Linter.Config> & {
    /** For `.eslintrc`, as `plugin:lazy-init/recommended-legacy`. */
    "recommended-legacy": { plugins: string[]; rules: NonNullable<Linter.Config["rules"]> };
  };
}

// ESLint and typescript-eslint describe the same rule object with types that do not accept each other.
const rules = Object.fromEntries(definitions.map((each) => [each.name, toRule(each) as unknown as Rule.RuleModule]));

const flat = { recommended: preset("recommended"), strict: preset("strict"), all: preset("all") };

const plugin: Plugin = {
  meta: { ...PACKAGE, namespace: "lazy-init" },
  rules,
  configs: { ...flat, "recommended-legacy": { plugins: ["lazy-init"], rules: { ...flat.recommended.rules } } },
};
for (const config of Object.values(flat)) config.plugins = { "lazy-init": plugin };

function preset(name: Preset): Linter.Config {
  const enabled = Object.entries(rulesOf(name)).filter(([, { level }]) => level !== "off");
  const entryOf = ({ level, options }: RuleLevel): Linter.RuleEntry => (options ? [level, options] : level);
  return {
    name: `lazy-init/${name}`,
    rules: Object.fromEntries(enabled.map(([rule, each]) => [`lazy-init/${rule}`, entryOf(each)])),
  };
}

export { plugin as default, plugin as "module.exports" };
