import { spawnSync } from "node:child_process";

/** The message is the cause, in git's words where it gave any. */
export class GitError extends Error {}

/** A hook sets these for the folder in which it starts. In any other folder they would mislead git. */
const OF_ONE_REPOSITORY = /^GIT_(DIR|COMMON_DIR|WORK_TREE|INDEX_FILE|PREFIX|\w+_PATHSPECS)$/;

/** Runs a git command that only reads, and splits its output at each NUL (`-z`). Throws a `GitError`. */
export function askGit(folder: string, ...args: string[]): string[] {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !OF_ONE_REPOSITORY.test(name)));
  const options = { cwd: folder, env, encoding: "utf8", maxBuffer: Infinity } as const;
  const run = spawnSync("git", ["--no-optional-locks", "-c", "core.fsmonitor=", ...args], options);
  if (run.status !== 0) throw new GitError(run.error ? "git could not be started" : run.stderr.split("\n")[0]);
  return run.stdout.split("\0").filter(Boolean);
}
