import path from "node:path";
import { recorded, withoutKnown } from "../engine/baseline.js";
import type { Pool } from "../engine/pool.js";
import { readBaseline, updateBaseline } from "../workspace/baseline-file.js";
import { findFiles, type FoundFiles } from "../workspace/find-files.js";
import { choiceOfFlags, type RuleFlags } from "../workspace/rule-choice.js";
import { EXIT, type ExitCode } from "./exit-codes.js";
import { reportTrouble } from "./failures.js";
import { github } from "./formats/github.js";
import { json } from "./formats/json.js";
import { countOf, type Format, type Report } from "./formats/report.js";
import { sarif } from "./formats/sarif.js";
import { text } from "./formats/text.js";
import { counted, print, printProblem } from "./terminal.js";

export interface CheckFlags extends RuleFlags {
  format: Format;
  maxWarnings?: number;
  ignore?: string[];
  baseline?: string;
  writeBaseline?: string;
}

const FORMATTERS: Record<Format, (report: Report) => string> = { text, json, sarif, github };

export async function check(pool: Pool, paths: string[], flags: CheckFlags): Promise<ExitCode> {
  const { format, maxWarnings = Infinity } = flags;
  const choice = choiceOfFlags(flags);
  const known = flags.baseline === undefined ? undefined : readBaseline(flags.baseline);
  const found = findFiles(paths, flags.ignore);
  const jobs = found.files.map((path) => ({ path, choice }));
  const { results, failures } = await pool.run("check", jobs);
  let report: Report = { files: results, ...reportTrouble(found, failures) };
  if (known) report = { ...report, ...withoutKnown(results, known) };
  if (flags.writeBaseline !== undefined) report = writeBaseline(flags.writeBaseline, report, found);
  print(FORMATTERS[format](report));

  const warnings = countOf(report, "warning");
  if (warnings > maxWarnings) {
    printProblem({ message: `${counted(warnings, "warning")}, and --max-warnings allows ${String(maxWarnings)}` });
  }
  if (report.failed.length > 0) return EXIT.trouble;
  return countOf(report, "error") > 0 || warnings > maxWarnings ? EXIT.findings : EXIT.done;
}

/** Returns the report as the new baseline leaves it: with every finding known. */
function writeBaseline(file: string, report: Report, { targets }: FoundFiles): Report {
  const run = { targets, failed: report.failed.map((each) => each.path) };
  updateBaseline(file, (earlier) => recorded(report.files, earlier, run));
  const allKnown = withoutKnown(report.files, recorded(report.files, [], run));
  return { ...report, ...allKnown, writtenBaseline: path.resolve(file) };
}
