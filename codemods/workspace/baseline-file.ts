import fs from "node:fs";
import path from "node:path";
import { isRecord } from "../../rules/settings.js";
import { FileError } from "./errors.js";
import { pathFrom } from "./paths.js";
import { readSource, type SourceFile } from "./source-file.js";
import { writeAll } from "./write-files.js";

const FORMAT = "lazy-init-baseline";
const VERSION = 1;

/** The known findings of one rule at one anchor. They are told apart by no line number, so that code can move. */
export interface BaselineEntry {
  /** Absolute. The file holds it relative to the baseline's own folder. */
  path: string;
  rule: string;
  anchor: string;
  count: number;
}

/** Throws a `FileError` that says what is wrong. */
export function readBaseline(given: string): BaselineEntry[] {
  const file = locate(given);
  if (!fs.existsSync(file)) throw new FileError(file, "does not exist. Make it with --write-baseline");
  return entriesIn(readBaselineText(file));
}

/**
 * Replaces a baseline's entries by what `update` makes of them, sorted. A damaged baseline counts as empty, so that a
 * merge conflict can be settled by writing it anew. A file that is no baseline is never overwritten.
 */
export function updateBaseline(given: string, update: (earlier: BaselineEntry[]) => BaselineEntry[]): void {
  const file = locate(given);
  const before = fs.existsSync(file) ? readBaselineText(file) : undefined;
  const text = textOf(update(before ? earlierEntriesIn(before) : []), path.dirname(file));
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
  } catch (error) {
    throw FileError.from(file, "written", error);
  }
  // The line ends are those that git has checked out.
  writeAll([{ path: file, before, text: before?.text.includes("\r\n") ? text.replaceAll("\n", "\r\n") : text }]);
}

/** With links resolved, as the paths of source files are. */
function locate(given: string): string {
  const file = path.resolve(given);
  return fs.existsSync(file) ? fs.realpathSync(file) : path.join(locate(path.dirname(file)), path.basename(file));
}

function readBaselineText(file: string): SourceFile {
  if (!fs.statSync(file).isFile()) throw new FileError(file, "is not a file");
  return readSource(file, Infinity);
}

function earlierEntriesIn(source: SourceFile): BaselineEntry[] {
  if (source.text.trim() === "") return [];
  const version = new RegExp(`^\\s*\\{\\s*"format": *"${FORMAT}",\\s*"version": *(\\d+)`).exec(source.text)?.[1];
  try {
    return entriesIn(source);
  } catch (error) {
    if (version === String(VERSION)) return [];
    throw new FileError(source.path, `${(error as Error).message}. It was not overwritten`);
  }
}

function entriesIn({ path: file, text }: SourceFile): BaselineEntry[] {
  const invalid = (cause: string): FileError => new FileError(file, `is not a valid baseline: ${cause}`);
  const findings = findingsIn(file, text);
  if (!isRecord(findings)) throw invalid('"findings" must be an object');
  return Object.entries(findings).map(([key, count]) => {
    // Only the file's name may hold the separator.
    const [, name, rule, anchor] = /^(.+) \| ([\w-]+) \| (.*)$/s.exec(key) ?? [];
    if (!name || !rule || anchor === undefined) throw invalid(`"${key}" is not of the form "file | rule | anchor"`);
    const isCount = typeof count === "number" && Number.isInteger(count) && count >= 0;
    if (!isCount) throw invalid(`the count of "${key}" is not a whole number`);
    return { path: path.resolve(path.dirname(file), name), rule, anchor, count };
  });
}

function findingsIn(file: string, text: string): unknown {
  if (/^<{7}/m.test(text)) throw new FileError(file, "has a merge conflict. Settle it, or use --write-baseline again");
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch (error) {
    throw new FileError(file, `is not valid JSON: ${(error as Error).message}`);
  }
  if (!isRecord(document) || document.format !== FORMAT) {
    throw new FileError(file, `is not a baseline: it lacks "format": "${FORMAT}"`);
  }
  if (document.version !== VERSION) {
    const found = JSON.stringify(document.version ?? null);
    throw new FileError(file, `has the format version ${found}, and this lazy-init reads version ${String(VERSION)}`);
  }
  return document.findings;
}

/** Each entry is one line like no other, which git merges well and Prettier leaves as it is. */
function textOf(entries: readonly BaselineEntry[], folder: string): string {
  const counts = new Map<string, number>();
  for (const { path: file, rule, anchor, count } of entries) {
    const key = `${pathFrom(folder, file).normalize()} | ${rule} | ${anchor}`;
    counts.set(key, (counts.get(key) ?? 0) + count);
  }
  const findings = Object.fromEntries([...counts].sort(([a], [b]) => (a < b ? -1 : 1)));
  return `${JSON.stringify({ format: FORMAT, version: VERSION, findings }, null, 2)}\n`;
}
