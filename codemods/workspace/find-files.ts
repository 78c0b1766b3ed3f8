import fs from "node:fs";
import path from "node:path";
import { FileError } from "./errors.js";
import { assertCheckable, isSourceFile } from "./file-kinds.js";
import { gitIgnoresIn, matcherOf, type Ignores } from "./ignores.js";
import { isWithin } from "./paths.js";

export interface FoundFiles {
  /** Absolute, with links resolved, each once. */
  files: string[];
  /** Those of `files` that were named rather than found in a folder. */
  named: Set<string>;
  /** The files and folders that were named, and exist. */
  targets: string[];
  errors: FileError[];
}

const NEVER_ENTERED = new Set(["node_modules", "bower_components", ".git", ".hg", ".svn", ".yarn"]);

/**
 * The source files at `paths`. A named file is either taken or among the errors, and no name is read as a pattern. In
 * a folder, links, dependencies, declaration files, what git ignores and what `ignored` matches are passed over.
 */
export function findFiles(paths: readonly string[], ignored: readonly string[] = []): FoundFiles {
  const files = new Set<string>();
  const named = new Set<string>();
  const errors: FileError[] = [];
  const targets: string[] = [];

  for (const given of paths.length > 0 ? paths : ["."]) {
    try {
      const target = fs.realpathSync(given);
      const stats = fs.statSync(target);
      targets.push(target);
      if (stats.isDirectory()) {
        const isExcluded = matcherOf(isWithin(process.cwd(), target) ? process.cwd() : target, ignored);
        walk(target, gitIgnoresIn, isExcluded, { files, errors });
      } else if (stats.isFile()) {
        assertCheckable(target);
        files.add(target);
        named.add(target);
      } else {
        throw new FileError(path.resolve(given), "is neither a file nor a folder");
      }
    } catch (error) {
      errors.push(FileError.from(path.resolve(given), "read", error));
    }
  }
  return { files: [...files], named, targets, errors };
}

/** The source files of one package, without those of the packages in its folders. */
export function filesOfPackage(root: string): string[] {
  const files = new Set<string>();
  const isPackage = (file: string, isFolder: boolean): boolean =>
    isFolder && fs.existsSync(path.join(file, "package.json"));
  walk(root, gitIgnoresIn, isPackage, { files, errors: [] });
  return [...files];
}

function walk(
  folder: string,
  ignoresOf: (folder: string) => Ignores,
  isExcluded: Ignores["has"],
  found: { files: Set<string>; errors: FileError[] },
): void {
  try {
    const entries = fs.readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    const ignores = ignoresOf(folder);
    for (const entry of entries) {
      const file = path.join(folder, entry.name);
      const isFolder = entry.isDirectory();
      const isWanted = isFolder ? !NEVER_ENTERED.has(entry.name) : entry.isFile() && isSourceFile(file);
      if (!isWanted || ignores.has(file, isFolder) || isExcluded(file, isFolder)) continue;
      if (isFolder) walk(file, ignores.enter, isExcluded, found);
      else found.files.add(file);
    }
  } catch (error) {
    found.errors.push(FileError.from(folder, "read", error));
  }
}
