import v8 from "node:v8";
import { failureOf, JOBS, type CheckJob, type FixJob } from "./jobs.js";
import { InstallationError } from "./limits.js";
import type { WorkerMessage, WorkRequest } from "./worker-process.js";

// Not given to Node itself, which would start more slowly with them, and not at all with one that its V8 has dropped.
const TUNING = [
  // A run is too short for the optimiser to earn back the time that inlining takes it.
  "--no-turbo-inlining",
  // For the same reason it should take only the hottest functions.
  "--interrupt-budget=200000",
  // Collect dead trees early: it costs no time that can be measured, and saves a tenth of the memory.
  "--heap-growing-percent=30",
  // Most syntax trees die uncopied in a young generation of full size, so grow it at once.
  "--semi-space-growth-factor=16",
  // After one large file V8 would make all further trees in the old generation, where they are slow to collect.
  "--no-allocation-site-pretenuring",
  // Nor should it throw away the code of rules that only some files need.
  "--no-flush-bytecode",
];
for (const flag of TUNING) v8.setFlagsFromString(flag);

function send(message: WorkerMessage, then?: () => void): void {
  // Should the command have ended, there is nobody to tell.
  process.send?.(message, undefined, undefined, () => then?.());
}

function handle(name: keyof typeof JOBS, job: CheckJob & FixJob): unknown {
  try {
    return { result: JOBS[name](job) };
  } catch (error) {
    if (error instanceof InstallationError) throw error;
    return { failure: failureOf(job.path, error) };
  }
}

// The command must have heard that this process works before a file can end it, or it would blame the installation.
send("ready", () => {
  process.on("message", ({ name, jobs }: WorkRequest) => {
    try {
      send({ replies: jobs.map((job) => handle(name as keyof typeof JOBS, job as CheckJob & FixJob)) });
    } catch (error) {
      send({ broken: (error as Error).message });
    }
  });
});
