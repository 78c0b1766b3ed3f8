import { randomUUID } from "node:crypto";
import { structuredPatch } from "diff";
import { relativePath } from "../workspace/paths.js";
import { LOG_COMMAND, printable } from "../workspace/printable.js";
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
  return withCommandsStopped([...header.map((line) => colors.bold(shown(line))), ...body].join("\n"));
}

/** An exact diff cannot be escaped, so GitHub Actions is told to obey nothing in it. `git apply` skips the two lines. */
function withCommandsStopped(diff: string): string {
  if (!process.env.GITHUB_ACTIONS || diff.search(LOG_COMMAND) < 0) return diff;
  const token = randomUUID();
  return `::stop-commands::${token}\n${diff}\n::${token}::`;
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

function shown(line: string): string {
  const isForReading = colors.isColorSupported || process.stdout.isTTY;
  return isForReading ? printable(line.replace(/\r$/, "")) : line;
}

function paint(line: string): string {
  if (line.startsWith("+")) return colors.green(shown(line));
  return line.startsWith("-") ? colors.red(shown(line)) : shown(line);
}
