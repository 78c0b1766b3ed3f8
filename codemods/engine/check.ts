import type { Node } from "../../rules/analysis/syntax/ast.js";
import { positionAt, type Source } from "../../rules/analysis/syntax/source.js";
import type { Mark } from "../../rules/define-rule.js";
import type { Impact } from "../../rules/race-options.js";
import { anchorOf } from "./anchor.js";
import { leftOutIn, lint, type LintFinding, type LintOptions } from "./lint.js";

/** Lines and columns count from 1, columns in UTF-16 units. The end is exclusive. */
export interface Span {
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

/** A finding as plain data, which can leave the process that parsed the file. */
export interface Problem extends Span {
  /** Without the plugin's prefix. */
  rule: string;
  severity: "error" | "warning";
  message: string;
  /** Of a race. */
  impact?: Impact;
  /** What a baseline knows it by. */
  anchor: string;
  marks: (Span & Omit<Mark, "node">)[];
}

/** The problems of one text. Throws a `SourceError`. */
export function checkText(text: string, options: LintOptions): { problems: Problem[]; leftOutCount: number } {
  const scripts = lint(text, options);
  const problems = scripts.flatMap(({ file, findings }) => findings.map((each) => problemOf(each, file.source)));
  return { problems, leftOutCount: leftOutIn(scripts) };
}

function problemOf({ finding, definition, severity }: LintFinding, source: Source): Problem {
  const { node, messageId, data = {}, marks = [], impact } = finding;
  const template = definition.messages[messageId] ?? messageId;
  return {
    rule: definition.name,
    severity,
    message: template.replace(/\{\{\s*(\w+)\s*\}\}/g, (whole, name: string) => String(data[name] ?? whole)),
    ...(impact && { impact }),
    ...spanOf(source, node),
    anchor: anchorOf(node, source.text),
    marks: marks.map((mark) => ({ role: mark.role, label: mark.label, ...spanOf(source, mark.node) })),
  };
}

function spanOf(source: Source, { range }: Node): Span {
  const end = positionAt(source, range[1]);
  return { ...positionAt(source, range[0]), endLine: end.line, endColumn: end.column };
}
