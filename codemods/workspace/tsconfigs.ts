import fs from "node:fs";
import path from "node:path";
import type { TsConfigJson } from "get-tsconfig";
import { cached } from "../../rules/analysis/syntax/collections.js";
import { isRecord } from "../../rules/settings.js";
import { findFiles } from "./find-files.js";
import { loadJsonc, loadTsconfigReader } from "./libraries.js";
import { commonFolderOf, foldersUpFrom, isWithin } from "./paths.js";
import { readSource } from "./source-file.js";

/** What one tsconfig compiles. It is read without TypeScript, which is slow to load and may be of any version. */
export interface Build {
  /** As written in JSON, with those of `extends`. Values such as `target` and `module` may be in either case. */
  options: TsConfigJson.CompilerOptions;
  compiles(file: string): boolean;
  /** Whether a new file in `folder` would be compiled, without moving the others' output. */
  covers(folder: string): boolean;
}

const builds = new Map<string, Build[]>();

/** Every tsconfig of the package that compiles `file`: a package often has one for its build and one for its editor. */
export function buildsOf(file: string, root: string): Build[] {
  return foldersUpFrom(path.dirname(file))
    .filter((folder) => isWithin(root, folder))
    .flatMap((folder) => cached(builds, folder, () => buildsIn(folder)))
    .filter((build) => build.compiles(file));
}

function buildsIn(folder: string): Build[] {
  const names = fs.readdirSync(folder).filter((name) => /^tsconfig.*\.json$/.test(name));
  return names.flatMap((name) => {
    try {
      return buildOf(path.join(folder, name));
    } catch {
      // The compiler could not use this file either, so it builds nothing.
      return [];
    }
  });
}

function buildOf(tsconfig: string): Build {
  const folder = path.dirname(tsconfig);
  const config = configAt(tsconfig);
  const options = config.compilerOptions ?? {};
  const matcher = loadTsconfigReader().createFilesMatcher({ path: tsconfig, config }, true);
  const compiles = (file: string): boolean => matcher(file) !== undefined;
  let rootDir = options.rootDir && path.resolve(folder, options.rootDir);
  const covers = (target: string): boolean => {
    rootDir ??= commonFolderOf(findFiles([folder]).files.filter(compiles));
    return isWithin(rootDir, target) && ["new.ts", "new.js"].some((name) => compiles(path.join(target, name)));
  };
  return { options, compiles, covers };
}

function configAt(tsconfig: string): TsConfigJson {
  try {
    return loadTsconfigReader().parseTsconfig(tsconfig);
  } catch (error) {
    // Most often `extends` names a package that is not installed. What the file itself says still holds.
    const own: unknown = loadJsonc().parse(readSource(tsconfig).text);
    if (!isRecord(own)) throw error;
    delete own.extends;
    return own;
  }
}
