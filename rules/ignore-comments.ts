import type { ParsedFile } from "./analysis/syntax/parsed-file.js";
import { positionAt } from "./analysis/syntax/source.js";

const IGNORE = /^[\s*]*lazy-init-ignore(?![\w-])/;

/**
 * Tells whether `// lazy-init-ignore -- reason` stands on the line above an offset. More lines of comment may come
 * between, so that the reason can run on, or another tool's comment can have the same line.
 */
export function ignoredByComments({ source }: Pick<ParsedFile, "source">): (offset: number) => boolean {
  const { text, ast } = source;
  if (!text.includes("lazy-init-ignore")) return () => false;
  const lineOf = (offset: number): number => positionAt(source, offset).line;
  const lines = new Set<number>();
  for (const { value, range } of ast.comments ?? []) {
    const { line, column } = positionAt(source, range[0]);
    const runsOn =
      lines.has(line) && text.slice(range[0] - column + 1, range[0]).trim() === "" && endsLine(text, range[1]);
    if (runsOn || IGNORE.test(value)) lines.add(lineOf(range[1]) + 1);
  }
  return (offset) => lines.has(lineOf(offset));
}

function endsLine(text: string, offset: number): boolean {
  const rest = /[ \t]*[\r\n]/y;
  rest.lastIndex = offset;
  return rest.test(text);
}
