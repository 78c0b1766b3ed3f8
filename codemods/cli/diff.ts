import { structuredPatch } from "diff";
import { relativePath } from "../workspace/paths.js";
import { printable } from "../workspace/printable.js";
import { BOM, type Change } from "../workspace/source-file.js";
import { colors } from "./terminal.js";

/** A unified diff. Without colours it is exact, so that `git apply` takes it for a file in UTF-8. */
export function unifiedDiff({ path, before, text }: Change): string {
  const mark = before?.hasBom ? BOM : "";
  const { hunks } = structuredPatch("", "", mark + (before?.text ?? ""), mark + text, "", "", { context: 3 });
  const name = relativePath(path);
  const header = [`--- ${before ? quoted(`a/${name}`) : "/dev/null"}`, `+++ ${quoted(`b/${name}`)}`];
  const body = hunks.flatMap((hunk) => [
    colors.cyan(`@@ -${span(hunk.oldStart, hunk.oldLines)} +${span(hunk.newStart, hunk.newLines)} @@`),
    ...hunk.lines.map(paint),
  ]);
  return [...header.map((line) => colors.bold(line)), ...body].join("\n");
}

function span(start: number, length: number): string {
  return `${String(length === 0 ? start - 1 : start)},${String(length)}`;
}

/** As git writes a name that holds a quote, a backslash or a control character. */
function quoted(name: string): string {
  const escaped = name.replace(/["\\\p{Cc}]/gu, (character) =>
    [...Buffer.from(character)].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`).join(""),
  );
  return escaped === name ? name : `"${escaped}"`;
}

function paint(line: string): string {
  const isForReading = colors.isColorSupported || process.stdout.isTTY;
  const shown = isForReading ? printable(line.replace(/\r$/, "")) : line;
  return line.startsWith("+") ? colors.green(shown) : line.startsWith("-") ? colors.red(shown) : shown;
}
