import type { TSESLint, TSESTree } from "@typescript-eslint/utils";
import { descendantsOf, type Node, type Range } from "../analysis/ast.js";
import { insertAt, type TextEdit } from "./edits.js";

/** How many lines or tokens show a file's habits. */
const SAMPLE = 400;

/** How a file is written, so that new code looks like the code around it. */
export class Layout {
  readonly newline: string;
  /** One level of indentation. */
  readonly step: string;
  readonly semicolon: ";" | "";

  readonly #source: TSESLint.SourceCode;

  constructor(source: TSESLint.SourceCode) {
    const { text } = source;
    this.#source = source;
    this.newline = /\r?\n/.exec(text)?.[0] ?? "\n";
    this.step = stepOf(source.lines);
    this.semicolon = omitsSemicolons(source) ? "" : ";";
  }

  quoted(value: string): string {
    const strings = this.#source.ast.tokens.filter(({ type }) => type === "String").slice(0, SAMPLE);
    const escaped = JSON.stringify(value).slice(1, -1);
    return isMostly(strings, (each) => each.value.startsWith("'"))
      ? `'${escaped.replaceAll("'", "\\'")}'`
      : `"${escaped}"`;
  }

  lineStart(offset: number): number {
    return offset === 0 ? 0 : this.#source.text.lastIndexOf("\n", offset - 1) + 1;
  }

  /** The indentation of the line on which a node starts. */
  /** The space that aligns the end of a block comment is no indentation. */
  indentOf({ range }: { range: Range }): string {
    return /^[ \t]*(?= \*\/)|^[ \t]*/.exec(this.#source.text.slice(this.lineStart(range[0]), range[0]))?.[0] ?? "";
  }

  startsLine(node: { range: Range }): boolean {
    return this.lineStart(node.range[0]) + this.indentOf(node).length === node.range[0];
  }

  /** Joins lines for a place whose first line is indented already. A leading tab stands for one level. */
  lines(indent: string, lines: readonly string[]): string {
    const expanded = lines.map((line) => line.replace(/^\t+/, (tabs) => this.step.repeat(tabs.length)));
    return expanded.map((line, index) => (index === 0 || line === "" ? line : indent + line)).join(this.newline);
  }

  /** The end of a node, or of the comments that follow it on its last line. */
  endWithComments(node: Node): number {
    const comments = this.#source.getCommentsAfter(node).filter(({ loc }) => loc.start.line === node.loc.end.line);
    return (comments.at(-1) ?? node).range[1];
  }

  /** The start of a node, or of the comments on the lines right above it. */
  startWithComments(node: Node): number {
    let first: Node | TSESTree.Comment = node;
    for (const comment of this.#source.getCommentsBefore(node).toReversed()) {
      const isShebang = this.#source.text.startsWith("#!", comment.range[0]);
      if (comment.loc.end.line < first.loc.start.line - 1 || !this.startsLine(comment) || isShebang) break;
      first = comment;
    }
    return first.range[0];
  }

  /** Adds statements or class members after one, on lines of their own. */
  insertAfter(node: Node, lines: readonly string[]): TextEdit {
    const indent = this.indentOf(node);
    return insertAt(
      this.endWithComments(node),
      this.newline + (lines[0] === "" ? "" : indent) + this.lines(indent, lines),
    );
  }

  /** Adds statements or class members before one and its comments. */
  insertBefore(node: Node, lines: readonly string[]): TextEdit {
    const indent = this.indentOf(node);
    return insertAt(this.startWithComments(node), this.lines(indent, lines) + this.newline + indent);
  }
}

function isMostly<Item>(items: readonly Item[], holds: (item: Item) => boolean): boolean {
  return items.filter(holds).length * 2 > items.length;
}

function omitsSemicolons({ ast, text }: TSESLint.SourceCode): boolean {
  const statements: Node[] = [];
  descendantsOf(ast, (node) => {
    const isStatement = /^(Expression|Return|Throw)Statement$|^(Import|Variable)Declaration$/.test(node.type);
    if (isStatement && !node.parent?.type.startsWith("For")) statements.push(node);
    return statements.length < SAMPLE / 40;
  });
  return isMostly(statements, (each) => text[each.range[1] - 1] !== ";");
}

/** The most common increase in indentation after a line that opens a block. */
function stepOf(lines: readonly string[]): string {
  const counts = new Map<string, number>();
  const indentOf = (line: string): string => /^[ \t]*/.exec(line)?.[0] ?? "";
  const opening = lines.findIndex((line) => line.endsWith("{"));
  for (const [index, line] of lines.slice(0, opening + SAMPLE).entries()) {
    if (!line.endsWith("{")) continue;
    const [outer, inner] = [indentOf(line), indentOf(lines[index + 1] ?? "")];
    if (inner.length <= outer.length || !inner.startsWith(outer)) continue;
    const step = inner.slice(outer.length);
    counts.set(step, (counts.get(step) ?? 0) + 1);
  }
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? "  ";
}
