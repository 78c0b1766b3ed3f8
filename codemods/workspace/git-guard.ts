import path from "node:path";
import { append, cached } from "../../rules/analysis/syntax/collections.js";
import { UsageError } from "./errors.js";
import { askGit, GitError } from "./git.js";
import { nearestWith, pathFrom, relativePath } from "./paths.js";
import type { Change } from "./source-file.js";

const NAMES_SHOWN = 5;

/** Why git could not bring a file back, and what the user can do about it. */
const RISKS = {
  uncommitted: (names: string) => `there are uncommitted changes in ${names}. Commit or stash them, or pass --force`,
  hidden: (names: string) =>
    `there are uncommitted changes in ${names}, which skip-worktree or assume-unchanged hides. ` +
    "Save them elsewhere and pass --force",
  ignored: (names: string) => `git ignores ${names}, and so could not undo a rewrite. Pass --force to write anyway`,
};

type Risk = keyof typeof RISKS;

/** What git knows of one work tree. Names are relative to its root. */
interface Repository {
  root: string;
  uncommitted: Set<string>;
  /** `isWatched` is false where `git status` has been told not to look at the file. */
  tracked: Map<string, { blob: string; isWatched: boolean }>;
}

/** Throws a `UsageError` if a change would overwrite work that git could not bring back. Outside git it passes. */
export function assertCommitted(changes: readonly Change[]): void {
  const repositories = new Map<string, Repository>();
  const atRisk = new Map<Risk, string[]>();
  for (const { path: file, before } of changes) {
    const root = before && nearestWith(".git", path.dirname(file));
    if (root === undefined) continue;
    const repository = cached(repositories, root, () => repositoryAt(root));
    const risk = riskTo(file, repository);
    if (risk) append(atRisk, risk, relativePath(file));
  }
  const reasons = [...atRisk].map(([risk, names]) => RISKS[risk](someOf(names)));
  if (reasons.length > 0) throw new UsageError(`nothing was written: ${reasons.join(". Also, ")}`);
}

function riskTo(file: string, { root, uncommitted, tracked }: Repository): Risk | undefined {
  const name = pathFrom(root, file);
  if (uncommitted.has(name.normalize())) return "uncommitted";
  const entry = tracked.get(name.normalize());
  if (!entry) return "ignored";
  if (entry.isWatched) return undefined;
  return ask(root, "hash-object", "--", name).join("").trim() === entry.blob ? undefined : "hidden";
}

/** Names are normalised, because git and macOS spell an accented letter in different ways. */
function repositoryAt(root: string): Repository {
  const status = ask(root, "status", "--porcelain", "-z", "--no-renames", "--untracked-files=all");
  const tracked: Repository["tracked"] = new Map();
  for (const line of ask(root, "ls-files", "-z", "-v", "--stage")) {
    const [, tag, blob = "", name = ""] = /^(.) \d+ (\w+) \d\t(.*)$/s.exec(line) ?? [];
    tracked.set(name.normalize(), { blob, isWatched: tag === "H" });
  }
  return { root, uncommitted: new Set(status.map((line) => line.slice("XY ".length).normalize())), tracked };
}

function ask(root: string, ...args: string[]): string[] {
  try {
    return askGit(root, ...args);
  } catch (error) {
    if (!(error instanceof GitError)) throw error;
    throw new UsageError(
      `nothing was written: cannot tell whether ${relativePath(root)} has uncommitted changes (${error.message}). ` +
        "Pass --force to write anyway",
    );
  }
}

function someOf(names: readonly string[]): string {
  const rest = names.length > NAMES_SHOWN ? ` and ${String(names.length - NAMES_SHOWN)} more` : "";
  return names.slice(0, NAMES_SHOWN).join(", ") + rest;
}
