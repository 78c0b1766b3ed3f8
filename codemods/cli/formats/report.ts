import type { Problem } from "../../engine/check.js";
import type { CheckedFile } from "../../engine/jobs.js";
import type { Trouble } from "../failures.js";

export const FORMATS = ["text", "json", "sarif", "github"] as const;
export type Format = (typeof FORMATS)[number];

/** All that `check` found. */
export interface Report extends Trouble {
  files: CheckedFile[];
}

export function problemsOf({ files }: Report): (Problem & { path: string })[] {
  return files.flatMap(({ path, problems }) => problems.map((problem) => ({ path, ...problem })));
}

export function countOf(report: Report, severity: Problem["severity"]): number {
  return problemsOf(report).filter((problem) => problem.severity === severity).length;
}

export function ruleIdOf(rule: string): string {
  return `lazy-init/${rule}`;
}
