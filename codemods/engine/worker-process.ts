import { fork, type ChildProcess } from "node:child_process";
import type { Socket } from "node:net";
import { UsageError } from "../workspace/errors.js";
import { tooDeep } from "./limits.js";

export interface WorkRequest {
  name: string;
  jobs: readonly { path: string }[];
}

/** `broken` says why the worker can handle no file at all. */
export type WorkerMessage = { replies: unknown[] } | { broken: string } | "ready";

/** `death` reads on from the name of the file that the worker had in hand. */
type Answer = { replies: unknown[] } | { death: string };

/** For one request. Only input that sends a parser into endless backtracking comes near it. */
const MAX_SECONDS = 120;

/** A child process that runs worker.js. It keeps this process alive only while it has a request. */
export class WorkerProcess {
  static #early: WorkerProcess | undefined;

  readonly #child: ChildProcess;
  /** Settles when the process has gone, and rejects if it never got as far as taking requests. */
  readonly #ended: Promise<Answer>;
  #onMessage: ((message: Exclude<WorkerMessage, "ready">) => void) | undefined;

  /** Starts the one that `take` gives next. */
  static startEarly(): void {
    WorkerProcess.#early = new WorkerProcess();
  }

  static take(): WorkerProcess {
    const worker = WorkerProcess.#early ?? new WorkerProcess();
    WorkerProcess.#early = undefined;
    return worker;
  }

  private constructor() {
    const child = fork(new URL("./worker.js", import.meta.url), {
      stdio: ["ignore", "ignore", "pipe", "ipc"],
      serialization: "advanced",
    });
    let isReady = false;
    let stderr = "";
    child.stderr?.on("data", (chunk: Buffer) => (stderr += chunk.toString()));
    child.on("message", (message: WorkerMessage) => {
      if (message === "ready") isReady = true;
      else this.#onMessage?.(message);
    });
    this.#ended = new Promise((resolve, reject) => {
      const fail = (cause: string): void => {
        reject(new UsageError(`a worker process did not start: ${cause}`));
      };
      child.on("error", ({ message }) => {
        fail(message);
      });
      child.on("close", (code, signal) => {
        const how = signal ?? `exit code ${String(code)}`;
        if (isReady) resolve({ death: causeOfDeath(how, stderr) });
        else fail(/^.*\bError\b.*/im.exec(stderr)?.[0] ?? how);
      });
    });
    // A worker that is never asked may fail unheard.
    this.#ended.catch(() => undefined);
    this.#child = child;
    this.#hold("unref");
  }

  /** Throws a `UsageError` where the fault is not the files'. */
  async ask(request: WorkRequest): Promise<Answer> {
    let timer: NodeJS.Timeout | undefined;
    const answered = new Promise<Answer>((resolve, reject) => {
      this.#onMessage = (message) => {
        if ("broken" in message) reject(new UsageError(`the installation is incomplete: ${message.broken}`));
        else resolve(message);
      };
      timer = setTimeout(() => {
        this.#child.kill("SIGKILL");
        resolve({ death: `takes too long: the limit is ${String(MAX_SECONDS)} seconds` });
      }, MAX_SECONDS * 1000);
    });
    this.#hold("ref");
    // A failure to send means that the process has gone, which `#ended` tells.
    this.#child.send(request, () => undefined);
    try {
      return await Promise.race([answered, this.#ended]);
    } finally {
      clearTimeout(timer);
      this.#hold("unref");
    }
  }

  #hold(action: "ref" | "unref"): void {
    for (const handle of [this.#child, this.#child.channel, this.#child.stderr as Socket | null]) handle?.[action]();
  }
}

/** A signal, or the status with which Windows ends a process whose stack has overflowed. */
const STACK_OVERFLOW = /SIGSEGV|SIGBUS|SIGILL|3221225725/;

function causeOfDeath(how: string, stderr: string): string {
  if (/out of memory|memory allocation/i.test(stderr)) return "ran out of memory. Raise --max-old-space-size";
  if (STACK_OVERFLOW.test(how)) return `crashed the parser (${how}), as a file does that ${tooDeep().message}`;
  return `ended the process that handled it (${how})`;
}
