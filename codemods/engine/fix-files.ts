import { COPY_NAME, type RuntimeCopy } from "../workspace/runtime/copy.js";
import { namedRuntimeFor } from "../workspace/runtime/named.js";
import { placeCopies } from "../workspace/runtime/placement.js";
import { specifierOfCopy } from "../workspace/runtime/specifier.js";
import type { Failure, FixedFile, FixJob } from "./jobs.js";
import type { Pool } from "./pool.js";

interface FixPlan {
  files: FixedFile[];
  /** By the path of the file that imports it. */
  copies: Map<string, RuntimeCopy>;
  failures: Failure[];
}

/** Stands for the copy until it is known which files need one, and so where it belongs. */
const UNPLACED = `./unplaced/${COPY_NAME}`;

type FixRequest = Pick<FixJob, "choice"> & Partial<Pick<FixJob, "unsafe" | "dryRun" | "runtime">>;

/** Fixes the files in memory. Those that need the runtime are fixed again, once its copy has a place. */
export async function planFixes(pool: Pool, paths: readonly string[], request: FixRequest): Promise<FixPlan> {
  const { choice, unsafe = false, dryRun = false, runtime } = request;
  const jobOf = (path: string, fallback?: string): FixJob => ({ path, choice, unsafe, dryRun, runtime, fallback });
  const firstJobs = paths.map((path) => jobOf(path, UNPLACED));
  const draft = await pool.run("fix", firstJobs);
  const importers = draft.results.flatMap(({ path, system, helpers }) =>
    system && helpers.length > 0 ? { path, system, helpers } : [],
  );
  const copies = placeCopies(importers, runtime);
  const users = importers.filter(({ path }) => !namedRuntimeFor(path, runtime));
  const secondJobs = users.map(({ path, system }) => {
    const copy = copies.get(path);
    return jobOf(path, copy && specifierOfCopy(path, system, copy.path));
  });
  const final = await pool.run("fix", secondJobs);
  const files = new Map([...draft.results, ...final.results].map((file) => [file.path, file]));
  for (const { path } of final.failures) files.delete(path);
  return { files: [...files.values()], copies, failures: [...draft.failures, ...final.failures] };
}
