import { parentPort } from "node:worker_threads";
import { failureOf, JOBS, type CheckJob, type FixJob } from "./jobs.js";

parentPort?.on("message", ({ name, jobs }: { name: keyof typeof JOBS; jobs: (CheckJob & FixJob)[] }) => {
  const replies = jobs.map((job) => {
    try {
      return { result: JOBS[name](job) };
    } catch (error) {
      return { failure: failureOf(job.path, error) };
    }
  });
  parentPort?.postMessage(replies);
});
