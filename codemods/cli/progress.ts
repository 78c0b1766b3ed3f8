import { counted } from "./terminal.js";

const QUIET_START_MS = 1000;
const INTERVAL_MS = 100;
const ERASE_LINE = "\r\u001b[K";

/** A count of files on standard error, only on a terminal and only once a run has proved long. */
export function startProgress(total: number): { advance(count: number): void; clear(): void } {
  let done = 0;
  let nextAt = performance.now() + QUIET_START_MS;
  let isShown = false;
  return {
    advance(count) {
      done += count;
      if (!process.stderr.isTTY || process.env.TERM === "dumb" || performance.now() < nextAt) return;
      nextAt = performance.now() + INTERVAL_MS;
      isShown = true;
      process.stderr.write(`${ERASE_LINE}${done.toLocaleString("en")} of ${counted(total, "file")}`);
    },
    clear() {
      if (isShown) process.stderr.write(ERASE_LINE);
    },
  };
}
