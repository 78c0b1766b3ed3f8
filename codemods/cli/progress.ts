import { counted } from "./terminal.js";

const QUIET_START_MS = 1000;
const INTERVAL_MS = 100;
const ERASE_LINE = "\r\u001b[K";

/** A count of files on standard error, only on a terminal and only once a run has proved long. */
export class Progress {
  readonly #total: number;
  #done = 0;
  #nextAt = performance.now() + QUIET_START_MS;
  #isShown = false;

  constructor(total: number) {
    this.#total = total;
  }

  advance(count: number): void {
    this.#done += count;
    if (!process.stderr.isTTY || process.env.TERM === "dumb" || performance.now() < this.#nextAt) return;
    this.#nextAt = performance.now() + INTERVAL_MS;
    this.#isShown = true;
    process.stderr.write(`${ERASE_LINE}${this.#done.toLocaleString("en")} of ${counted(this.#total, "file")}`);
  }

  clear(): void {
    if (this.#isShown) process.stderr.write(ERASE_LINE);
  }
}
