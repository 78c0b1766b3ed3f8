import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import v8 from "node:v8";
import { Worker } from "node:worker_threads";
import { UsageError } from "../workspace/errors.js";
import { JOBS, type Failure } from "./jobs.js";

type JobName = keyof typeof JOBS;
type JobOf<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[0];
type ResultOf<Name extends JobName> = ReturnType<(typeof JOBS)[Name]>;

interface Reply<Name extends JobName> {
  result?: ResultOf<Name>;
  failure?: Failure;
}

/** A thread loads and warms up a parser of its own, which less source than this does not repay. */
const BYTES_PER_THREAD = 1_000_000;
const MAX_THREADS = 4;

/** On a busy machine, a message between threads takes longer than a small file does. */
const BYTES_PER_BATCH = 200_000;

/** Room for `MAX_DEPTH` in every parser, and a young generation in which most syntax trees die uncopied. */
const resourceLimits = { stackSizeMb: 16, maxYoungGenerationSizeMb: 96 };

// After one large file V8 would make all further syntax trees in the old generation, where they are slow to collect.
// Nor should it throw away the code of rules that only some files need.
v8.setFlagsFromString("--no-allocation-site-pretenuring");
v8.setFlagsFromString("--no-flush-bytecode");

/** Handles files in worker threads. Even one file goes there, so that the limits are the same for every run. */
export class Pool {
  readonly #idle: Worker[] = [];

  constructor(private readonly startProgress?: (total: number) => { advance(count: number): void; clear(): void }) {}

  /** Results and failures come in the order of the jobs. */
  async run<Name extends JobName>(
    name: Name,
    jobs: readonly JobOf<Name>[],
  ): Promise<{ results: ResultOf<Name>[]; failures: Failure[] }> {
    // The largest go first, so that no thread is left alone with one at the end.
    const queue = jobs.map((job, index) => ({ job, index, size: sizeOf(job.path) })).sort((a, b) => a.size - b.size);
    const bytes = queue.reduce((sum, { size }) => sum + size, 0);
    const threads = Math.min(os.availableParallelism(), MAX_THREADS, 1 + Math.floor(bytes / BYTES_PER_THREAD));
    const replies = new Array<Reply<Name>>(jobs.length);
    const progress = this.startProgress?.(jobs.length);
    const drain = async (): Promise<void> => {
      for (let batch = takeBatch(queue); batch.length > 0; batch = takeBatch(queue)) {
        const asked = batch.map(({ job }) => job);
        const answers = await this.#ask(name, asked);
        for (const [place, { index }] of batch.entries()) replies[index] = answers[place] ?? {};
        progress?.advance(batch.length);
      }
    };
    try {
      await Promise.all(Array.from({ length: threads }, drain));
    } finally {
      progress?.clear();
    }
    return {
      results: replies.flatMap(({ result }) => (result ? [result] : [])),
      failures: replies.flatMap(({ failure }) => failure ?? []),
    };
  }

  async #ask<Name extends JobName>(name: Name, jobs: readonly JobOf<Name>[]): Promise<Reply<Name>[]> {
    const worker = this.#idle.pop() ?? new Worker(new URL("./worker.js", import.meta.url), { resourceLimits });
    worker.ref();
    worker.postMessage({ name, jobs });
    try {
      const [replies] = (await once(worker, "message")) as [Reply<Name>[]];
      worker.unref();
      this.#idle.push(worker);
      return replies;
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code === "ERR_MODULE_NOT_FOUND") throw new UsageError(`the installation is incomplete: ${message}`);
      if (code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
      return jobs.map(({ path }) => ({ failure: { path, message: "ran out of memory. Raise --max-old-space-size" } }));
    }
  }
}

function takeBatch<Entry extends { size: number }>(queue: Entry[]): Entry[] {
  let start = queue.length;
  for (let bytes = 0; start > 0 && bytes < BYTES_PER_BATCH;) bytes += queue[--start]?.size ?? 0;
  return queue.splice(start);
}

function sizeOf(path: string): number {
  try {
    return fs.statSync(path).size;
  } catch {
    // The job itself will say what is wrong with the file.
    return 0;
  }
}
