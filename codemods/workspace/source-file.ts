import { isUtf8 } from "node:buffer";
import fs from "node:fs";
import { FileError } from "./errors.js";

/** Latin-1 stands for every legacy code page: it maps each byte to one character and back. */
const CODECS = { "UTF-8": "utf8", "UTF-16LE": "utf16le", "UTF-16BE": "utf16le", "Latin-1": "latin1" } as const;
type Encoding = keyof typeof CODECS;

export interface SourceFile {
  /** Absolute. */
  path: string;
  /** Without the byte-order mark. */
  text: string;
  encoding: Encoding;
  hasBom: boolean;
}

/** A new text for a file, or with no `before`, a new file in UTF-8. */
export interface Change {
  path: string;
  before?: SourceFile | undefined;
  text: string;
}

export const BOM = "\ufeff";
export const MAX_FILE_BYTES = 5_000_000;

/** Throws a `FileError`. What it returns, `encode` turns back into the same bytes. */
export function readSource(path: string, maxBytes = MAX_FILE_BYTES): SourceFile {
  let bytes: Buffer;
  try {
    const { size } = fs.statSync(path);
    if (size > maxBytes) {
      throw new FileError(path, `is too large: ${megabytes(size)}, and the limit is ${megabytes(maxBytes)}`);
    }
    bytes = fs.readFileSync(path);
  } catch (error) {
    throw FileError.from(path, "read", error);
  }
  const encoding = encodingOf(path, bytes);
  const text = (encoding === "UTF-16BE" ? bytes.swap16() : bytes).toString(CODECS[encoding]);
  const hasBom = text.startsWith(BOM);
  return { path, text: hasBom ? text.slice(1) : text, encoding, hasBom };
}

export function encode({ path, before, text }: Change): Buffer {
  const whole = before?.hasBom ? BOM + text : text;
  const encoding = before?.encoding ?? "UTF-8";
  const isTooWide = encoding === "Latin-1" && /[\u0100-\uffff]/.test(whole);
  if (isTooWide) throw new FileError(path, "is in Latin-1, which cannot hold the new text");
  const bytes = Buffer.from(whole, CODECS[encoding]);
  return encoding === "UTF-16BE" ? bytes.swap16() : bytes;
}

function megabytes(bytes: number): string {
  return `${String(Math.ceil(bytes / 100_000) / 10)} MB`;
}

function encodingOf(path: string, bytes: Buffer): Encoding {
  const head = bytes.subarray(0, 4).toString("hex");
  if (head === "fffe0000" || head === "0000feff") throw new FileError(path, "is in UTF-32. Save it as UTF-8");
  // Source starts with an ASCII character, so UTF-16 shows even without a byte-order mark.
  const wide = /^(fffe|(?!00)..00)/.test(head) ? "UTF-16LE" : /^(feff|00(?!00)..)/.test(head) ? "UTF-16BE" : undefined;
  if (wide && bytes.length % 2 !== 0) throw new FileError(path, `starts as ${wide} but ends in half a character`);
  if (wide) return wide;
  if (isUtf8(bytes)) return "UTF-8";
  if (head.startsWith("efbbbf")) throw new FileError(path, "is marked as UTF-8 but holds bytes of another encoding");
  if (bytes.includes(0)) throw new FileError(path, "is not text");
  return "Latin-1";
}
