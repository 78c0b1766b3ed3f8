import parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import { describe, expect, test } from "vitest";
import plugin from "../../rules/index.js";

interface Options {
  filename?: string;
  settings?: object;
  ecmaVersion?: 2020;
  preset?: keyof typeof plugin.configs;
}

const linter = new Linter();

function configFor({ filename = "file.ts", settings, preset = "strict", ecmaVersion }: Options) {
  const languageOptions = /\.tsx?$/.test(filename) ? { parser } : { ecmaVersion: ecmaVersion ?? ("latest" as const) };
  const own = { files: [filename], languageOptions, settings: settings ? { "lazy-init": settings } : {} };
  return [own, plugin.configs[preset]];
}

export function lint(code: string, options: Options = {}) {
  const messages = linter.verify(code, configFor(options), options.filename ?? "file.ts");
  const fatal = messages.find((each) => each.fatal);
  if (fatal) throw new Error(`line ${fatal.line}: ${fatal.message}\n${code}`);
  return messages.map((each) => ({ ...each, rule: each.ruleId?.replace("lazy-init/", "") }));
}

/** What `eslint --fix` makes of some code. */
export function autofix(code: string, options: Options = {}) {
  return linter.verifyAndFix(code, configFor(options), options.filename ?? "file.ts").output;
}

interface Examples {
  /** Each gets one report, from this rule, and none from another. */
  reported: Record<string, string>;
  /** None gets a report of a defect. */
  silent: Record<string, string>;
}

export function describeRule(rule: string, { reported, silent }: Examples) {
  const reportsOn = (code: string) =>
    lint(code, { filename: /<\/|\/>/.test(code) ? "file.tsx" : "file.ts" })
      .map((each) => each.rule)
      .filter((each) => each === rule || each !== "prefer-once-value");
  describe(rule, () => {
    test.each(Object.entries(reported))("reports %s", (_, code) => expect(reportsOn(code)).toEqual([rule]));
    test.each(Object.entries(silent))("is silent on %s", (_, code) => expect(reportsOn(code)).toEqual([]));
  });
}
