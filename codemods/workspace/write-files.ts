import fs from "node:fs";
import writeFileAtomic from "write-file-atomic";
import { FileError } from "./errors.js";
import { encode, type Change } from "./source-file.js";

/** Writes every change, each atomically, or throws a `FileError` and leaves all files as they were. */
export function writeAll(changes: readonly Change[]): void {
  const prepared = changes.map((change) => {
    const { path, before } = change;
    const original = before && encode({ path, before, text: before.text });
    assertWritable(path, original);
    return { path, original, bytes: encode(change) };
  });
  const written: typeof prepared = [];
  try {
    for (const each of prepared) {
      write(each.path, each.bytes);
      written.push(each);
    }
  } catch (error) {
    for (const { path, original } of written) {
      if (original) writeFileAtomic.sync(path, original);
      else fs.rmSync(path);
    }
    throw error;
  }
}

function write(path: string, bytes: Buffer): void {
  try {
    writeFileAtomic.sync(path, bytes);
  } catch (error) {
    throw FileError.from(path, "written", error);
  }
}

function assertWritable(path: string, original: Buffer | undefined): void {
  try {
    if (!original && fs.lstatSync(path, { throwIfNoEntry: false })) throw new FileError(path, "exists already");
    if (!original) return;
    // An atomic write renames over the file, which its permissions would not stop.
    if ((fs.statSync(path).mode & 0o222) === 0) throw new FileError(path, "is read-only");
    fs.accessSync(path, fs.constants.W_OK);
    if (!fs.readFileSync(path).equals(original)) throw new FileError(path, "changed while it was being rewritten");
  } catch (error) {
    throw FileError.from(path, "written", error);
  }
}
