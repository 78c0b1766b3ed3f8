import { isatty } from "node:tty";
import picocolors from "picocolors";
import { pathFrom } from "./ancestors.js";

export type Colors = ReturnType<typeof picocolors.createColors>;

function usesColor(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  if (FORCE_COLOR) return FORCE_COLOR !== "0" && FORCE_COLOR !== "false";
  return isatty(1) && TERM !== "dumb";
}

/** For standard output. */
export const colors: Colors = picocolors.createColors(usesColor());

/** Relative to the working directory, with forward slashes. */
export function relativePath(file: string): string {
  return pathFrom(process.cwd(), file) || ".";
}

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

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** One line on standard error. */
export function printProblem({ path, message }: { path?: string; message: string }): void {
  process.stderr.write(`lazy-init: ${path === undefined ? "" : `${displayPath(path)}: `}${printable(message)}\n`);
}
