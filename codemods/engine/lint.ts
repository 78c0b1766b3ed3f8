import path from "node:path";
import { SourceCode, type Linter, type Rule } from "eslint";
import type { FileAnalysis } from "../../rules/analysis/file.js";
import { definitions, type RuleLevels } from "../../rules/catalogue.js";
import { toRule, type Finding, type RuleDefinition } from "../../rules/define-rule.js";
import { dialectsOf, parse, type Dialect } from "./dialects.js";
import { assertNotMinified, isOutOfStack, tooDeep } from "./limits.js";
import { mayReport } from "./screen.js";
import { scriptOf, type Script } from "./script.js";
import { verify } from "./verify.js";

export interface LintOptions {
  filename: string;
  rules: RuleLevels;
  /** As `settings["lazy-init"]` in an ESLint configuration. */
  settings?: Record<string, unknown> | undefined;
}

export interface LintFinding {
  finding: Finding;
  definition: RuleDefinition;
  severity: "error" | "warning";
  file: FileAnalysis;
}

export interface LintResult {
  /** In the order of the text, less those that a comment disables. */
  findings: LintFinding[];
  script: Script;
  dialect: Dialect;
}

/** What the rules have reported in the run under way. ESLint is told each one's index, and applies the comments. */
const reported: Omit<LintFinding, "severity">[] = [];

const rules = definitions.map((definition) => {
  const rule = toRule(definition, (finding, file, context) => {
    const index = reported.push({ finding, definition, file }) - 1;
    (context as unknown as Rule.RuleContext).report({ loc: finding.node.loc, message: String(index) });
  });
  return { definition, rule: rule as unknown as Rule.RuleModule };
});

const byName = Object.fromEntries(rules.map(({ definition, rule }) => [definition.name, rule]));

/** Runs the rules on a text. Throws a `SourceError`. With `dialect`, no other is tried. */
export function lint(text: string, options: LintOptions, dialect?: Dialect): LintResult {
  const filename = path.resolve(options.filename);
  const settings = options.settings ? { "lazy-init": options.settings } : {};
  const script = scriptOf(text, filename);
  if (!dialect) assertNotMinified(script.blocks.map((block) => text.slice(...block)).join(""));
  const [parsed, used] = parse(script.code, filename, dialect ? [dialect] : dialectsOf(script, filename));
  const host = { sourceCode: new SourceCode({ ...parsed, text: script.code }), filename, settings };
  const enabled = rules.flatMap(({ definition, rule }) =>
    options.rules[definition.name]?.level === "off" ? [] : rule,
  );
  try {
    // A comment may switch on a rule that the preset leaves off.
    const needsEslint =
      mayReport(enabled, host) ||
      script.code.includes("lazy-init/") ||
      Object.values(options.rules).some((each) => each.options);
    reported.length = 0;
    const messages = needsEslint ? verify(host, byName, options.rules) : [];
    return { findings: findingsOf(messages, text), script, dialect: used };
  } catch (error) {
    throw isOutOfStack(error) ? tooDeep() : error;
  }
}

function findingsOf(messages: readonly Linter.LintMessage[], text: string): LintFinding[] {
  const all = reported.splice(0);
  return messages.flatMap(({ ruleId, message, severity }): LintFinding[] => {
    const entry = ruleId?.startsWith("lazy-init/") ? all[Number(message)] : undefined;
    const isInFile = entry && entry.finding.node.range[0] < text.length;
    return isInFile ? [{ ...entry, severity: severity === 2 ? "error" : "warning" }] : [];
  });
}
