import path from "node:path";
import { cached } from "../../rules/analysis/syntax/collections.js";
import { tsconfigsIn, type Tsconfig } from "../../rules/tsconfig-files.js";
import { findFiles } from "./find-files.js";
import { commonFolderOf, foldersUpFrom, isWithin } from "./paths.js";

/** What one tsconfig compiles. */
export interface Build extends Tsconfig {
  /** Whether a new file in `folder` would be compiled, without moving the others' output. */
  covers(folder: string): boolean;
}

const builds = new Map<string, Build[]>();

/** Every tsconfig of the package that compiles `file`: a package often has one for its build and one for its editor. */
export function buildsOf(file: string, root: string): Build[] {
  return foldersUpFrom(path.dirname(file))
    .filter((folder) => isWithin(root, folder))
    .flatMap((folder) => cached(builds, folder, () => tsconfigsIn(folder).map((each) => buildOf(folder, each))))
    .filter((build) => build.compiles(file));
}

function buildOf(folder: string, { options, compiles }: Tsconfig): Build {
  let rootDir = options.rootDir && path.resolve(folder, options.rootDir);
  const covers = (target: string): boolean => {
    rootDir ??= commonFolderOf(findFiles([folder]).files.filter(compiles));
    return isWithin(rootDir, target) && ["new.ts", "new.js"].some((name) => compiles(path.join(target, name)));
  };
  return { options, compiles, covers };
}
