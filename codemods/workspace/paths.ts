import fs from "node:fs";
import path from "node:path";

/** A folder and all above it, nearest first. */
export function foldersUpFrom(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...foldersUpFrom(parent)];
}

/** The nearest folder, from `folder` upwards, that holds an entry called `name`. */
export function nearestWith(name: string, folder: string): string | undefined {
  return foldersUpFrom(folder).find((each) => fs.existsSync(path.join(each, name)));
}

/** `file` as seen from `folder`, with forward slashes. */
export function pathFrom(folder: string, file: string): string {
  return path.relative(folder, file).split(path.sep).join("/");
}

export function isWithin(folder: string, file: string): boolean {
  const relative = pathFrom(folder, file);
  return relative !== ".." && !relative.startsWith("../") && !path.isAbsolute(relative);
}

/** The deepest folder that holds all of `files`. */
export function commonFolderOf(files: readonly string[]): string {
  const candidates = foldersUpFrom(path.dirname(files[0] ?? process.cwd()));
  return candidates.find((folder) => files.every((file) => isWithin(folder, file))) ?? process.cwd();
}

/** Relative to the working directory, with forward slashes. */
export function relativePath(file: string): string {
  return pathFrom(process.cwd(), file) || ".";
}

/**
 * `file` as a code host names it: from the root of the repository in which the command runs, or else of its own. Outside
 * git, from the working directory. Nothing for a file that is in none of them.
 */
export function pathInRepository(file: string): string | undefined {
  const roots = [nearestWith(".git", process.cwd()), nearestWith(".git", file), process.cwd()];
  const root = roots.find((each) => each !== undefined && isWithin(each, file));
  return root && pathFrom(root, file);
}
