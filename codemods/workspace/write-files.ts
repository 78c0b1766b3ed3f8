import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { FileError } from "./errors.js";
import { relativePath } from "./paths.js";
import { holdSignals } from "./signals.js";
import { encode, type Change } from "./source-file.js";

interface Replacement {
  path: string;
  /** The bytes that were read. Nothing for a new file. */
  original: Buffer | undefined;
  bytes: Buffer;
  /** Two temporary files beside `path`: the new bytes, and the old file. Moving either into place needs no space. */
  draft: string;
  backup: string;
}

/**
 * Writes every change, or throws a `FileError` and leaves all files as they were. All new texts reach the disk before
 * the first file is replaced, and Ctrl-C waits for the last.
 */
export function writeAll(changes: readonly Change[]): void {
  holdSignals();
  const replacements = changes.map(replacementOf);
  const replaced: Replacement[] = [];
  try {
    forEachFile(replacements, prepare);
    forEachFile(replacements, (each) => {
      assertAsRead(each);
      fs.renameSync(each.draft, each.path);
      replaced.push(each);
    });
  } catch (error) {
    const stuck = replaced.filter((each) => !takeBack(each)).map((each) => relativePath(each.path));
    if (stuck.length === 0 || !(error instanceof FileError)) throw error;
    throw new FileError(error.path, `${error.message}. The rewrite of ${stuck.join(", ")} could not be taken back`);
  } finally {
    for (const { draft, backup } of replacements) [draft, backup].forEach(discard);
  }
}

function replacementOf(change: Change): Replacement {
  const { before } = change;
  // A symbolic link stays a link: the file behind it is replaced.
  const target = before && fs.existsSync(change.path) ? fs.realpathSync(change.path) : change.path;
  const stem = path.join(path.dirname(target), `.lazy-init-${randomUUID()}`);
  const original = before && encode({ ...change, text: before.text });
  return { path: target, original, bytes: encode(change), draft: `${stem}.new`, backup: `${stem}.old` };
}

function forEachFile(replacements: readonly Replacement[], step: (each: Replacement) => void): void {
  for (const each of replacements) {
    try {
      step(each);
    } catch (error) {
      throw FileError.from(each.path, "written", error);
    }
  }
}

function prepare(replacement: Replacement): void {
  const { path, original, bytes, draft, backup } = replacement;
  assertAsRead(replacement);
  const stats = original && fs.statSync(path);
  // A rename replaces a file whatever its permissions, so they are asked here.
  if (stats && (stats.mode & 0o222) === 0) throw new FileError(path, "is read-only");
  if (stats) fs.accessSync(path, fs.constants.W_OK);
  const descriptor = fs.openSync(draft, "wx", stats?.mode);
  try {
    fs.writeFileSync(descriptor, bytes);
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
  if (!stats) return;
  // Only some users may give a file away, and only some file systems have modes and links.
  succeeds(fs.chownSync, draft, stats.uid, stats.gid);
  succeeds(fs.chmodSync, draft, stats.mode);
  if (!succeeds(fs.linkSync, path, backup)) fs.copyFileSync(path, backup);
}

function assertAsRead({ path, original }: Replacement): void {
  if (!original && fs.lstatSync(path, { throwIfNoEntry: false })) throw new FileError(path, "exists already");
  if (original && !holds(path, original)) {
    throw new FileError(path, "changed while it was being rewritten, and was left as it now is");
  }
}

/** Leaves a file that someone has edited since its rewrite. */
function takeBack({ path, original, bytes, backup }: Replacement): boolean {
  if (!holds(path, bytes)) return false;
  return original ? succeeds(fs.renameSync, backup, path) : succeeds(fs.unlinkSync, path);
}

function holds(file: string, bytes: Buffer): boolean {
  try {
    return fs.readFileSync(file).equals(bytes);
  } catch {
    return false;
  }
}

function discard(file: string): void {
  succeeds(fs.unlinkSync, file);
}

function succeeds<Args extends unknown[]>(action: (...args: Args) => void, ...args: Args): boolean {
  try {
    action(...args);
    return true;
  } catch {
    return false;
  }
}
