import ts from "typescript";
import { subtreeOf } from "../program/syntax.js";

/** How a file is written, read from the compiler's tree as `Layout` reads it from ESLint's. */
export class Style {
  readonly newline: string;
  /** One level of indentation. */
  readonly step: string;
  readonly semicolon: ";" | "";
  /** The column past which a list is broken into lines. */
  readonly width: number;
  readonly #quote: string;
  readonly #text: string;

  constructor(file: ts.SourceFile) {
    const { text } = file;
    const lines = text.split(/\r?\n/);
    const nodes = subtreeOf(file);
    const isMostly = (all: ts.Node[], holds: (node: ts.Node) => boolean): boolean =>
      all.filter(holds).length * 2 > all.length;
    const statements = nodes.filter(
      (node) =>
        ts.isImportDeclaration(node) ||
        ts.isVariableStatement(node) ||
        ts.isExpressionStatement(node) ||
        ts.isReturnStatement(node),
    );
    this.#text = text;
    this.newline = /\r?\n/.exec(text)?.[0] ?? "\n";
    const firstInner = file.statements.flatMap((each) => /\{\r?\n\s*?^([ \t]+)[^\s*]/m.exec(each.getText())?.[1] ?? []);
    this.step = firstInner[0] ?? "  ";
    this.semicolon = isMostly(statements, ({ end }) => text[end - 1] !== ";") ? "" : ";";
    this.#quote = isMostly(nodes.filter(ts.isStringLiteral), ({ end }) => text[end - 1] === "'") ? "'" : '"';
    this.width = [80, 100].find((width) => lines.every(({ length }) => length <= width)) ?? 120;
  }

  quoted(value: string): string {
    return this.#quote + value.replaceAll(this.#quote, `\\${this.#quote}`) + this.#quote;
  }

  /** The text of the line at an offset, up to that offset. */
  lineBefore(offset: number): string {
    return this.#text.slice(offset === 0 ? 0 : this.#text.lastIndexOf("\n", offset - 1) + 1, offset);
  }

  lineAfter(offset: number): string {
    return /.*/y.exec(this.#text.slice(offset, offset + 500))?.[0] ?? "";
  }

  indentOf(node: ts.Node): string {
    return /^[ \t]*/.exec(this.lineBefore(node.getStart()))?.[0] ?? "";
  }

  startsLine(node: ts.Node): boolean {
    return this.lineBefore(node.getStart()).trim() === "";
  }

  /** The start of a node, or of the comments on the lines right above it. */
  startWithComments(node: ts.Node): number {
    let start = node.getStart();
    for (const { pos, end } of (ts.getLeadingCommentRanges(this.#text, node.pos) ?? []).toReversed()) {
      if (/\n\s*\n/.test(this.#text.slice(end, start)) || this.lineBefore(pos).trim() !== "") break;
      start = pos;
    }
    return start;
  }

  /** The end of a node, or of the comments that follow it on its last line. */
  endWithComments(end: number): number {
    return ts.getTrailingCommentRanges(this.#text, end)?.at(-1)?.end ?? end;
  }

  /** Joins pieces of code, each of any number of lines, for a place whose first line is indented already. */
  lines(indent: string, pieces: readonly string[]): string {
    return pieces
      .map((piece, index) => (index === 0 || piece === "" ? "" : indent) + this.shifted(piece, "", indent))
      .join(this.newline);
  }

  /** `head {`, the indented body and `}`, as one piece. */
  block(head: string, body: readonly string[]): string {
    return body.length === 0
      ? `${head} {}`
      : [`${head} {`, this.step + this.lines(this.step, body), "}"].join(this.newline);
  }

  /** Changes the indentation of all lines but the first, except within template literals. */
  shifted(code: string, from: string, to: string): string {
    if (!code.includes("\n")) return code;
    const literals = code.includes("`")
      ? subtreeOf(ts.createSourceFile("piece.ts", code, ts.ScriptTarget.Latest, true)).filter(ts.isTemplateLiteral)
      : [];
    return code.replace(/\r?\n([ \t]*)(?=(.?))/g, (whole, indent: string, next: string, offset: number) => {
      if (literals.some((each) => each.getStart() <= offset && offset < each.end)) return whole;
      return this.newline + (next === "" ? "" : to + (indent.startsWith(from) ? indent.slice(from.length) : indent));
    });
  }
}
