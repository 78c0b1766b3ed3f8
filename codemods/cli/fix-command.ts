import { unifiedDiff } from "./diff.js";
import { EXIT, FileError, type ExitCode } from "./errors.js";
import { reportTrouble } from "./failures.js";
import { findFiles } from "./find-files.js";
import { fixSummary } from "./fix-summary.js";
import { assertCommitted } from "./git.js";
import type { Failure, FixedFile, FixJob } from "./jobs.js";
import { Pool } from "./pool.js";
import { COPY_NAME, copyText } from "./runtime/copy.js";
import { placeCopies, type Copy } from "./runtime/placement.js";
import { specifierOfCopy } from "./runtime/specifier.js";
import type { Change } from "./source-file.js";
import { print } from "./terminal.js";
import { writeAll } from "./write-files.js";

export interface FixFlags {
  unsafe?: boolean;
  runtime?: string;
  dryRun?: boolean;
  force?: boolean;
  ignore?: string[];
}

interface Plan {
  files: FixedFile[];
  /** By the path of the file that imports it. */
  copies: Map<string, Copy>;
  failures: Failure[];
}

/** Stands for the copy until it is known which files need one, and so where it belongs. */
const UNPLACED = `./unplaced/${COPY_NAME}`;

export async function fix(paths: string[], flags: FixFlags): Promise<ExitCode> {
  const found = findFiles(paths, flags.ignore);
  const { files, copies, failures } = await plan(found.files, flags);
  const dryRun = !!flags.dryRun;
  if (!dryRun && !flags.force) assertCommitted(files.flatMap(changesTo));

  const created = new Set<Copy>();
  const handled = files.filter((file) => {
    const copy = copies.get(file.path);
    const added = copy?.isNew && !created.has(copy) ? [copy] : [];
    const changes = [...added.map((each) => newFile(each, file)), ...changesTo(file)];
    try {
      if (dryRun) for (const change of changes) print(unifiedDiff(change));
      else writeAll(changes);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      failures.push(error);
      return false;
    }
    for (const each of added) created.add(each);
    return true;
  });

  const { failed } = reportTrouble(found, failures);
  print(fixSummary({ files: handled, created: [...created].map(({ path }) => path), failed: failed.length, dryRun }));
  if (failed.length > 0) return EXIT.trouble;
  const hasErrors = handled.some(({ remaining }) => remaining.some(({ severity }) => severity === "error"));
  return hasErrors ? EXIT.findings : EXIT.done;
}

async function plan(paths: readonly string[], { unsafe = false, dryRun = false, runtime }: FixFlags): Promise<Plan> {
  const pool = new Pool();
  const jobOf = (path: string, fallback?: string): FixJob => ({ path, unsafe, dryRun, runtime, fallback });
  const draft = await pool.run(
    "fix",
    paths.map((path) => jobOf(path, UNPLACED)),
  );
  const users = draft.results.flatMap(({ path, system, change }) =>
    system && change?.text.includes(UNPLACED) ? { path, system } : [],
  );
  const copies = placeCopies(users);
  const final = await pool.run(
    "fix",
    users.map(({ path, system }) => {
      const copy = copies.get(path);
      return jobOf(path, copy && specifierOfCopy(path, system, copy.path));
    }),
  );
  const files = new Map([...draft.results, ...final.results].map((file) => [file.path, file]));
  for (const { path } of final.failures) files.delete(path);
  return { files: [...files.values()], copies, failures: [...draft.failures, ...final.failures] };
}

function changesTo({ path, change }: FixedFile): Change[] {
  return change ? [{ path, ...change }] : [];
}

/** A new copy takes the line ends of its first user. */
function newFile({ path, system }: Copy, user: FixedFile): Change {
  const text = copyText(system);
  return { path, text: user.change?.text.includes("\r\n") ? text.replaceAll("\n", "\r\n") : text };
}
