import { spawnSync } from "node:child_process";
import path from "node:path";
import { UsageError } from "./errors.js";
import { nearestWith, relativePath } from "./paths.js";
import type { Change } from "./source-file.js";

const NAMES_SHOWN = 5;

/** Throws a `UsageError` if a change would overwrite work that git could not bring back. Outside git it passes. */
export function assertCommitted(changes: readonly Change[]): void {
  const statuses = new Map<string, Set<string>>();
  const dirty = changes.filter(({ path: file, before }) => {
    const root = before && nearestWith(".git", path.dirname(file));
    if (root === undefined) return false;
    const status = statuses.get(root) ?? uncommittedIn(root);
    statuses.set(root, status);
    return status.has(file);
  });
  if (dirty.length === 0) return;
  const names = dirty.slice(0, NAMES_SHOWN).map((change) => relativePath(change.path));
  const rest = dirty.length > NAMES_SHOWN ? ` and ${String(dirty.length - NAMES_SHOWN)} more` : "";
  throw new UsageError(
    `nothing was written: there are uncommitted changes in ${names.join(", ")}${rest}. ` +
      "Commit or stash them, or pass --force",
  );
}

function uncommittedIn(root: string): Set<string> {
  const status = ["--no-optional-locks", "status", "--porcelain", "-z", "--no-renames", "--untracked-files=all"];
  const run = spawnSync("git", status, { cwd: root, encoding: "utf8", maxBuffer: Infinity });
  if (run.status !== 0) {
    const cause = run.error ? "git could not be started" : (run.stderr.split("\n")[0] ?? "");
    throw new UsageError(
      `nothing was written: cannot tell whether ${relativePath(root)} has uncommitted changes (${cause}). ` +
        "Pass --force to write anyway",
    );
  }
  const entries = run.stdout.split("\0").filter(Boolean);
  return new Set(entries.map((entry) => path.join(root, entry.slice("XY ".length))));
}
