import parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import { describe, expect, test } from "vitest";
import plugin from "../../rules/index.js";

interface Options {
  filename?: string;
  settings?: object;
  ecmaVersion?: 2020;
  preset?: "recommended" | "strict" | "all";
  /** In place of a preset's rules, by id. */
  rules?: Linter.RulesRecord;
}

const linter = new Linter();

function configFor({ filename = "file.ts", settings, preset = "strict", rules, ecmaVersion }: Options) {
  const languageOptions = /\.tsx?$/.test(filename) ? { parser } : { ecmaVersion: ecmaVersion ?? ("latest" as const) };
  const own = { files: [filename], languageOptions, settings: settings ? { "lazy-init": settings } : {} };
  return [own, { ...plugin.configs[preset], ...(rules && { rules }) }];
}

export function lint(code: string, options: Options = {}) {
  const messages = linter.verify(unmarked(code), configFor(options), options.filename ?? "file.ts");
  const fatal = messages.find((each) => each.fatal);
  if (fatal) throw new Error(`line ${fatal.line}: ${fatal.message}\n${code}`);
  return messages.map((each) => ({ ...each, rule: each.ruleId?.replace("lazy-init/", "") }));
}

/** What `eslint --fix` makes of some code. */
export function autofix(code: string, options: Options = {}) {
  return linter.verifyAndFix(unmarked(code), configFor(options), options.filename ?? "file.ts").output;
}

/** Stands in a test's code just before the node that is reported. */
const MARK = "/*!*/";

const unmarked = (code: string) => code.replaceAll(MARK, "");

/** The line and column of each mark, in the code without its marks. */
function marksIn(code: string) {
  const pieces = code.split(MARK);
  return pieces.slice(1).map((_, index) => {
    const lines = pieces
      .slice(0, index + 1)
      .join("")
      .split("\n");
    return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
  });
}

/** What a test states of each report. */
export function reportsOn(code: string, options: Options = {}) {
  return lint(code, options).map(({ rule, messageId, line, column }) => ({ rule, messageId, line, column }));
}

/** The reports that marked code calls for: one at each mark. */
export function expectedOn(code: string, rule: string, messageId: string) {
  const marks = marksIn(code);
  if (marks.length === 0) throw new Error(`Put ${MARK} before the reported node:\n${code}`);
  return marks.map((place) => ({ rule, messageId, ...place }));
}

interface Examples {
  /** By message id, then by title. Each gets that report at its mark, and none from another rule. */
  reported: Record<string, Record<string, string>>;
  /** None gets a report of a defect. A mark from a shared template means nothing here. */
  silent: Record<string, string>;
}

export function describeRule(rule: string, { reported, silent }: Examples) {
  const defectsIn = (code: string) =>
    reportsOn(code, { filename: /<\/|\/>/.test(code) ? "file.tsx" : "file.ts" }).filter(
      (each) => each.rule === rule || each.rule !== "prefer-once-value",
    );
  describe(rule, () => {
    for (const [messageId, examples] of Object.entries(reported)) {
      test.each(Object.entries(examples))(`reports ${messageId} for %s`, (_, code) => {
        expect(defectsIn(code)).toEqual(expectedOn(code, rule, messageId));
      });
    }
    test.each(Object.entries(silent))("is silent on %s", (_, code) => expect(defectsIn(code)).toEqual([]));
  });
}

/** Some code after the first suggestion of its first report. */
export function suggested(code: string, options: Options = {}) {
  const [text, fix] = [unmarked(code), lint(code, options)[0]?.suggestions?.[0]?.fix];
  return fix && text.slice(0, fix.range[0]) + fix.text + text.slice(fix.range[1]);
}
