import fs from "node:fs";
import path from "node:path";
import { loadIgnore } from "../libraries.js";
import { manifestIn, packageRootOf, type ModuleSystem } from "../packages.js";
import { commonFolderOf, foldersUpFrom, isWithin, pathFrom } from "../paths.js";
import { buildsOf } from "../tsconfigs.js";
import { copiesIn, COPY_NAME, exportsHelper, SECOND_COPY_NAME, type RuntimeCopy } from "./copy.js";
import { namedRuntimeFor } from "./named.js";

interface Module {
  path: string;
  system: ModuleSystem;
}

export interface RuntimeImporter extends Module {
  helpers: readonly string[];
}

/** Folders that are compiled, bundled or served as a whole, so that nothing in one may import from above it. */
const SOURCE_FOLDER = /^(src|source|lib|public|static)$/;
const SIDE_FOLDER = /^(tests?|specs?|e2e|__\w+__|fixtures|examples?|scripts|docs|bench\w*|dist|build|out)$/;
/** Folders in which a framework takes every file for a route, a model or the like. */
const LOADED_FOLDER = /^(pages|api|routes|models|controllers|migrations|seed\w*|plugins|middlewares?|commands|events)$/;

/**
 * Chooses the copy that each file imports: one that is there, or as few new ones as the packages' builds allow.
 * A file has no entry when no folder above it will do, or when `flag` or a setting names a module that is no copy.
 */
export function placeCopies(importers: readonly RuntimeImporter[], flag?: string): Map<string, RuntimeCopy> {
  const roots = new Set(
    importers.filter((each) => !namedRuntimeFor(each.path, flag)).map((each) => packageRootOf(each.path)),
  );
  const copies = [...roots].flatMap(copiesIn);
  const chosen = new Map<string, RuntimeCopy>();
  // The files with the least choice go first, so that the others can share their copy.
  const ranks: RuntimeImporter[][] = [[], [], []];
  for (const user of importers) ranks[sideFolderOf(user.path) ? 2 : sourceFolderOf(user.path) ? 0 : 1]?.push(user);
  for (const peers of ranks) {
    for (const user of peers) {
      const named = namedRuntimeFor(user.path, flag);
      const found = named ? named.copy : copyFor(user, peers, copies);
      if (!found) continue;
      const copy = copies.find((each) => each.path === found.path) ?? found;
      if (!copies.includes(copy)) copies.push(copy);
      for (const helper of user.helpers) copy.wanted.add(helper);
      chosen.set(user.path, copy);
    }
  }
  return chosen;
}

function copyFor(
  user: RuntimeImporter,
  peers: readonly Module[],
  copies: readonly RuntimeCopy[],
): RuntimeCopy | undefined {
  const inReach = copies.filter((each) => serves(each, user));
  const complete = inReach.find((each) => user.helpers.every((helper) => exportsHelper(each, helper)));
  const usable = complete ?? inReach.find(({ canGrow }) => canGrow);
  if (usable) return usable;

  const beside = inReach.map((each) => path.join(path.dirname(each.path), SECOND_COPY_NAME + path.extname(each.path)));
  const folders = foldersFor(user, peers);
  const apart = extensionsFor(user).flatMap((ending) => folders.map((folder) => path.join(folder, COPY_NAME + ending)));
  return [...beside, ...apart]
    .map((file) => ({ path: file, system: user.system, canGrow: true, wanted: new Set<string>() }))
    .find((candidate) => isFree(candidate.path, copies) && serves(candidate, user));
}

/** Outermost first. The package's root comes after its folders, unless the files lie in several of them. */
function foldersFor(user: Module, peers: readonly Module[]): string[] {
  const root = packageRootOf(user.path);
  const below = foldersUpFrom(path.dirname(user.path))
    .filter((folder) => folder !== root && isWithin(root, folder))
    .reverse();
  const isSpread = commonFolderOf(peers.map((peer) => peer.path).filter((file) => isWithin(root, file))) === root;
  const isLoaded = LOADED_FOLDER.test(path.basename(below[0] ?? ""));
  return isSpread || isLoaded ? [root, ...below] : [...below, root];
}

/** `.js` or `.ts` where the package loads it as it loads the importer; otherwise `.mjs`, `.cjs`, `.mts` or `.cts`. */
function extensionsFor({ path: file, system }: Module): string[] {
  const isInEsPackage = manifestIn(packageRootOf(file)).type === "module";
  const ownKind = /\.([cm])[jt]s$/.exec(file)?.[1];
  const kind = ownKind ?? (system.syntax === "require" ? "c" : "m");
  const isPlainRight = kind === "c" ? !isInEsPackage : isInEsPackage || ownKind === undefined;
  const [plain, explicit] = [`.${system.language}`, `.${kind}${system.language}`];
  return !isPlainRight ? [explicit] : system.language === "js" ? [plain, explicit] : [plain];
}

/** A `.ts` file and a `.js` file of one name would be imported, and compiled, to the same place. */
function isFree(file: string, copies: readonly RuntimeCopy[]): boolean {
  const rivals = ["js", "ts", "jsx", "tsx"].map((ending) => file.replace(/[jt]s$/, ending));
  return !rivals.some(
    (rival) => fs.lstatSync(rival, { throwIfNoEntry: false }) ?? copies.some((copy) => copy.path === rival),
  );
}

function serves(copy: Module, user: Module): boolean {
  const root = packageRootOf(user.path);
  if (packageRootOf(copy.path) !== root) return false;
  const folder = path.dirname(copy.path);
  const isConfigured = buildsOf(user.path, root).every(
    // A tsconfig that lists its files one by one also compiles what they import, unless it is composite.
    (build) => build.covers(folder) || (!build.options.composite && folder === path.dirname(user.path)),
  );
  return (
    copy.system.syntax === user.system.syntax &&
    extensionsFor(user).includes(path.extname(copy.path)) &&
    isWithin(sourceFolderOf(user.path) ?? root, copy.path) &&
    isWithin(sideFolderOf(copy.path) ?? root, user.path) &&
    (isPublished(copy.path, root) || !isPublished(user.path, root)) &&
    isConfigured
  );
}

function outermostFolder(file: string, name: RegExp): string | undefined {
  const root = packageRootOf(file);
  return foldersUpFrom(path.dirname(file)).findLast(
    (folder) => folder !== root && isWithin(root, folder) && name.test(path.basename(folder)),
  );
}

function sourceFolderOf(file: string): string | undefined {
  return outermostFolder(file, SOURCE_FOLDER);
}

/** The folder of tests, scripts or build output that holds a file. Shipped code must not import from one. */
function sideFolderOf(file: string): string | undefined {
  return outermostFolder(file, SIDE_FOLDER);
}

function isPublished(file: string, root: string): boolean {
  const { files, main } = manifestIn(root);
  if (!Array.isArray(files)) return true;
  const patterns = [...(files as unknown[]), main].filter((each) => typeof each === "string");
  return loadIgnore()({ allowRelativePaths: true })
    .add(patterns.map((each) => each.replace(/^(!?)\.\//, "$1")))
    .ignores(pathFrom(root, file));
}
