import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import type TypeScript from "typescript";
import { cached } from "../../rules/analysis/syntax/collections.js";
import { commonFolderOf, foldersUpFrom, isWithin } from "./paths.js";

/** What one tsconfig compiles. */
export interface Build {
  options: TypeScript.CompilerOptions;
  files: ReadonlySet<string>;
  /** Whether a new file in `folder` would be compiled, without moving the others' output. */
  covers(folder: string): boolean;
}

/** On first use: it is slow to load, and most runs do without. */
export function loadTypeScript(): typeof TypeScript {
  return createRequire(import.meta.url)("typescript") as typeof TypeScript;
}

const builds = new Map<string, Build[]>();

/** Every tsconfig of the package that compiles `file`: a package often has one for its build and one for its editor. */
export function buildsOf(file: string, root: string): Build[] {
  return foldersUpFrom(path.dirname(file))
    .filter((folder) => isWithin(root, folder))
    .flatMap((folder) => cached(builds, folder, () => buildsIn(folder)))
    .filter(({ files }) => files.has(file));
}

function buildsIn(folder: string): Build[] {
  const names = fs.readdirSync(folder).filter((name) => /^tsconfig.*\.json$/.test(name));
  return names.flatMap((name) => {
    const ts = loadTypeScript();
    const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: () => undefined };
    const parsed = ts.getParsedCommandLineOfConfigFile(path.join(folder, name), undefined, host);
    if (!parsed) return [];
    const files = parsed.fileNames.map((each) => path.resolve(each));
    const inputs = files.filter((each) => !each.endsWith(".d.ts"));
    const rootDir = parsed.options.rootDir ?? commonFolderOf(inputs);
    const watched = Object.entries(parsed.wildcardDirectories ?? {});
    const covers = (target: string): boolean =>
      isWithin(rootDir, target) &&
      watched.some(([each, flags]) =>
        flags === ts.WatchDirectoryFlags.Recursive ? isWithin(each, target) : path.relative(each, target) === "",
      );
    return { options: parsed.options, files: new Set(files), covers };
  });
}
