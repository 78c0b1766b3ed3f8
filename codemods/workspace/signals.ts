import { setImmediate as nextTurn } from "node:timers/promises";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

const lastWords = new Set<() => void>();
let isHolding = false;

/**
 * From now on Ctrl-C ends the process at the next turn of the event loop, and so never within a synchronous write.
 * `beforeEnd` can then tell the user how far the work has come.
 */
export function holdSignals(beforeEnd?: () => void): void {
  if (beforeEnd) lastWords.add(beforeEnd);
  if (isHolding) return;
  isHolding = true;
  for (const signal of SIGNALS) {
    process.once(signal, () => {
      for (const say of lastWords) say();
      // With the listener gone, the signal has its usual effect, which a calling shell can see.
      process.kill(process.pid, signal);
    });
  }
}

/** Lets a signal that has come take effect now. The first turn may begin after the loop has looked for signals. */
export async function heedSignals(): Promise<void> {
  await nextTurn();
  await nextTurn();
}
