import path from "node:path";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import { filesOfPackage, findFiles } from "../../workspace/find-files.js";
import { targetOfImport, type ImportTarget } from "../../workspace/imports.js";
import { manifestIn, packageRootOf, stringsIn } from "../../workspace/packages.js";
import { readSource } from "../../workspace/source-file.js";

// What can be told of a project's files without parsing them. A worker keeps it for its whole run.

/** A project with more source than this is not searched. */
const MAX_PROJECT_LENGTH = 50_000_000;

/** Finds some in comments and strings too, which can only make an answer more cautious. */
const IMPORT =
  /\b(?:import|export)\s+type\s[^;"']*["'][^"'\n]*["']|\b(?:from|import|require)\s*\(?\s*(["'`])([^"'`\n]+)\1/g;

const RE_EXPORT =
  /\bexport\s*(?:\*|\{[^}]*\}\s*from\b)|\b__exportStar\(|\bdefineProperty\(exports, ["'](?!__)|\bexports\b[.\w]* = require\(/;

const projects = new Map<string, ReadonlyMap<string, string> | undefined>();
const imports = new Map<string, ImportTarget[]>();

const contents = new Map<string, string | undefined>();

export function readText(file: string): string | undefined {
  return cached(contents, file, () => {
    try {
      return readSource(file).text;
    } catch {
      // The command names an unreadable file if it was asked to handle it.
      return undefined;
    }
  });
}

/** By path, with or without the packages nested in `root`. Nothing if they are too many, or one cannot be read. */
export function textsUnder(root: string, packages: "own" | "all"): ReadonlyMap<string, string> | undefined {
  return cached(projects, `${packages} ${root}`, () => {
    const texts = new Map<string, string>();
    let length = 0;
    for (const file of packages === "own" ? filesOfPackage(root) : findFiles([root]).files) {
      const text = readText(file);
      length += text?.length ?? Infinity;
      if (text === undefined || length > MAX_PROJECT_LENGTH) return undefined;
      texts.set(file, text);
    }
    return texts;
  });
}

/** The other files with an import whose last word is the name of `file`, or for an index that of its folder. */
export function mayImport(texts: ReadonlyMap<string, string>, file: string): [name: string, text: string][] {
  const { name, dir } = path.parse(file);
  const stems = (name === "index" ? [name, path.basename(dir), "."] : [name]).map((stem) =>
    stem.replace(/\W/g, "\\$&"),
  );
  const specifier = new RegExp(
    `\\b(?:from|import|require)\\s*\\(?\\s*["'\`](?:[^"'\`\\n]*\\W)?(?:${stems.join("|")})(?:\\.\\w+|/)?["'\`]`,
  );
  return [...texts].filter(([other, text]) => other !== file && specifier.test(text));
}

export function importsOf(file: string): ImportTarget[] {
  return cached(imports, file, () => {
    const text = readText(file);
    if (text === undefined) return [undefined];
    return [...text.matchAll(IMPORT)].flatMap(([, , specifier]) =>
      specifier ? [targetOfImport(file, specifier)] : [],
    );
  });
}

/** The files that `start` loads, itself included, and whether every import on the way could be followed. */
function loadedBy(start: ImportTarget, enters: (file: string) => boolean): { files: Set<string>; isWhole: boolean } {
  const queue = [start];
  const files = new Set<string>();
  for (const target of queue) {
    if (typeof target !== "object" || files.has(target.file)) continue;
    files.add(target.file);
    if (enters(target.file)) queue.push(...importsOf(target.file));
  }
  return { files, isWhole: !queue.includes(undefined) };
}

/** Whether loading `start` loads `file`; nothing if an import on the way cannot be followed. */
export function leadsTo(start: ImportTarget, file: string): boolean | undefined {
  const { files, isWhole } = loadedBy(start, () => true);
  return files.has(file) || (isWhole ? false : undefined);
}

/** Whether a package has entries for importers, and none of them passes on what `file` exports. */
export function isKeptFromImporters(file: string): boolean {
  const root = packageRootOf(file);
  const { main, module, exports } = manifestIn(root);
  const names = stringsIn(exports ?? [main, module]).filter((name) => !/\.(json|d\.[cm]?ts)$/.test(name));
  if (names.some((name) => name.includes("*"))) return false;
  const entries = names.map((name) => targetOfImport(path.join(root, "package.json"), `./${name}`));
  const topFolderOf = (each: string): string | undefined => path.relative(root, each).split(path.sep)[0];
  // An entry in another folder that does not load this file is a build of it, which tells nothing.
  const own = entries.filter(
    (entry) => typeof entry === "object" && (topFolderOf(entry.file) === topFolderOf(file) || leadsTo(entry, file)),
  );
  return own.length > 0 && !own.some((entry) => passesOn(entry, file));
}

/** Whether a package's entry imports `file` itself, or through files that pass on what they import. */
function passesOn(entry: ImportTarget, file: string): boolean {
  const isEntry = (each: string): boolean => typeof entry === "object" && each === entry.file;
  return loadedBy(entry, (each) => isEntry(each) || RE_EXPORT.test(readText(each) ?? "")).files.has(file);
}
