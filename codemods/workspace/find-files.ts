import fs from "node:fs";
import path from "node:path";
import ignore, { type Ignore } from "ignore";
import { FileError } from "./errors.js";
import { foldersUpFrom, isWithin, nearestWith, pathFrom } from "./paths.js";

export interface FoundFiles {
  /** Absolute, with links resolved, each once. */
  files: string[];
  /** Those of `files` that were named rather than found in a folder. */
  named: Set<string>;
  errors: FileError[];
}

/** Patterns in the syntax of .gitignore, relative to `folder`. */
interface IgnoreList {
  folder: string;
  patterns: Ignore;
}

const SOURCE = /\.([cm]?[jt]s|[jt]sx|vue|svelte)$/i;
const DECLARATIONS = /\.d(\.\w+)?\.[cm]?ts$/i;
const NEVER_ENTERED = new Set(["node_modules", "bower_components", ".git", ".hg", ".svn", ".yarn"]);

/**
 * The source files at `paths`. A named file is always taken, and no name is read as a pattern. In a folder, links,
 * dependencies, declaration files and whatever .gitignore or `ignored` lists are passed over.
 */
export function findFiles(paths: readonly string[], ignored: readonly string[] = []): FoundFiles {
  const files = new Set<string>();
  const named = new Set<string>();
  const errors: FileError[] = [];
  const asked: IgnoreList = { folder: process.cwd(), patterns: patternsOf(ignored.join("\n")) };

  function walk(folder: string, outer: readonly IgnoreList[], given: IgnoreList): void {
    try {
      const entries = fs.readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
      const lists = [...outer, ...gitignoreOf(folder)];
      const isTaken = (file: string, isFolder: boolean): boolean =>
        !isIgnored(lists, file, isFolder) && !isIgnored([given], file, isFolder);
      for (const entry of entries) {
        const file = path.join(folder, entry.name);
        if (entry.isDirectory()) {
          if (!NEVER_ENTERED.has(entry.name) && isTaken(file, true)) walk(file, lists, given);
        } else if (entry.isFile() && SOURCE.test(file) && !DECLARATIONS.test(file) && isTaken(file, false)) {
          files.add(file);
        }
      }
    } catch (error) {
      errors.push(FileError.from(folder, "read", error));
    }
  }

  for (const given of paths.length > 0 ? paths : ["."]) {
    try {
      const target = fs.realpathSync(given);
      const stats = fs.statSync(target);
      if (stats.isDirectory()) {
        walk(target, listsAbove(target), isWithin(asked.folder, target) ? asked : { ...asked, folder: target });
      } else if (stats.isFile()) {
        files.add(target);
        named.add(target);
      } else {
        throw new FileError(path.resolve(given), "is neither a file nor a folder");
      }
    } catch (error) {
      errors.push(FileError.from(path.resolve(given), "read", error));
    }
  }
  return { files: [...files], named, errors };
}

function patternsOf(text: string): Ignore {
  // Relative paths are allowed only so that a folder called "..." is not refused.
  return ignore({ ignorecase: false, allowRelativePaths: true }).add(text);
}

function gitignoreOf(folder: string): IgnoreList[] {
  const file = path.join(folder, ".gitignore");
  if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) return [];
  return [{ folder, patterns: patternsOf(fs.readFileSync(file, "utf8").replace(/^\ufeff/, "")) }];
}

/** The .gitignore files above `target`, less those that ignore all of it: the user has asked for it by name. */
function listsAbove(target: string): IgnoreList[] {
  const root = nearestWith(".git", target) ?? nearestWith("package.json", target) ?? target;
  const folders = foldersUpFrom(target).filter((folder) => folder !== target && isWithin(root, folder));
  return folders
    .reverse()
    .flatMap(gitignoreOf)
    .filter((list) => !isIgnored([list], target, true));
}

/** The innermost list that speaks of a file decides. */
function isIgnored(lists: readonly IgnoreList[], file: string, isFolder: boolean): boolean {
  for (const { folder, patterns } of lists.toReversed()) {
    const { ignored, unignored } = patterns.test(pathFrom(folder, file) + (isFolder ? "/" : ""));
    if (ignored || unignored) return ignored;
  }
  return false;
}
