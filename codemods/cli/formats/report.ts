import type { BaselineCounts } from "../../engine/baseline.js";
import type { Problem } from "../../engine/check.js";
import type { CheckedFile } from "../../engine/jobs.js";
import type { Trouble } from "../failures.js";

export const FORMATS = ["text", "json", "sarif", "github"] as const;
export type Format = (typeof FORMATS)[number];

/** All that `check` found. */
export interface Report extends Trouble {
  /** Without the findings that a baseline knows. */
  files: CheckedFile[];
  baseline?: BaselineCounts;
  /** The path of the baseline that this run has written. */
  writtenBaseline?: string;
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

/** JSON in which no text can steer a terminal or a CI service: `\u0023` parses as `#`, but starts no `##[command]`. */
export function inertJson(document: object): string {
  return JSON.stringify(document, null, 2).replace(
    /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]|#(?=#\w*\[)/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
