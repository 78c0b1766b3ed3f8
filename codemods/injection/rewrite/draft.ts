import ts from "typescript";
import type { Range } from "../../../rules/analysis/syntax/ast.js";
import { applyEdits, insertAt, type TextEdit } from "../../../rules/fixes/text/edits.js";
import { rangeOf } from "../program/syntax.js";
import { Style } from "./style.js";

/** Marks where a statement was, until the lines around it can be closed up. It is not a character of any text. */
export const GAP = "\ufdd0";

/** The edits to one file. An edit within a replaced range is dropped, so code can be edited first and moved later. */
export class Draft {
  readonly file: ts.SourceFile;
  readonly style: Style;
  readonly #edits: TextEdit[] = [];

  constructor(file: ts.SourceFile) {
    this.file = file;
    this.style = new Style(file);
  }

  add(...edits: TextEdit[]): void {
    this.#edits.push(...edits);
  }

  insert(offset: number, text: string): void {
    this.add({ range: [offset, offset], text });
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

  /** Adds statements or members, on lines of their own, before a node and its comments. */
  insertBefore(node: ts.Node, pieces: readonly string[], start = this.style.startWithComments(node)): void {
    const { style } = this;
    const indent = style.indentOf(node);
    if (style.startsLine(node)) this.insert(start, style.lines(indent, pieces) + style.newline + indent);
    else
      this.insert(
        start,
        `${pieces
          .filter(Boolean)
          .map((each) => each.replace(/(?<![;}])$/, ";"))
          .join(" ")} `,
      );
  }

  insertAfter(node: ts.Node, pieces: readonly string[]): void {
    const { style } = this;
    const indent = style.indentOf(node);
    this.insert(
      style.endWithComments(node.end),
      style.newline + (pieces[0] === "" ? "" : indent) + style.lines(indent, pieces),
    );
  }

  /** Adds statements or members at the start of a block or class body whose first brace ends at `open`. */
  insertFirst(owner: ts.Node, items: ts.NodeArray<ts.Node>, pieces: readonly string[]): void {
    const { style, file } = this;
    const [first] = items;
    const outer = style.indentOf(owner);
    const indent = first && style.startsLine(first) ? style.indentOf(first) : outer + style.step;
    const opening = style.newline + indent + style.lines(indent, pieces);
    if (file.text.slice(items.pos, first?.getStart() ?? owner.end).includes("\n")) {
      this.insert(style.endWithComments(items.pos), opening);
      return;
    }
    const inner = file.text.slice(items.pos, owner.end - 1);
    const [lead, tail] = [inner.length - inner.trimStart().length, inner.length - inner.trimEnd().length];
    if (inner.trim() === "") {
      this.replace([items.pos, owner.end - 1], opening + style.newline + outer);
    } else {
      this.replace([items.pos, items.pos + lead], opening + style.newline + indent);
      this.replace([owner.end - 1 - tail, owner.end - 1], style.newline + outer);
    }
  }

  /** Removes a statement or a member. The comments in it stay, but for those in the `moved` ranges. */
  remove(node: ts.Node, moved: readonly Range[] = []): void {
    const kept = commentsIn(node).filter(([start, end]) => !moved.some((each) => each[0] <= start && end <= each[1]));
    const { style } = this;
    const comments = kept.map((range) =>
      style.shifted(this.file.text.slice(...range), /^\s*/.exec(style.lineBefore(range[0]))?.[0] ?? "", ""),
    );
    const isListed = "statements" in node.parent || ts.isClassLike(node.parent);
    const ending = comments.length > 0 && !style.startsLine(node) ? style.newline : "";
    this.replace(
      node,
      comments.length > 0 ? style.lines(style.indentOf(node), comments) + ending : isListed ? GAP : "{}",
    );
  }

  editList(list: ts.NodeArray<ts.Node>, edit: ListEdit): void {
    this.add(...this.listEdits(list, edit));
  }

  /** Drops elements from a comma-separated list and adds others at its start or end, in the list's own layout. */
  listEdits(list: ts.NodeArray<ts.Node>, { dropped = [], first = [], last = [] }: ListEdit): TextEdit[] {
    const { style, file } = this;
    const [head] = list;
    const separator = head && style.startsLine(head) ? `,${style.newline}${style.indentOf(head)}` : ", ";
    const tail = list.findLast((each) => !dropped.includes(each));
    if (!head || !tail) {
      const added = [...first, ...last].join(separator);
      const end = added === "" ? list.end : (list.at(-1)?.end ?? list.pos);
      return [{ range: [head?.getStart() ?? list.pos, end], text: added }];
    }
    const removals = list.flatMap((each, index): TextEdit[] => {
      const next = list[index + 1];
      if (!dropped.includes(each)) return [];
      if (next && each.end < tail.end) return [{ range: [each.getStart(), startOf(next, style)], text: "" }];
      const start = list[index - 1]?.end ?? each.pos;
      const between = file.text.slice(start, each.getStart());
      return [{ range: [start, each.end], text: /\/[/*]/.test(between) ? between.replace(",", "") : "" }];
    });
    return [
      ...(first.length > 0 ? [insertAt(startOf(head, style), first.join(separator) + separator)] : []),
      ...(last.length > 0 ? [insertAt(tail.end, separator + last.join(separator))] : []),
      ...removals,
    ];
  }

  toString(): string {
    return closeGaps(this.textOf([0, this.file.text.length]));
  }
}

export interface ListEdit {
  dropped?: readonly ts.Node[];
  first?: readonly string[];
  last?: readonly string[];
}

function startOf(element: ts.Node, style: Style): number {
  const comment = ts.getTrailingCommentRanges(element.getSourceFile().text, element.pos)?.[0];
  return style.startsLine(element) ? style.startWithComments(element) : (comment?.pos ?? element.getStart());
}

/** The edits that lie in no other edit's range. */
function outermost(edits: readonly TextEdit[]): TextEdit[] {
  const isInsertion = ({ range }: TextEdit): boolean => range[0] === range[1];
  const sorted = edits.toSorted(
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

/** The comments between the first and the last token of a node. */
export function commentsIn(node: ts.Node): Range[] {
  const { text } = node.getSourceFile();
  if (!/\/[/*]/.test(node.getText())) return [];
  const found = new Map<number, number>();
  const tokens = (each: ts.Node): ts.Node[] =>
    ts.isJSDoc(each) ? [] : each.getChildCount() === 0 ? [each] : each.getChildren().flatMap(tokens);
  for (const { pos, kind } of tokens(node)) {
    if (pos < node.getStart() || kind === ts.SyntaxKind.JsxText) continue;
    const comments = [
      ...(ts.getTrailingCommentRanges(text, pos) ?? []),
      ...(ts.getLeadingCommentRanges(text, pos) ?? []),
    ];
    for (const comment of comments) found.set(comment.pos, comment.end);
  }
  return [...found];
}
