import { docsUrl } from "../../rules/define-rule.js";
import { REASONS } from "../../rules/fixes/reasons.js";
import type { Remainder } from "../engine/fix.js";
import type { FixedFile } from "./jobs.js";
import { colors, counted, displayPath, printable } from "./terminal.js";

interface FixRun {
  files: readonly FixedFile[];
  /** The new copies of the runtime. */
  created: readonly string[];
  failed: number;
  dryRun: boolean;
}

/** "needs-runtime" advises running this command, so here it can only mean that the file could not be given one. */
const CANNOT_IMPORT = {
  why: "the rewrite uses `onceValue`, and this file is not a module that can import it",
  next: "make the file an ES or CommonJS module",
};
const NO_PLACE = {
  why: "the rewrite uses `onceValue`, and the package has no free place for a copy that it would build and publish",
  next: "name a module that exports it with `--runtime`",
};

export function fixSummary({ files, created, failed, dryRun }: FixRun): string {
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
      ...created.map((path) => `${displayPath(path)}  ${colors.dim("new: the runtime that the fixes import")}`),
    ]),
    ...section("Available with --unsafe", unsafe),
    ...section("Left", left),
    colors.bold(`${totals.join(", ")}.${dryRun ? " Nothing was written." : ""}`),
  ];
  return (dryRun && changed.length > 0 ? "\n" : "") + sections.join("\n\n");
}

function section(title: string, entries: readonly string[]): string[] {
  return entries.length > 0 ? [[colors.bold(`${title}:`), ...entries].join("\n  ")] : [];
}

function describe(file: FixedFile, remainder: Remainder): string {
  const { line, column, severity, rule } = remainder;
  const head = `${displayPath(file.path)}:${String(line)}:${String(column)}  ${colors.dim(`${severity}  ${rule}`)}`;
  return [head, ...detailsOf(file, remainder).map(printable)].join("\n    ");
}

export function detailsOf({ system }: Pick<FixedFile, "system">, remainder: Remainder): string[] {
  if (remainder.kind === "unsafe") return [[remainder.title, remainder.caveat].join(" ").trim()];
  const { reason, at, rule } = remainder;
  const { why, next } = reason !== "needs-runtime" ? REASONS[reason] : system ? NO_PLACE : CANNOT_IMPORT;
  const place = at ? `, line ${String(at.line)}` : "";
  return [
    `Why: ${why} (${reason}${place}).`,
    `Next: ${next}${reason === "needs-judgement" ? `: ${docsUrl(rule)}` : "."}`,
  ];
}
