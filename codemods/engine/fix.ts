import type { FileAnalysis } from "../../rules/analysis/file.js";
import type { Node } from "../../rules/analysis/syntax/ast.js";
import { positionAt, type Position } from "../../rules/analysis/syntax/source.js";
import { rulesOf, type RuleLevels } from "../../rules/catalogue.js";
import { fixOf } from "../../rules/define-rule.js";
import { FixContext, type FixOptions } from "../../rules/fixes/text/context.js";
import { applyEdits, type TextEdit } from "../../rules/fixes/text/edits.js";
import type { Reason } from "../../rules/fixes/text/reasons.js";
import { isFix, type Fix, type FixResult } from "../../rules/fixes/text/result.js";
import { ecmaVersionsNear, languageLevelOf } from "../../rules/language-level.js";
import { SourceError, withinStack } from "./limits.js";
import { leftOutIn, lint, type LintedScript, type LintFinding, type LintOptions } from "./lint.js";

export interface FixTextOptions extends Omit<LintOptions, "rules">, FixOptions {
  /** By default, the recommended ones. */
  rules?: RuleLevels;
  /** In place of `runtime`, for a choice that depends on the parsed file. */
  runtimeFor?: (text: string, file: FileAnalysis) => FixOptions["runtime"];
  /** Give the places of what is left as they are in the input, for a result that will not be written. */
  placesInInput?: boolean;
}

/** A finding that is still there. */
export type Remainder = Position & Pick<LintFinding, "severity"> & { rule: string } & Obstacle;

type Obstacle =
  | { kind: "unsafe"; title: string; caveat?: string | undefined }
  | { kind: "left"; reason: Reason; at?: Position | undefined };

export interface FixOutcome {
  text: string;
  /** How many findings the rewrites have settled. */
  fixed: number;
  remaining: Remainder[];
  leftOutCount: number;
}

/** Only fixes that touch each other need another pass, so a file that takes this many is going in circles. */
const MAX_PASSES = 100;

/** Applies the rules' fixes until none is left. Every result has been parsed. Throws a `SourceError`. */
export function fixText(input: string, options: FixTextOptions): FixOutcome {
  const lintOptions: LintOptions = { rules: rulesOf("recommended"), ...options };
  const passes: TextEdit[][] = [];
  let text = input;
  let linted = lint(text, lintOptions);
  let fixed = 0;

  for (;;) {
    const plans = linted.filter(({ findings }) => findings.length > 0).map((each) => planOf(each, text, options));
    const edits = plans.flatMap((plan) => plan.edits);
    if (edits.length === 0) {
      const placeOf = options.placesInInput ? placesIn(input, passes) : placesIn(text, []);
      return {
        text,
        fixed,
        leftOutCount: leftOutIn(linted),
        remaining: plans.flatMap(({ results }) => results.map((each) => remainderOf(each, placeOf))),
      };
    }
    if (passes.length === MAX_PASSES) throw new SourceError("was left as it is: its rewrites do not come to an end");

    passes.push(edits);
    for (const plan of plans) fixed += plan.settled;
    text = applyEdits(text, edits);
    linted = lintRewritten(text, lintOptions, linted);
  }
}

/** What one pass can do in a script. */
interface Plan {
  results: (LintFinding & { result: FixResult })[];
  edits: TextEdit[];
  /** How many findings the edits settle. */
  settled: number;
}

function planOf({ file, script, findings }: LintedScript, text: string, options: FixTextOptions): Plan {
  const context = new FixContext(file, {
    runtime: options.runtimeFor?.(text, file),
    findLevel: () => languageLevelOf(file, ecmaVersionsNear(options.filename)),
    blocks: script.blocks,
    ...options,
  });
  const results = findings.map((each) => ({ ...each, result: withinStack(() => resultOf(each, context)) }));
  const offered = results.map(({ result }) => result).filter(isFix);
  const chosen = compatible(offered.filter(({ grade }) => grade === "safe" || options.allowUnsafe));
  const settled = offered.filter((fix) => chosen.has(fix)).length;
  return { results, edits: chosen.size > 0 ? context.editsOf([...chosen]) : [], settled };
}

function resultOf({ finding }: LintFinding, context: FixContext): FixResult {
  return finding.suggestOnly ? { reason: "needs-judgement" } : fixOf(finding, context);
}

/** As many fixes as can go together, the earlier first. Edits that merely touch are kept apart: their order matters. */
function compatible(fixes: readonly Fix[]): Set<Fix> {
  const chosen = new Set<Fix>();
  const taken = new Set<number>();
  for (const fix of new Set(fixes)) {
    const offsets = fix.edits.flatMap(({ range: [start, end] }) =>
      Array.from({ length: end - start + 1 }, (_, index) => start + index),
    );
    if (offsets.some((offset) => taken.has(offset))) continue;
    chosen.add(fix);
    for (const offset of offsets) taken.add(offset);
  }
  return chosen;
}

function lintRewritten(text: string, options: LintOptions, before: LintedScript[]): LintedScript[] {
  try {
    return lint(text, options, before);
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    throw new SourceError(`was left as it is, because its rewrite ${error.message}`);
  }
}

function remainderOf(
  { finding, definition, severity, result }: LintFinding & { result: FixResult },
  placeOf: (node: Node) => Position,
): Remainder {
  const obstacle: Obstacle = isFix(result)
    ? { kind: "unsafe", title: result.title, caveat: result.caveat }
    : { kind: "left", reason: result.reason, at: result.at && placeOf(result.at) };
  return { rule: definition.name, severity, ...placeOf(finding.node), ...obstacle };
}

/** Finds where a node was in `text`, before `passes` were applied to it. */
function placesIn(text: string, passes: readonly TextEdit[][]): (node: Node) => Position {
  const source = { text };
  const sorted = passes.map((edits) => edits.toSorted((a, b) => a.range[0] - b.range[0] || a.range[1] - b.range[1]));
  return (node) => positionAt(source, sorted.reduceRight(offsetBefore, node.range[0]));
}

/** An offset within new text goes to the start of the text that it replaced. */
function offsetBefore(offset: number, edits: readonly TextEdit[]): number {
  let growth = 0;
  for (const { range, text } of edits) {
    if (offset < range[0] + growth) break;
    if (offset < range[0] + growth + text.length) return range[0];
    growth += text.length - (range[1] - range[0]);
  }
  return offset - growth;
}
