import fs from "node:fs";
import path from "node:path";
import type { Ignore } from "ignore";
import { askGit, GitError } from "./git.js";
import { loadIgnore } from "./libraries.js";
import { foldersUpFrom, isWithin, nearestWith, pathFrom } from "./paths.js";

/** Says which entries of one folder are ignored. */
export interface Ignores {
  has: (entry: string, isFolder: boolean) => boolean;
  /** The same for a subfolder that is not ignored. */
  enter: (folder: string) => Ignores;
}

/** Patterns in the syntax of .gitignore, relative to `folder`. */
interface PatternList {
  folder: string;
  patterns: Ignore;
}

/**
 * What git ignores in a folder that the user has named. Git itself is asked, since only it knows what is tracked.
 * Where it cannot answer, or ignores the very folder that was asked for, the .gitignore files are read here.
 */
export function gitIgnoresIn(folder: string): Ignores {
  const repository = nearestWith(".git", folder);
  const answer = repository === undefined ? undefined : answerOfGit(folder);
  if (answer) return answer;
  const root = repository ?? nearestWith("package.json", folder) ?? folder;
  let lists: PatternList[] = [];
  for (const each of foldersUpFrom(folder)
    .filter((above) => isWithin(root, above))
    .reverse()) {
    if (isListed(lists, each, true)) lists = lists.filter((list) => !isListed([list], each, true));
    lists = listsIn(each, lists);
  }
  return fromLists(lists);
}

/** Tells what some lines of a .gitignore in `folder` would match. */
export function matcherOf(folder: string, lines: readonly string[]): Ignores["has"] {
  if (lines.length === 0) return () => false;
  const lists = [{ folder, patterns: patternsOf(lines.join("\n")) }];
  return (entry, isFolder) => isListed(lists, entry, isFolder);
}

function answerOfGit(folder: string): Ignores | undefined {
  let names: string[];
  try {
    names = askGit(folder, "ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory");
  } catch (error) {
    if (error instanceof GitError) return undefined;
    throw error;
  }
  // Names are normalised, because git and macOS spell an accented letter in different ways.
  const ignored = new Set(names.map((name) => path.resolve(folder, name).normalize()));
  if (ignored.has(folder.normalize())) return undefined;
  const answer: Ignores = {
    has: (entry) => ignored.has(entry.normalize()),
    enter: (inner) => (isRepository(inner) ? gitIgnoresIn(inner) : answer),
  };
  return answer;
}

function fromLists(lists: readonly PatternList[]): Ignores {
  return {
    has: (entry, isFolder) => isListed(lists, entry, isFolder),
    enter: (inner) => (isRepository(inner) ? gitIgnoresIn(inner) : fromLists(listsIn(inner, lists))),
  };
}

/** A submodule, a worktree or a nested clone has its own rules. In the first two, `.git` is a file. */
function isRepository(folder: string): boolean {
  return fs.existsSync(path.join(folder, ".git"));
}

/** The lists that hold within `folder`, the outermost first. */
function listsIn(folder: string, outer: readonly PatternList[]): PatternList[] {
  const lists = outer.map((list) => (isListed([list], folder, true) ? reopened(list, folder) : list));
  const file = path.join(folder, ".gitignore");
  if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) return lists;
  return [...lists, { folder, patterns: patternsOf(fs.readFileSync(file, "utf8").replace(/^\ufeff/, "")) }];
}

/** An inner `!gen/` has overruled this list's `gen/`, which would otherwise go on matching all that is in the folder. */
function reopened(list: PatternList, folder: string): PatternList {
  const atThatDepth = pathFrom(list.folder, folder).replace(/[^/]+/g, "*");
  return { ...list, patterns: patternsOf(list.patterns).add(`!/${atThatDepth}/`) };
}

function patternsOf(source: string | Ignore): Ignore {
  // Relative paths are allowed only so that a folder called "..." is not refused.
  return loadIgnore()({ ignorecase: false, allowRelativePaths: true }).add(source);
}

/** The innermost list that speaks of an entry decides. */
function isListed(lists: readonly PatternList[], entry: string, isFolder: boolean): boolean {
  for (const { folder, patterns } of lists.toReversed()) {
    const { ignored, unignored } = patterns.test(pathFrom(folder, entry) + (isFolder ? "/" : ""));
    if (ignored || unignored) return ignored;
  }
  return false;
}
