import { planFixes } from "../engine/fix-files.js";
import type { FixedFile } from "../engine/jobs.js";
import type { Pool } from "../engine/pool.js";
import { FileError } from "../workspace/errors.js";
import { findFiles } from "../workspace/find-files.js";
import { assertCommitted } from "../workspace/git-guard.js";
import { formatterOf } from "../workspace/prettier.js";
import { choiceOfFlags, type RuleFlags } from "../workspace/rule-choice.js";
import { changeToCopy } from "../workspace/runtime/copy.js";
import { heedSignals, holdSignals } from "../workspace/signals.js";
import type { Change } from "../workspace/source-file.js";
import { writeAll } from "../workspace/write-files.js";
import { unifiedDiff } from "./diff.js";
import { EXIT, type ExitCode } from "./exit-codes.js";
import { reportTrouble } from "./failures.js";
import { fixSummary } from "./fix-summary.js";
import { counted, print, printProblem } from "./terminal.js";

export interface FixFlags extends RuleFlags {
  unsafe?: boolean;
  runtime?: string;
  dryRun?: boolean;
  force?: boolean;
  ignore?: string[];
}

export async function fix(pool: Pool, paths: string[], flags: FixFlags): Promise<ExitCode> {
  const request = { ...flags, choice: choiceOfFlags(flags) };
  const found = findFiles(paths, flags.ignore);
  const { files, copies, failures } = await planFixes(pool, found.files, request);
  const dryRun = !!flags.dryRun;
  if (!dryRun && !flags.force) assertCommitted(files.flatMap(changesTo));

  const written = new Map<string, Change>();
  const handled: FixedFile[] = [];
  const sayStopped = (): void => {
    const [done, total] = [handled.flatMap(changesTo).length, files.flatMap(changesTo).length];
    printProblem({
      message: `stopped after ${String(done)} of ${counted(total, "file")}. The others are as they were`,
    });
  };
  if (!dryRun) holdSignals(sayStopped);
  for (const file of files) {
    const copy = copies.get(file.path);
    const toCopy = copy && !written.has(copy.path) ? changeToCopy(copy, file.change?.text ?? "") : undefined;
    const changes = await formatted(file, [...(toCopy ? [toCopy] : []), ...changesTo(file)]);
    try {
      if (dryRun) for (const change of changes) print(unifiedDiff(change));
      else writeAll(changes);
      if (toCopy) written.set(toCopy.path, toCopy);
      handled.push(file);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      failures.push(error);
    }
    if (changes.length > 0) await heedSignals();
  }

  const { failed } = reportTrouble(found, failures);
  print(fixSummary({ files: handled, copies: [...written.values()], failed: failed.length, dryRun }));
  if (failed.length > 0) return EXIT.trouble;
  const hasErrors = handled.some(({ remaining }) => remaining.some(({ severity }) => severity === "error"));
  return hasErrors ? EXIT.findings : EXIT.done;
}

function changesTo({ path, change }: FixedFile): Change[] {
  return change ? [{ path, ...change }] : [];
}

/** A file that passed the project's Prettier still does, and so does the copy of the runtime that it brings in. */
async function formatted({ path, change }: FixedFile, changes: Change[]): Promise<Change[]> {
  const format = change && (await formatterOf(path, change.before.text));
  if (!format) return changes;
  return Promise.all(changes.map(async (each) => ({ ...each, text: await format(each.path, each.text) })));
}
