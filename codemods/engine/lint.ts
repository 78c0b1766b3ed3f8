import path from "node:path";
import type { FileAnalysis } from "../../rules/analysis/file.js";
import { definitions, type RuleLevels } from "../../rules/catalogue.js";
import { findingsOf, type Finding, type RuleDefinition } from "../../rules/define-rule.js";
import { isLeftOut } from "../../rules/race-options.js";
import { analyse, type AnalyseOptions } from "./analyse.js";
import { configuredByComments, disabledByComments } from "./comments.js";
import { assertNotMinified, withinStack } from "./limits.js";
import type { Dialect } from "./parse/parser.js";
import { scriptsOf, type Script } from "./script.js";

export interface LintOptions extends Omit<AnalyseOptions, "dialect"> {
  rules: RuleLevels;
}

export interface LintFinding {
  finding: Finding;
  definition: RuleDefinition;
  severity: "error" | "warning";
  isLeftOut: boolean;
}

/** A file has one script, unless it is a page. */
export interface LintedScript {
  script: Script;
  dialect: Dialect;
  file: FileAnalysis;
  /** In the order of the text, less those that a comment disables. */
  findings: LintFinding[];
  /** How many more there are that only repeat a read, and that the options leave out. */
  leftOutCount: number;
}

/** Runs the rules on a text. Throws a `SourceError`. A rewritten text must parse as it did `before`. */
export function lint(text: string, options: LintOptions, before?: readonly LintedScript[]): LintedScript[] {
  const filename = path.resolve(options.filename);
  const scripts = scriptsOf(text, filename);
  if (!before) assertNotMinified(scripts.flatMap(({ blocks }) => blocks.map((each) => text.slice(...each))).join(""));
  return scripts.map((script, index) => {
    const { file, dialect } = analyse(script, { ...options, filename, dialect: before?.[index]?.dialect });
    // A component's script is followed by code that stands for its markup.
    const all = withinStack(() => runRules(file, options.rules)).filter((each) => startOf(each) < text.length);
    const findings = all.filter((each) => !each.isLeftOut);
    return { script, dialect, file, findings, leftOutCount: all.length - findings.length };
  });
}

export function leftOutIn(scripts: readonly LintedScript[]): number {
  return scripts.reduce((sum, { leftOutCount }) => sum + leftOutCount, 0);
}

function runRules(file: FileAnalysis, given: RuleLevels): LintFinding[] {
  const levels = configuredByComments(given, file.source);
  const found: LintFinding[] = [];
  for (const definition of definitions) {
    const { level = "off", options } = levels[definition.name] ?? {};
    // The lazy state that a rule needs may be in another file, so `needsLazyState` spares none here.
    if (level === "off") continue;
    const severity = level === "error" ? "error" : "warning";
    for (const finding of findingsOf(definition, file, options))
      found.push({ finding, definition, severity, isLeftOut: isLeftOut(finding, options) });
  }
  if (found.length === 0) return found;
  const isDisabled = disabledByComments(file.source);
  const shown = found.filter((each) => !isDisabled(each.definition.name, startOf(each)));
  return shown.sort((a, b) => startOf(a) - startOf(b));
}

function startOf({ finding }: LintFinding): number {
  return finding.node.range[0];
}
