import path from "node:path";
import { Linter, type Rule } from "eslint";
import type { RuleLevels } from "../../rules/catalogue.js";

/** A parsed file, as a rule sees it. */
export type Host = Pick<Rule.RuleContext, "sourceCode" | "filename" | "settings">;

/** Runs rules of ours, given by their bare names, in ESLint, so that the file's comments apply. */
export function verify(
  { sourceCode, filename, settings }: Host,
  rules: Record<string, Rule.RuleModule>,
  levels: RuleLevels,
): Linter.LintMessage[] {
  const { text, ast, scopeManager, visitorKeys } = sourceCode;
  const config: Linter.Config[] = [
    { ignores: ["!**/node_modules/"] },
    {
      files: [(() => true) as unknown as string],
      plugins: { "lazy-init": { rules } },
      languageOptions: { parser: { parseForESLint: () => ({ ast, scopeManager, visitorKeys }) } },
      linterOptions: { reportUnusedDisableDirectives: "off" },
      settings,
      rules: Object.fromEntries(
        Object.entries(levels).map(([name, { level, options }]) => [
          `lazy-init/${name}`,
          options ? [level, options] : level,
        ]),
      ),
    },
  ];
  // ESLint's types lack `ruleFilter`. Without it, a comment could switch on a rule that is not ours.
  const run = { filename, ruleFilter: ({ ruleId }: { ruleId: string }) => ruleId.startsWith("lazy-init/") };
  return new Linter({ cwd: path.parse(filename).root }).verify(text, config, run);
}
