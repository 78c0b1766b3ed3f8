import { Comments, type Stretch } from "./comments.js";
import { insertAt, type TextEdit } from "./edits.js";

/** How many lines show a file's habits. */
const SAMPLE = 400;

/** Comments that lose their meaning below an import. */
const SPEAKS_FOR_FILE =
  /^\/\s*<reference|@(ts-nocheck|ts-check|flow|jsx\w*|license|file\w*|module|\w+-environment)\b|copyright|SPDX|^\s*(eslint|global|eslint-disable|eslint-env)(\s|\*\/|$)/i;

/** What `Layout` needs of a file. Any parser's tree can supply it. */
export interface Specimen {
  text: string;
  comments: readonly Stretch[];
  /** Some statements that may end in a semicolon. */
  statements: readonly Stretch[];
  strings: () => readonly Stretch[];
}

/** How a file is written, so that new code looks like the code around it. */
export class Layout {
  readonly text: string;
  readonly comments: Comments;
  readonly newline: string;
  /** One level of indentation. */
  readonly step: string;
  readonly semicolon: ";" | "";
  readonly #strings: Specimen["strings"];
  #longest: number | undefined;

  constructor({ text, comments, statements, strings }: Specimen) {
    this.text = text;
    this.comments = new Comments(text, comments);
    this.newline = /\r?\n/.exec(text)?.[0] ?? "\n";
    this.step = stepOf(text);
    this.semicolon = isMostly(statements, ({ range }) => text[range[1] - 1] !== ";") ? "" : ";";
    this.#strings = strings;
  }

