import fs from "node:fs";
import { isatty } from "node:tty";
import picocolors from "picocolors";
import { causeOf } from "../workspace/errors.js";
import { displayPath, printable } from "../workspace/printable.js";
import { EXIT } from "./exit-codes.js";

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
  write(`${text}\n`);
}

let writesToFile = false;

export function write(text: string): void {
  try {
    // Node's stream for a file drops what a nearly full disk did not take, without an error.
    if (writesToFile) fs.writeFileSync(1, text);
    else process.stdout.write(text);
  } catch (error) {
    process.stdout.emit("error", error);
  }
}

/** Lets a command finish its writes when its output fails, and then makes it end with one line and exit code 2. */
export function watchOutput(): void {
  writesToFile = fs.fstatSync(1).isFile();
  let isLost = false;
  const onError = (error: NodeJS.ErrnoException): void => {
    // A reader such as `head` may close the pipe early, which is no failure.
    if (error.code === "EPIPE" || isLost) return;
    isLost = true;
    printProblem({ message: `the output cannot be written: ${causeOf(error)}` });
    process.on("exit", () => {
      process.exitCode = EXIT.trouble;
    });
  };
  process.stdout.on("error", onError);
  process.stderr.on("error", onError);
}

/** One line on standard error. */
export function printProblem({ path, message }: { path?: string; message: string }): void {
  process.stderr.write(`lazy-init: ${path === undefined ? "" : `${displayPath(path)}: `}${printable(message)}\n`);
}
