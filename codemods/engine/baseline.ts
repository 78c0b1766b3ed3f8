import fs from "node:fs";
import type { BaselineEntry } from "../workspace/baseline-file.js";
import { isWithin } from "../workspace/paths.js";
import type { CheckedFile } from "./jobs.js";

export interface BaselineCounts {
  /** Findings that the baseline holds, and that are therefore not reported. */
  known: number;
  /** Findings that it holds and that are gone. */
  stale: number;
}

/** Takes the known findings out of `files`. Of several that look alike, the later ones count as new. */
export function withoutKnown(
  files: readonly CheckedFile[],
  baseline: readonly BaselineEntry[],
): { files: CheckedFile[]; baseline: BaselineCounts } {
  const checked = new Set(files.map(({ path }) => path.normalize()));
  // A run over some of the paths says nothing of the entries for the others.
  const inSight = baseline.filter(({ path }) => checked.has(path.normalize()) || !fs.existsSync(path));
  const unmatched = new Map<string, number>();
  for (const entry of inSight) unmatched.set(keyOf(entry), (unmatched.get(keyOf(entry)) ?? 0) + entry.count);

  const counts = { known: 0, stale: inSight.reduce((sum, { count }) => sum + count, 0) };
  const isNew = (key: string): boolean => {
    const left = unmatched.get(key) ?? 0;
    if (left === 0) return true;
    unmatched.set(key, left - 1);
    counts.known++;
    counts.stale--;
    return false;
  };
  const rest = files.map((file) => ({
    ...file,
    problems: file.problems.filter((problem) => isNew(keyOf({ ...problem, path: file.path }))),
  }));
  return { files: rest, baseline: counts };
}

/** The findings of `files`, and the earlier entries for what this run did not look at or could not handle. */
export function recorded(
  files: readonly CheckedFile[],
  earlier: readonly BaselineEntry[],
  run: { targets: readonly string[]; failed: readonly string[] },
): BaselineEntry[] {
  const isUnder = (folders: readonly string[], file: string): boolean => folders.some((each) => isWithin(each, file));
  const checked = new Set(files.map(({ path }) => path));
  const wasSeen = (file: string): boolean =>
    checked.has(file) || !fs.existsSync(file) || (isUnder(run.targets, file) && !isUnder(run.failed, file));
  const found = files.flatMap(({ path, problems }) =>
    problems.map(({ rule, anchor }) => ({ path, rule, anchor, count: 1 })),
  );
  return [...earlier.filter(({ path }) => !wasSeen(path)), ...found];
}

function keyOf({ path, rule, anchor }: Omit<BaselineEntry, "count">): string {
  return [path.normalize(), rule, anchor].join("\0");
}
