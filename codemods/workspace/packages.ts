import fs from "node:fs";
import path from "node:path";
import { cached } from "../../rules/analysis/syntax/collections.js";
import { isRecord, readSettings, SettingsError } from "../../rules/settings.js";
import { FileError } from "./errors.js";
import { findFiles } from "./find-files.js";
import { foldersUpFrom, isWithin, nearestWith } from "./paths.js";
import { readSource } from "./source-file.js";

interface Manifest {
  type?: unknown;
  main?: unknown;
  files?: unknown;
  private?: unknown;
  exports?: unknown;
  module?: unknown;
  types?: unknown;
  bin?: unknown;
  engines?: { vscode?: unknown };
  scripts?: { start?: unknown };
  dependencies?: Record<string, unknown>;
  devDependencies?: Record<string, unknown>;
  peerDependencies?: Record<string, unknown>;
  optionalDependencies?: Record<string, unknown>;
  "lazy-init"?: Record<string, unknown>;
}

/** How a file loads other files. */
export interface ModuleSystem {
  language: "js" | "ts";
  syntax: "import" | "require";
}

export interface TeamSettings {
  /** The folder of the package.json that holds them. */
  folder: string;
  /** Checked, and shaped as `settings["lazy-init"]`. */
  values: Record<string, unknown>;
  /** These two are checked by `rulesFor`. */
  preset: unknown;
  rules: unknown;
}

const roots = new Map<string, string>();
const applications = new Map<string, string | undefined>();
const teams = new Map<string, TeamSettings | undefined>();
const manifests = new Map<string, Manifest>();
const sources = new Map<string, Map<string, string>>();

/** The folder of the nearest package.json. A file that has none belongs to its repository or the working directory. */
export function packageRootOf(file: string): string {
  const folder = path.dirname(file);
  return cached(roots, folder, () => {
    const loose = isWithin(process.cwd(), file) ? process.cwd() : folder;
    return nearestWith("package.json", folder) ?? nearestWith(".git", folder) ?? loose;
  });
}

/**
 * For a file that nobody can import from outside, the folder that holds all who can: its repository, or else its
 * package. Such a package is private, or is a program with no entry for importers.
 */
export function applicationRootOf(file: string): string | undefined {
  const root = packageRootOf(file);
  return cached(applications, root, () => {
    const manifest = manifestIn(root);
    return manifest.private === true || isProgram(manifest) ? (nearestWith(".git", root) ?? root) : undefined;
  });
}

/** `npm init` gives every package a `main`, so that alone does not show a library. */
function isProgram({ bin, scripts, engines, main, exports, module, types, files }: Manifest): boolean {
  if (engines?.vscode !== undefined) return true;
  if ((module ?? types) !== undefined) return false;
  if (bin === undefined) return scripts?.start !== undefined && (exports ?? files) === undefined;
  const pathOf = (entry: unknown): unknown => (typeof entry === "string" ? path.normalize(entry) : entry);
  const commands = (isRecord(bin) ? Object.values(bin) : [bin]).map(pathOf);
  return [main, exports].every((entry) => entry === undefined || commands.includes(pathOf(entry)));
}

/** The package.json in `folder`, or an empty one. Throws a `FileError` if settings in it cannot be used. */
export function manifestIn(folder: string): Manifest {
  return cached(manifests, folder, () => {
    const file = path.join(folder, "package.json");
    const text = fs.statSync(file, { throwIfNoEntry: false })?.isFile() ? readSource(file).text : "{}";
    try {
      const manifest = { ...(JSON.parse(text) as Manifest) };
      readSettings(manifest, ["preset", "rules"]);
      return manifest;
    } catch (error) {
      const { message } = error as Error;
      if (error instanceof SettingsError) throw new FileError(file, message.replace(/^settings\[(.*?)\]/, "$1"));
      if (text.includes('"lazy-init"')) throw new FileError(file, `is not valid JSON: ${message}`);
      // Templates and test fixtures hold broken manifests, and nothing of ours is in this one.
      return {};
    }
  });
}

/** The strings in a field of a manifest, at any depth. */
export function stringsIn(value: unknown): string[] {
  if (typeof value === "string") return [value];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(stringsIn) : [];
}

/** From the nearest package.json that has a "lazy-init" key, so that a monorepo needs only one. */
export function teamSettingsOf(file: string): TeamSettings | undefined {
  return cached(teams, path.dirname(file), () => {
    for (const folder of foldersUpFrom(path.dirname(file))) {
      const given = manifestIn(folder)["lazy-init"];
      if (!given) continue;
      const { preset, rules, ...values } = given;
      return { folder, values, preset, rules };
    }
    return undefined;
  });
}

/** The text of every source file under a package's root, tests included, by path. Read on first use. */
export function sourcesIn(root: string): ReadonlyMap<string, string> {
  return cached(sources, root, () => {
    const texts = new Map<string, string>();
    for (const file of findFiles([root]).files) {
      try {
        texts.set(file, readSource(file).text);
      } catch {
        // The command names an unreadable file if it was asked to handle it.
      }
    }
    return texts;
  });
}
