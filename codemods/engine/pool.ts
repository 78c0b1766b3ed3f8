import fs from "node:fs";
import os from "node:os";
import { JOBS, type Failure } from "./jobs.js";
import { WorkerProcess } from "./worker-process.js";

type JobName = keyof typeof JOBS;
type JobOf<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[0];
type ResultOf<Name extends JobName> = ReturnType<(typeof JOBS)[Name]>;

interface Reply<Name extends JobName> {
  result?: ResultOf<Name>;
  failure?: Failure;
}

/** A worker loads and warms up an analysis of its own, which less source than this does not repay. */
const BYTES_FOR_SECOND_WORKER = 2_000_000;
/** Each takes up to 200 MB, so only this much source for each earns more than two. */
const BYTES_PER_FURTHER_WORKER = 40_000_000;
const MAX_WORKERS = 4;

/** On a busy machine, a message between processes takes longer than a small file does. */
const BYTES_PER_BATCH = 200_000;

/**
 * Handles files in worker processes. A crash in the native parser would take all threads of a process with it. Even one
 * file goes to a worker, so that the limits are the same for every run.
 */
export class Pool {
  readonly #idle: WorkerProcess[] = [];

  constructor(private readonly startProgress?: (total: number) => { advance(count: number): void; clear(): void }) {}

  /** Results and failures come in the order of the jobs. */
  async run<Name extends JobName>(
    name: Name,
    jobs: readonly JobOf<Name>[],
  ): Promise<{ results: ResultOf<Name>[]; failures: Failure[] }> {
    // The largest go first, so that no worker is left alone with one at the end.
    const queue = jobs.map((job, index) => ({ job, index, size: sizeOf(job.path) })).sort((a, b) => a.size - b.size);
    const bytes = queue.reduce((sum, { size }) => sum + size, 0);
    const wanted = (bytes < BYTES_FOR_SECOND_WORKER ? 1 : 2) + Math.floor(bytes / BYTES_PER_FURTHER_WORKER);
    const workers = Math.min(os.availableParallelism(), MAX_WORKERS, wanted);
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
      await Promise.all(Array.from({ length: workers }, drain));
    } finally {
      progress?.clear();
    }
    return {
      results: replies.flatMap(({ result }) => (result ? [result] : [])),
      failures: replies.flatMap(({ failure }) => failure ?? []),
    };
  }

  async #ask<Name extends JobName>(name: Name, jobs: readonly JobOf<Name>[]): Promise<Reply<Name>[]> {
    const worker = this.#idle.pop() ?? WorkerProcess.take();
    const answer = await worker.ask({ name, jobs });
    if ("replies" in answer) {
      this.#idle.push(worker);
      return answer.replies as Reply<Name>[];
    }
    const [first, second] = jobs;
    if (first?.isAlone) return [{ failure: { path: first.path, message: answer.death } }];
    // The fault may lie in another file, which was read for this one's sake.
    if (first && !second) return this.#ask(name, [{ ...first, isAlone: true }]);
    // One of the files ended the worker. Asking for each in turn finds it, and saves the rest.
    const replies: Reply<Name>[] = [];
    for (const job of jobs) replies.push(...(await this.#ask(name, [job])));
    return replies;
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
