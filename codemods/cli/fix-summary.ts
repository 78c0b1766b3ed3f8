import type { Remainder } from "../engine/fix.js";
import type { FixedFile } from "../engine/jobs.js";
import { detailsOf } from "../engine/remainder-text.js";
import { displayPath, printable } from "../workspace/printable.js";
import type { Change } from "../workspace/source-file.js";
import { leftOutNote } from "./left-out.js";
import { colors, counted, section } from "./terminal.js";

interface FixRun {
  files: readonly FixedFile[];
  /** The copies of the runtime that were made or added to. */
  copies: readonly Change[];
  failed: number;
  dryRun: boolean;
}

export function fixSummary({ files, copies, failed, dryRun }: FixRun): string {
  const changed = files.filter(({ change }) => change);
  const remaining = (kind: Remainder["kind"]): string[] =>
    files.flatMap((file) => file.remaining.filter((each) => each.kind === kind).map((each) => describe(file, each)));
  const [unsafe, left] = [remaining("unsafe"), remaining("left")];
  const fixed = changed.reduce((sum, file) => sum + file.fixed, 0);
  const verb = dryRun ? "Would fix" : "Fixed";
  const totals = [
    `${verb} ${counted(fixed, "finding")} in ${counted(changed.length, "file")}`,
    `${String(unsafe.length)} available with --unsafe`,
    `${String(left.length)} left`,
    ...(failed > 0 ? [`${counted(failed, "file")} could not be handled`] : []),
  ];
  const sections = [
    ...section(verb, [
      ...changed.map((file) => `${displayPath(file.path)}  ${colors.dim(counted(file.fixed, "finding"))}`),
      ...copies.map(
        ({ path, before }) =>
          `${displayPath(path)}  ${colors.dim(`${before ? "extended" : "new"}: the runtime that the fixes import`)}`,
      ),
    ]),
    ...section("Available with --unsafe", unsafe),
    ...section("Left", left),
    colors.bold(`${totals.join(", ")}.${dryRun ? " Nothing was written." : ""}`) + leftOutNote(files),
  ];
  return (dryRun && changed.length > 0 ? "\n" : "") + sections.join("\n\n");
}

function describe(file: FixedFile, remainder: Remainder): string {
  const { line, column, severity, rule } = remainder;
  const head = `${displayPath(file.path)}:${String(line)}:${String(column)}  ${colors.dim(`${severity}  ${rule}`)}`;
  return [head, ...detailsOf(file, remainder).map(printable)].join("\n    ");
}
