import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import { Worker } from "node:worker_threads";
import { UsageError } from "./errors.js";
import type { Failure, JOBS } from "./jobs.js";
import { Progress } from "./progress.js";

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

/** Room for `MAX_DEPTH` in every parser, and a young generation in which most syntax trees die uncopied. */
const resourceLimits = { stackSizeMb: 16, maxYoungGenerationSizeMb: 96 };

/** Handles files in worker threads. Even one file goes there, so that the limits are the same for every run. */
export class Pool {
  readonly #idle: Worker[] = [];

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
    const progress = new Progress(jobs.length);
    const drain = async (): Promise<void> => {
      for (let next = queue.pop(); next; next = queue.pop()) {
        replies[next.index] = await this.#ask(name, next.job);
        progress.advance();
      }
    };
    try {
      await Promise.all(Array.from({ length: threads }, drain));
    } finally {
      progress.clear();
    }
    return {
      results: replies.flatMap(({ result }) => (result ? [result] : [])),
      failures: replies.flatMap(({ failure }) => failure ?? []),
    };
  }

  async #ask<Name extends JobName>(name: Name, job: JobOf<Name>): Promise<Reply<Name>> {
    const worker = this.#idle.pop() ?? new Worker(new URL("./worker.js", import.meta.url), { resourceLimits });
    worker.ref();
    worker.postMessage({ name, job });
    try {
      const [reply] = (await once(worker, "message")) as [Reply<Name>];
      worker.unref();
      this.#idle.push(worker);
      return reply;
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code === "ERR_MODULE_NOT_FOUND") throw new UsageError(`the installation is incomplete: ${message}`);
      if (code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
      return { failure: { path: job.path, message: "is too large for Node's heap. Raise --max-old-space-size" } };
    }
  }
}

function sizeOf(path: string): number {
  try {
    return fs.statSync(path).size;
  } catch {
    // The job itself will say what is wrong with the file.
    return 0;
  }
}
