import type { Failure } from "../engine/jobs.js";
import type { FoundFiles } from "../workspace/find-files.js";
import { printProblem } from "./terminal.js";

export interface Trouble {
  /** Files that could not be handled. They make the exit code 2. */
  failed: Failure[];
  /** Minified files that were found in a folder. They are build output, so they do not fail the run. */
  skipped: Failure[];
}

/** Sorts what went wrong, and prints each on standard error. A bad package.json is named once, not for each file. */
export function reportTrouble(found: FoundFiles, failures: readonly Failure[]): Trouble {
  const all = [...new Map([...found.errors, ...failures].map((each): [string, Failure] => [each.path, each])).values()];
  const isSkipped = ({ path, isMinified }: Failure): boolean => !!isMinified && !found.named.has(path);
  for (const each of all) printProblem(isSkipped(each) ? { ...each, message: `${each.message}. Skipped` } : each);
  return { failed: all.filter((each) => !isSkipped(each)), skipped: all.filter(isSkipped) };
}