  quoted(value: string): string {
    const escaped = JSON.stringify(value).slice(1, -1);
    return isMostly(this.#strings(), ({ range }) => this.text[range[0]] === "'")
      ? `'${escaped.replaceAll("'", "\\'")}'`
      : `"${escaped}"`;
  }

  /** The column past which a list is broken into lines. */
  get width(): number {
    return [80, 100].find((width) => this.#longestCode <= width) ?? 120;
  }

  /** Whether the file keeps to a width at all, as one that a formatter has written does. */
  get isWrapped(): boolean {
    return this.#longestCode <= 120;
  }

  fits(line: string): boolean {
    return columnsOf(line) <= this.width;
  }

  /** The parameters of an arrow function that has one or none. */
  parameters(name: string): string {
    const count = (pattern: RegExp): number => this.text.match(pattern)?.length ?? 0;
    return name !== "" && count(/[(=,] ?[\w$]+ =>/g) > count(/\([\w$]+\) =>/g) ? name : `(${name})`;
  }

  /** A call with each argument on lines of its own. */
  brokenCall(callee: string, given: readonly string[][]): string[] {
    const count = (pattern: RegExp): number => this.text.match(pattern)?.length ?? 0;
    const endsBare = count(/[^,\s(]\r?\n\s*\)[;,]?\r?\n/g) > count(/,\r?\n\s*\)/g);
    const lines = given.flatMap((each, index) =>
      each.map((line, at) => (at === each.length - 1 && !(endsBare && index === given.length - 1) ? `${line},` : line)),
    );
    return [`${callee}(`, ...lines.map((line) => line && `\t${line}`), ")"];
  }

  get #longestCode(): number {
    return (this.#longest ??= this.text
      .split(/\r?\n/)
      .reduce((most, line) => (canBeBroken(line) ? Math.max(most, columnsOf(line)) : most), 0));
  }

  lineStart(offset: number): number {
    return offset === 0 ? 0 : this.text.lastIndexOf("\n", offset - 1) + 1;
  }

  lineBreaksIn(start: number, end: number): number {
    return this.text.slice(start, end).split("\n").length - 1;
  }

  /** The indentation of the line on which a node starts. The space that aligns the end of a block comment is none. */
  indentOf({ range }: Stretch): string {
    return /^[ \t]*(?= \*\/)|^[ \t]*/.exec(this.text.slice(this.lineStart(range[0]), range[0]))?.[0] ?? "";
  }

  startsLine(node: Stretch): boolean {
    return this.lineStart(node.range[0]) + this.indentOf(node).length === node.range[0];
  }

  /** Joins lines for a place whose first line is indented already. A leading tab stands for one level. */
  lines(indent: string, lines: readonly string[]): string {
    const expanded = lines.map((line) => line.replace(/^\t+/, (tabs) => this.step.repeat(tabs.length)));
    return expanded.map((line, index) => (index === 0 || line === "" ? line : indent + line)).join(this.newline);
  }

  /** The end of a node, or of the comments that follow it on its last line. */
  endWithComments({ range: [, end] }: Stretch): number {
    const next = this.comments.all.find(({ range }) => range[0] >= end);
    return next && /^[ \t]*$/.test(this.text.slice(end, next.range[0])) ? this.endWithComments(next) : end;
  }

  /** The start of a node, or of the comments on the lines right above it. */
  startWithComments({ range: [start] }: Stretch): number {
    const above = this.comments.before(start).at(-1);
    const isAttached = above && this.lineBreaksIn(above.range[1], start) < 2 && this.startsLine(above);
    return isAttached && !this.text.startsWith("#!", above.range[0]) ? this.startWithComments(above) : start;
  }

  /** As `startWithComments` for a file's first statement, but below the comments that speak for the whole file. */
  startBelowHeader(first: Stretch): number {
    const comments = this.comments.before(first.range[0]);
    const attached = this.startWithComments(first);
    const header = comments.findLast(
      ({ range }) => range[0] >= attached && SPEAKS_FOR_FILE.test(this.text.slice(range[0] + 2, range[1])),
    );
    if (!header) return attached;
    // A licence in `//` comments goes on for many lines after the one that names it.
    const isLicence = /^\/\/.*(copyright|licen[sc]e)/i.test(this.text.slice(...header.range));
    const rest = comments.slice(comments.indexOf(header) + 1);
    return (rest.find(({ range }) => !isLicence || !this.text.startsWith("//", range[0])) ?? first).range[0];
  }

  /** Adds statements or class members after one, on lines of their own. */
  insertAfter(node: Stretch, lines: readonly string[]): TextEdit {
    const indent = this.indentOf(node);
    return insertAt(
      this.endWithComments(node),
      this.newline + (lines[0] === "" ? "" : indent) + this.lines(indent, lines),
    );
  }

  /** Adds statements or class members before one and its comments. */
  insertBefore(node: Stretch, lines: readonly string[]): TextEdit {
    const indent = this.indentOf(node);
    return insertAt(this.startWithComments(node), this.lines(indent, lines) + this.newline + indent);
  }
}

function isMostly<Item>(items: readonly Item[], holds: (item: Item) => boolean): boolean {
  return items.filter(holds).length * 2 > items.length;
}

/** The most common increase in indentation after a line that opens a block. */
function stepOf(text: string): string {
  const opening = text.search(/\{\r?\n/);
  const lines = text.slice(text.lastIndexOf("\n", opening) + 1).split(/\r?\n/, SAMPLE);
  const counts = new Map<string, number>();
  const indentOf = (line: string): string => /^[ \t]*/.exec(line)?.[0] ?? "";
  for (const [index, line] of lines.entries()) {
    if (!line.endsWith("{")) continue;
    const [outer, inner] = [indentOf(line), indentOf(lines[index + 1] ?? "")];
    if (inner.length <= outer.length || !inner.startsWith(outer)) continue;
    const step = inner.slice(outer.length);
    counts.set(step, (counts.get(step) ?? 0) + 1);
  }
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? "  ";
}

function columnsOf(line: string): number {
  return line.replaceAll("\t", "  ").length;
}

/** A formatter leaves a long comment, import or string as it is, so such a line says nothing of the width. */
function canBeBroken(line: string): boolean {
  return line.length <= 80 || !/\/\/|\/\*|^\s*(\*|import |export .* from )|`|"[^"]{30,}"|'[^']{30,}'/.test(line);
}
