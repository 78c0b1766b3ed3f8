import type { Stretch } from "../text/comments.js";
import { insertAt, type TextEdit } from "../text/edits.js";
import { enclosed, indented } from "../text/excerpt.js";
import type { Layout } from "../text/layout.js";

// Code is passed as lines, in which a leading tab stands for one level of indentation.

/** A pair of braces with the statements or members between them. */
export interface Block extends Stretch {
  /** The class or function, whose indentation the closing brace has. */
  owner: Stretch;
  items: readonly Stretch[];
}

export function blockLines(head: readonly string[], body: readonly string[]): string[] {
  return body.length === 0 ? enclosed("", head, " {}") : [...enclosed("", head, " {"), ...indented(body), "}"];
}

/** Also breaks up a block that was written on one line. */
export function insertFirst(
  layout: Layout,
  { range, owner, items: [first] }: Block,
  lines: readonly string[],
): TextEdit[] {
  const [start, end] = [range[0] + 1, range[1] - 1];
  const { newline, text } = layout;
  const outer = layout.indentOf(owner);
  const indent = first && layout.startsLine(first) ? layout.indentOf(first) : outer + layout.step;
  const opening = newline + indent + layout.lines(indent, lines);
  if (layout.lineBreaksIn(start, first?.range[0] ?? end) > 0)
    return [insertAt(layout.endWithComments({ range: [start, start] }), opening)];
  const inner = text.slice(start, end);
  if (inner.trim() === "") return [{ range: [start, end], text: opening + newline + outer }];
  return [
    { range: [start, end - inner.trimStart().length], text: opening + newline + indent },
    { range: [start + inner.trimEnd().length, end], text: newline + outer },
  ];
}

/** On lines of their own or, after a statement that shares its line, on that line. */
export function insertAfterStatement(layout: Layout, statement: Stretch, lines: readonly string[]): TextEdit {
  if (layout.startsLine(statement)) return layout.insertAfter(statement, lines);
  const end = statement.range[1];
  const isEnded = layout.text[end - 1] === ";";
  if (lines.some((line) => !line.startsWith("this.") || line.includes("//")))
    return insertAt(end, layout.lines(layout.indentOf(statement) + layout.step, ["", ...lines, ""]));
  return insertAt(
    end,
    `${isEnded ? "" : ";"} ${lines.map((line) => (line.endsWith(";") ? line : `${line};`)).join(" ")}`,
  );
}
