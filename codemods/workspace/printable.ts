import { relativePath } from "./paths.js";

/** CI services obey a line of the log that starts with `::`, or that holds `##[`, `##vso[` or the like anywhere. */
export const LOG_COMMAND = /:(?=:)(?<=^[^\S\n]*:)|#(?=#\w*\[)/gm;

/**
 * Replaces, one for one, each character that could move the cursor, start a line, reorder text or start a command of a
 * CI service.
 */
export function printable(text: string): string {
  return text
    .replace(/[^\P{Cc}\t]|[\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, (character) => {
      const code = character.charCodeAt(0);
      return code < 0x20 ? String.fromCharCode(0x2400 + code) : "\ufffd";
    })
    .replace(LOG_COMMAND, (character) => (character === ":" ? "\u2236" : "\u266f"));
}

/** A name such as `::error::x.js` gets a `./`, with which it still leads to the file. */
export function displayPath(file: string): string {
  return printable(relativePath(file).replace(/^(?=\s*::)/, "./"));
}
