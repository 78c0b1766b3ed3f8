import { relativePath } from "./paths.js";

/** Replaces each character that could move the cursor, start a line or reorder text by one visible character. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\t]|[\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x20 ? String.fromCharCode(0x2400 + code) : "\ufffd";
  });
}

export function displayPath(file: string): string {
  return printable(relativePath(file));
}
