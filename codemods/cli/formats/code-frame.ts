import type { Problem, Span } from "../../engine/check.js";
import { printable } from "../../workspace/printable.js";
import { colors } from "../terminal.js";

type Labelled = Span & { label: string };

/** Unmarked lines between two marks are shown up to this many. */
const MAX_GAP = 3;
const MAX_WIDTH = 160;
const WIDE =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/gu;

/** The marked lines of a problem, each mark underlined and labelled. */
export function codeFrame(lines: readonly string[], problem: Problem, paint: (text: string) => string): string[] {
  const isMarked = problem.marks.some(({ line }) => line === problem.line);
  const marks: Labelled[] = [...(isMarked ? [] : [{ ...problem, label: "" }]), ...problem.marks]
    .filter(({ line }) => line <= lines.length)
    .sort((a, b) => a.line - b.line || a.column - b.column);
  const marked = [...new Set(marks.map(({ line }) => line))];
  const width = String(marked.at(-1)).length;
  const row = (gutter: string, content: string): string =>
    `  ${colors.dim(`${gutter.padStart(width)} |`)} ${content}`.trimEnd();

  return marked.flatMap((line, index) => {
    const previous = marked[index - 1] ?? line - 1;
    const gap = Array.from({ length: line - previous - 1 }, (_, offset) => previous + 1 + offset);
    const source = (number: number, from = 0): string => row(String(number), excerpt(lines[number - 1] ?? "", from));
    const own = marks.filter((mark) => mark.line === line);
    // A long line is shown from shortly before its first mark.
    const start = (own[0]?.column ?? 1) - 1;
    const from = start > MAX_WIDTH / 2 ? start - 20 : 0;
    return [
      ...(gap.length > MAX_GAP ? [row("", colors.dim("..."))] : gap.map((number) => source(number))),
      source(line, from),
      ...own.map((mark) => row("", paint(underline(lines[line - 1] ?? "", mark, from)))),
    ];
  });
}

function excerpt(line: string, from: number): string {
  return visible(line.slice(from, from + MAX_WIDTH)) + (line.length > from + MAX_WIDTH ? " ..." : "");
}

function underline(line: string, { column, endColumn, endLine, label, ...mark }: Labelled, from: number): string {
  const limit = from + MAX_WIDTH;
  const start = Math.min(column - 1, limit);
  const end = Math.min(endLine === mark.line ? endColumn - 1 : line.trimEnd().length, limit);
  const carets = "^".repeat(Math.max(1, widthOf(line.slice(start, end))));
  return `${" ".repeat(widthOf(line.slice(from, start)))}${carets} ${printable(label)}`.trimEnd();
}

function visible(text: string): string {
  return printable(text).replaceAll("\t", "    ");
}

/** In a terminal's cells. */
function widthOf(text: string): number {
  return Array.from(
    visible(text)
      .replace(/\p{Mn}/gu, "")
      .replace(WIDE, "  "),
  ).length;
}
