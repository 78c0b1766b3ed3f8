import ts from "typescript";
import type { Range } from "../../../rules/analysis/syntax/ast.js";
import { editList, type ListEdit } from "../../../rules/fixes/inject/lists.js";
import { applyEdits, type TextEdit } from "../../../rules/fixes/text/edits.js";
import type { Layout } from "../../../rules/fixes/text/layout.js";
import { rangeOf } from "../program/syntax.js";
import { codeLines, layoutOf, listOf, spanOf } from "./text.js";

/** Stands in for a removed statement until `closeGaps` takes its line out. Unicode never assigns it, so no source has it. */
export const GAP = "\ufdd0";

/** The edits to one file. An edit within a replaced range is dropped, so code can be edited first and moved later. */
export class Draft {
  readonly file: ts.SourceFile;
  readonly layout: Layout;
  readonly #edits: TextEdit[] = [];

  constructor(file: ts.SourceFile) {
    this.file = file;
    this.layout = layoutOf(file);
  }

  add(...edits: TextEdit[]): void {
    this.#edits.push(...edits);
  }

  insert(offset: number, text: string): void {
    this.add({ range: [offset, offset], text });
  }

  /** Ahead of all else that is inserted there, such as an `export`. */
  insertFirst(offset: number, text: string): void {
    this.#edits.unshift({ range: [offset, offset], text });
  }

  replace(target: ts.Node | Range, text: string): void {
    this.add({ range: "kind" in target ? rangeOf(target) : target, text });
  }

  /** The text of a range with the edits made so far, and with `extra` ones. */
  textOf(target: ts.Node | Range, extra: readonly TextEdit[] = []): string {
    const [start, end] = "kind" in target ? rangeOf(target) : target;
    const inside = [...this.#edits, ...extra].filter(({ range }) => start <= range[0] && range[1] <= end);
    return applyEdits(this.file.text.slice(start, end), outermost(inside), start);
  }

  /** The same as lines that can go elsewhere. */
  linesIn(range: Range, extra: readonly TextEdit[] = []): string[] {
    return codeLines(closeGaps(this.textOf(range, extra)).trim(), this.layout.indentOf({ range }));
  }

  /** Adds statements before one and its comments. */
  insertBefore(node: ts.Node, lines: readonly string[], start = this.layout.startWithComments(spanOf(node))): void {
    const { layout } = this;
    const indent = layout.indentOf(spanOf(node));
    const isInline = !layout.startsLine(spanOf(node)) && !lines.some((line) => /^\s/.test(line));
    const inline = lines.filter(Boolean).map((line) => (/[;}]$/.test(line) ? `${line} ` : `${line}; `));
    this.insert(start, isInline ? inline.join("") : layout.lines(indent, lines) + layout.newline + indent);
  }

  insertAfter(node: ts.Node, lines: readonly string[]): void {
    this.add(this.layout.insertAfter(spanOf(node), lines));
  }

  /** Writes lines in place of a node. */
  replaceByLines(node: ts.Node, lines: readonly string[], ending = ""): void {
    this.replace(node, this.layout.lines(this.layout.indentOf(spanOf(node)), lines) + ending);
  }

  /** The comments between the first and the last token of a node, but for those in the `moved` ranges. */
  commentsIn(node: ts.Node, moved: readonly Range[] = []): Range[] {
    const comments = this.layout.comments.inside(spanOf(node)).map(({ range }) => range);
    return comments.filter(([at]) => !moved.some(([start, end]) => start <= at && at < end));
  }

  /** Removes a statement or a member. The comments in it stay, but for those in the `moved` ranges. */
  remove(node: ts.Node, moved: readonly Range[] = []): void {
    const comments = this.commentsIn(node, moved).flatMap((range) => this.commentLines(range));
    if (comments.length > 0)
      this.replaceByLines(node, comments, this.layout.startsLine(spanOf(node)) ? "" : this.layout.newline);
    else this.replace(node, "statements" in node.parent || ts.isClassLike(node.parent) ? GAP : "{}");
  }

  commentLines(range: Range): string[] {
    return codeLines(this.file.text.slice(...range), this.layout.indentOf({ range }));
  }

  editList(list: ts.NodeArray<ts.Node>, edit: ListEdit<ts.Node>): void {
    this.add(...editList(this.layout, listOf(list), { ...edit, dropped: edit.dropped?.map(spanOf) ?? [] }));
  }

  toString(): string {
    return closeGaps(this.textOf([0, this.file.text.length]));
  }
}

/** The edits that lie in no other edit's range. */
function outermost(edits: readonly TextEdit[]): TextEdit[] {
  const isInsertion = ({ range }: TextEdit): boolean => range[0] === range[1];
  // Of two that replace one range, the later has the earlier worked in.
  const candidates = [...edits.filter(isInsertion), ...edits.filter((edit) => !isInsertion(edit)).reverse()];
  const sorted = candidates.sort(
    (a, b) => a.range[0] - b.range[0] || Number(isInsertion(b)) - Number(isInsertion(a)) || b.range[1] - a.range[1],
  );
  let done = -1;
  return sorted.filter(({ range }) => {
    if (range[0] < done) return false;
    done = range[1];
    return true;
  });
}

/** Removes the lines that hold nothing but a gap, and the blank lines that only set them apart. */
export function closeGaps(text: string): string {
  // Unlike `^`, this does not match between the two characters of a CRLF.
  const lineStart = "(?<![^\\n])";
  const blank = "[ \\t]*\\r?\\n";
  const run = new RegExp(`${lineStart}(?:${blank})*(?:[ \\t]*${GAP}[ \\t${GAP}]*(?:\\r?\\n|$)(?:${blank})*)+`, "g");
  const closed = !text.includes(GAP)
    ? text
    : text.replace(run, (whole, offset: number) => {
        const isAtEdge =
          offset === 0 ||
          /\{\s*$/.test(text.slice(Math.max(0, offset - 5), offset)) ||
          /^\s*(\}|$)/.test(text.slice(offset + whole.length));
        return isAtEdge ? "" : (/(?<![^\n])[ \t]*(\r?\n)/.exec(whole)?.[1] ?? "");
      });
  return closed.replace(new RegExp(`${GAP} ?`, "g"), "");
}
