import type { Node, Range } from "../../analysis/syntax/ast.js";
import { contains, descendantsOf } from "../../analysis/syntax/tree.js";
import type { FixContext } from "./context.js";
import { applyEdits, insertAt, replace, type TextEdit } from "./edits.js";

// Code is moved as lines without their common indentation. A leading tab stands for one more level.

/** Stands in for a line break that is part of a value, where indentation must not be added. */
const HARD_BREAK = "\0";

export function indented(lines: readonly string[], levels = 1): string[] {
  return lines.map((line) => (line === "" ? line : "\t".repeat(levels) + line));
}

/** The lines of a stretch of source, with those of `edits` that lie inside it applied. */
export function excerpt(context: FixContext, range: Range, edits: readonly TextEdit[] = []): string[] {
  const { source } = context.file;
  const inside = editsWithin(range, edits);
  const isEdited = (offset: number): boolean =>
    inside.some((edit) => edit.range[0] <= offset && offset < edit.range[1]);
  const hardBreaks = literalsIn(context, range).flatMap(([start, end]) =>
    [...source.text.slice(start, end).matchAll(/\n/g)]
      .map(({ index }) => start + index)
      .filter((offset) => !isEdited(offset)),
  );
  const protect = hardBreaks.map((offset) => replace({ range: [offset, offset + 1] }, HARD_BREAK));
  const text = applyEdits(source.text.slice(...range), [...inside, ...protect], range[0]);
  const indent = context.layout.indentOf({ range });
  return text.split(/\r?\n/).map((line, index) => {
    const own = index > 0 && line.startsWith(indent) ? line.slice(indent.length) : line;
    return own.trim() === "" ? "" : own.replaceAll(HARD_BREAK, "\n");
  });
}

export function editsWithin([start, end]: Range, edits: readonly TextEdit[]): TextEdit[] {
  return edits.filter(({ range }) => start <= range[0] && range[1] <= end);
}

/** Puts lines in place of a stretch of source. */
export function replaceWithLines(context: FixContext, target: { range: Range }, lines: readonly string[]): TextEdit {
  const { layout } = context;
  const text = layout.lines(layout.indentOf(target), lines);
  // A file without semicolons still needs the one between two statements of a line.
  const separates = /^;[ \t]*[^\s}/]/.test(layout.text.slice(target.range[1] - 1, target.range[1] + 80));
  return replace(target, separates && !text.endsWith(";") ? `${text};` : text);
}

/** `before` and `after` around lines, on their first and last. */
export function enclosed(before: string, lines: readonly string[], after: string): string[] {
  return lines.map((line, index) => (index === 0 ? before : "") + line + (index === lines.length - 1 ? after : ""));
}

/** The comments of a stretch of source that lie in none of the kept stretches, as lines. */
export function strayComments(context: FixContext, range: Range, kept: readonly Range[]): string[] {
  const stray = context.layout.comments
    .inside({ range })
    .filter((each) => !kept.some((part) => contains({ range: part }, each)));
  return stray.flatMap((comment) => excerpt(context, comment.range));
}

function literalsIn({ file: { source } }: FixContext, range: Range): Range[] {
  if (!/`|\\\r?\n/.test(source.text.slice(...range))) return [];
  const overlaps = (node: Node): boolean => node.range[0] < range[1] && range[0] < node.range[1];
  const isText = (node: Node): boolean => node.type === "TemplateElement" || node.type === "Literal";
  return descendantsOf(source.ast, overlaps).flatMap((node) =>
    isText(node) && contains({ range }, node) ? [node.range] : [],
  );
}

/** Adds links such as `.catch(…)` to an expression: on lines of their own if its links have them, else in line. */
export function chained({ layout }: FixContext, lines: readonly string[], links: readonly string[][]): string[] {
  if (lines.some((line) => line.startsWith(`${layout.step}.`))) return [...lines, ...indented(links.flat())];
  return inLine(lines, links);
}

export function inLine(lines: readonly string[], links: readonly string[][]): string[] {
  return links.reduce((whole, [first = "", ...rest]) => [...enclosed("", whole, first), ...rest], [...lines]);
}

/** A `.catch` that does something and throws again. */
export function rethrowing(context: FixContext, error: string, statement: string): string[] {
  const { file, layout } = context;
  return [
    `.catch((${error}${file.isTypeScript ? ": unknown" : ""}) => {`,
    `\t${statement}`,
    `\tthrow ${error}${layout.semicolon}`,
    "})",
  ];
}

/** A type on one line, so that it fits at any depth. One with a comment or a template stays as it is written. */
export function oneLineType(context: FixContext, type: Node): string {
  const text = context.text(type);
  if (!text.includes("\n") || text.includes("`") || context.hasComments(type)) return text;
  const separators = descendantsOf(type)
    .flatMap((node) => (node.type === "TSTypeLiteral" ? node.members.slice(0, -1) : []))
    .filter((member) => !/[;,]$/.test(context.text(member)))
    .map(({ range }) => insertAt(range[1], ";"));
  return applyEdits(text, separators, type.range[0])
    .replace(/[;,]?\s*\n\s*(?=[)\]>])|(?<=[([<])\s*\n\s*(?:\| )?/g, "")
    .replace(/[;,]?\s*\n\s*(?=})|\s*\n\s*/g, " ");
}
