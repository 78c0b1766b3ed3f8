import { parentPort } from "node:worker_threads";
import { failureOf, JOBS, type CheckJob, type FixJob } from "./jobs.js";

parentPort?.on("message", ({ name, job }: { name: keyof typeof JOBS; job: CheckJob & FixJob }) => {
  try {
    parentPort?.postMessage({ result: JOBS[name](job) });
  } catch (error) {
    parentPort?.postMessage({ failure: failureOf(job.path, error) });
  }
});
