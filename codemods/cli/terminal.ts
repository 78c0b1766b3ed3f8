import { isatty } from "node:tty";
import picocolors from "picocolors";
import { displayPath, printable } from "../workspace/printable.js";

function usesColor(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  if (FORCE_COLOR) return FORCE_COLOR !== "0" && FORCE_COLOR !== "false";
  return isatty(1) && TERM !== "dumb";
}

/** For standard output. */
export const colors = picocolors.createColors(usesColor());

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** A titled list, or nothing if it is empty. */
export function section(title: string, entries: readonly string[]): string[] {
  return entries.length > 0 ? [[colors.bold(`${title}:`), ...entries].join("\n  ")] : [];
}

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** One line on standard error. */
export function printProblem({ path, message }: { path?: string; message: string }): void {
  process.stderr.write(`lazy-init: ${path === undefined ? "" : `${displayPath(path)}: `}${printable(message)}\n`);
}
