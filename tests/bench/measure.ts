/** The least of each side's measurements. The sides take turns, so that a busy spell falls on all of them. */
export function leastOf<Side extends string>(rounds: number, sides: Record<Side, () => number>): Record<Side, number> {
  const entries = Object.entries<() => number>(sides);
  const least = Object.fromEntries(entries.map(([name]) => [name, Infinity]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, measure] of entries) least[name] = Math.min(least[name], measure());
  }
  return least as Record<Side, number>;
}

export function milliseconds(work: () => unknown): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** Prints a figure, and fails the benchmark if it misses its target. */
export function show(label: string, value: number, unit: string, target?: { atMost: number } | { atLeast: number }) {
  const isMet = !target || ("atMost" in target ? value <= target.atMost : value >= target.atLeast);
  const bound = target && ("atMost" in target ? `at most ${target.atMost}` : `at least ${target.atLeast}`);
  const verdict = bound ? `${isMet ? "ok" : "MISSED"} (${bound})` : "";
  console.log(`  ${label.padEnd(50)}${value.toFixed(2).padStart(9)} ${unit.padEnd(3)} ${verdict}`.trimEnd());
  if (!isMet) process.exitCode = 1;
}
