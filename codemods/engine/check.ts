import type { Node } from "../../rules/analysis/syntax/ast.js";
import type { Mark } from "../../rules/define-rule.js";
import { anchorOf } from "./anchor.js";
import { lint, type LintFinding, type LintOptions } from "./lint.js";

/** Lines and columns count from 1, columns in UTF-16 units. The end is exclusive. */
export interface Span {
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

/** A finding as plain data, which can leave the thread that parsed the file. */
export interface Problem extends Span {
  /** Without the plugin's prefix. */
  rule: string;
  severity: "error" | "warning";
  message: string;
  /** What a baseline knows it by. */
  anchor: string;
  marks: (Span & Omit<Mark, "node">)[];
}

/** The problems of one text. Throws a `SourceError`. */
export function checkText(text: string, options: LintOptions): Problem[] {
  return lint(text, options).findings.map((each) => ({
    ...problemOf(each),
    anchor: anchorOf(each.finding.node, text),
  }));
}

function problemOf({ finding, definition, severity }: LintFinding): Omit<Problem, "anchor"> {
  const { node, messageId, data = {}, marks = [] } = finding;
  const template = definition.messages[messageId] ?? messageId;
  return {
    rule: definition.name,
    severity,
    message: template.replace(/\{\{\s*(\w+)\s*\}\}/g, (whole, name: string) => String(data[name] ?? whole)),
    ...spanOf(node),
    marks: marks.map((mark) => ({ role: mark.role, label: mark.label, ...spanOf(mark.node) })),
  };
}

function spanOf({ loc: { start, end } }: Node): Span {
  return { line: start.line, column: start.column + 1, endLine: end.line, endColumn: end.column + 1 };
}
