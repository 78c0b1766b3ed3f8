import path from "node:path";
import { Linter, type ESLint, type Rule } from "eslint";
import type { FileAnalysis } from "../../rules/analysis/file.js";
import { toRule } from "../../rules/define-rule.js";
import { FileError } from "../cli/errors.js";
import { teamSettingsOf } from "../cli/packages.js";
import { dialectsOf } from "../engine/dialects.js";
import { scriptOf } from "../engine/script.js";

const RULE = "prefer-injection";

export interface Inspection<Result> {
  result: Result;
  /** The offsets that `watched` gave and at which a comment disables `prefer-injection`. */
  disabled: Set<number>;
}

/** Runs `read` on the rules' own analysis of a text. Throws a `FileError` if it does not parse. */
export function inspect<Result>(
  { fileName, text }: { fileName: string; text: string },
  read: (file: FileAnalysis) => Result,
  watched: (result: Result) => readonly number[] = () => [],
): Inspection<Result> {
  const filename = path.resolve(fileName);
  const outcomes: Inspection<Result>[] = [];
  const probe = toRule(
    {
      name: RULE,
      recommended: "off",
      description: "",
      type: "suggestion",
      messages: {},
      find: ({ source }) => [{ node: source.ast, messageId: "" }],
    },
    (_, file, context) => {
      const result = read(file);
      const offsets = watched(result);
      outcomes.push({ result, disabled: new Set(offsets) });
      for (const offset of offsets) {
        (context as unknown as Rule.RuleContext).report({
          loc: file.source.getLocFromIndex(offset),
          message: String(offset),
        });
      }
    },
  );
  const plugin = { rules: { [RULE]: probe } } as unknown as ESLint.Plugin;
  const script = scriptOf(text, filename);
  const team = teamSettingsOf(filename)?.values;
  // A project's own `onceValue` is taken at its word, since only its sharing matters here.
  const isOwn = !/lazy-init[-/]runtime/.test(text) && text.includes("onceValue") && team?.runtime === undefined;
  const settings = isOwn ? { once: ["onceValue"], ...team } : team;
  let failure: Linter.LintMessage | undefined;
  for (const dialect of dialectsOf(script, filename)) {
    const config: Linter.Config = {
      files: [(() => true) as unknown as string],
      plugins: { "lazy-init": plugin },
      languageOptions: dialect(),
      linterOptions: { reportUnusedDisableDirectives: "off" },
      settings: settings ? { "lazy-init": settings } : {},
      rules: { [`lazy-init/${RULE}`]: "error" },
    };
    const run = { filename, ruleFilter: ({ ruleId }: { ruleId: string }) => ruleId === `lazy-init/${RULE}` };
    const messages = new Linter({ cwd: path.parse(filename).root }).verify(
      script.code,
      [{ ignores: ["!**/node_modules/"] }, config],
      run,
    );
    const [outcome] = outcomes;
    for (const { message } of messages) outcome?.disabled.delete(Number(message));
    if (outcome) return outcome;
    failure ??= messages.find(({ fatal }) => fatal);
  }
  throw new FileError(
    filename,
    `does not parse at line ${String(failure?.line ?? 1)}: ${failure?.message.replace("Parsing error: ", "") ?? ""}`,
  );
}
