import path from "node:path";
import { Linter, type ESLint, type Rule } from "eslint";
import type { FileAnalysis } from "../../rules/analysis/file.js";
import { definitions, severityIn, type Preset } from "../../rules/catalogue.js";
import { toRule, type Finding, type RuleDefinition } from "../../rules/define-rule.js";
import { dialectsOf, type Dialect } from "./dialects.js";
import { assertNotMinified, MAX_DEPTH, SourceError, tooDeep } from "./limits.js";
import { scriptOf, type Script } from "./script.js";

export interface LintOptions {
  filename: string;
  preset: Preset;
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

const rules = definitions.map((definition): [string, unknown] => [
  definition.name,
  toRule(definition, (finding, file, context) => {
    const index = reported.push({ finding, definition, file }) - 1;
    (context as unknown as Rule.RuleContext).report({ loc: finding.node.loc, message: String(index) });
  }),
]);

const depthLimit: Rule.RuleModule = {
  create() {
    let depth = 0;
    return {
      "*"() {
        if (++depth > MAX_DEPTH) throw new RangeError("call stack");
      },
      "*:exit"() {
        depth--;
      },
    };
  },
};

const plugins: Record<string, ESLint.Plugin> = {
  "lazy-init": { rules: Object.fromEntries(rules) as ESLint.Plugin["rules"] },
  limits: { rules: { depth: depthLimit } },
};

const OUT_OF_STACK = /call stack|stack space/i;

/** Runs the rules on a text. Throws a `SourceError`. With `dialect`, no other is tried. */
export function lint(text: string, options: LintOptions, dialect?: Dialect): LintResult {
  const script = scriptOf(text, options.filename);
  if (!dialect) assertNotMinified(script.blocks.map((block) => text.slice(...block)).join(""));
  let failure: Linter.LintMessage | undefined;
  for (const each of dialect ? [dialect] : dialectsOf(script, options.filename)) {
    const messages = verify(script.code, options, each);
    const fatal = messages.find((message) => message.fatal && message.message.startsWith("Parsing error"));
    if (!fatal) return { findings: findingsOf(messages, text), script, dialect: each };
    if (OUT_OF_STACK.test(fatal.message)) throw tooDeep();
    // The dialect that got furthest is the likeliest to be the file's own.
    if (!failure || fatal.line > failure.line) failure = fatal;
  }
  const place = failure?.line ? ` at line ${String(failure.line)}` : "";
  throw new SourceError(`does not parse${place}: ${failure?.message.replace("Parsing error: ", "") ?? ""}`);
}

function verify(code: string, { filename, preset, settings }: LintOptions, dialect: Dialect): Linter.LintMessage[] {
  const absolute = path.resolve(filename);
  const severities = definitions.map((each) => [`lazy-init/${each.name}`, severityIn(preset, each)] as const);
  const config: Linter.Config[] = [
    { ignores: ["!**/node_modules/"] },
    {
      files: [(() => true) as unknown as string],
      plugins,
      languageOptions: dialect(),
      linterOptions: { reportUnusedDisableDirectives: "off" },
      settings: settings ? { "lazy-init": settings } : {},
      rules: { "limits/depth": "error", ...Object.fromEntries(severities) },
    },
  ];
  // ESLint's types lack `ruleFilter`. Without it, a comment could switch on a rule that is not ours.
  const run = { filename: absolute, ruleFilter: ({ ruleId }: { ruleId: string }) => ruleId.includes("/") };
  reported.length = 0;
  try {
    return new Linter({ cwd: path.parse(absolute).root }).verify(code, config, run);
  } catch (error) {
    throw error instanceof RangeError && OUT_OF_STACK.test(error.message) ? tooDeep() : error;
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
