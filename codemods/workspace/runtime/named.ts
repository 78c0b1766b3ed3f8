import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { OWN_RUNTIME } from "../../../rules/analysis/model/wrappers.js";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import { packageRootOf, teamSettingsOf } from "../packages.js";
import { pathFrom } from "../paths.js";
import { copiesIn, COPY_NAME, copyAt, exportsHelper, type RuntimeCopy } from "./copy.js";

/** The module that `--runtime` or the team's settings name. */
export interface NamedRuntime {
  /** As the importing file must spell it. */
  specifier: string;
  hasSingleFlight: boolean;
  /** The module itself, if it is a copy that can be given the helpers that it lacks. */
  copy?: RuntimeCopy | undefined;
}

const RE_EXPORT =
  /^export\s*(?:\*|\{([^}]*)\})\s*from\s*["'](.+?)["']|^module\.exports\s*=\s*require\(["'](.+?)["']\);?$/gm;

/** The relative specifier by which `file` imports `target`. */
export function relativeSpecifier(file: string, target: string): string {
  const relative = pathFrom(path.dirname(file), target);
  return relative.startsWith("../") ? relative : `./${relative}`;
}

const byFolder = new Map<string, NamedRuntime | undefined>();

export function namedRuntimeFor(file: string, flag: string | undefined): NamedRuntime | undefined {
  return cached(byFolder, `${path.dirname(file)}\0${flag ?? ""}`, () => readNamedRuntime(file, flag));
}

/** A relative path that leads to a file from where it was written down is followed. Any other specifier stays as it is. */
function readNamedRuntime(file: string, flag: string | undefined): NamedRuntime | undefined {
  const team = teamSettingsOf(file);
  const setting = team?.values.runtime as string | undefined;
  const named = flag ?? setting;
  if (named === undefined) return undefined;

  const base = flag === undefined && team ? team.folder : process.cwd();
  const followed = named.startsWith(".") ? fileNamed(named, base) : undefined;
  const specifier = followed ? relativeSpecifier(file, path.resolve(base, named)) : named;
  const target = followed ?? fileNamed(named, path.dirname(file)) ?? copyBehindAlias(named, file);
  const found = target === undefined || isInstalled(target) ? undefined : copyAt(target);
  const copy = found?.canGrow ? found : undefined;
  // The setting speaks of the module beside it, not of another that the flag names.
  const stated =
    (setting ?? named) === named ? (team?.values.runtimeHasSingleFlight as boolean | undefined) : undefined;
  return { specifier, copy, hasSingleFlight: stated ?? (!!copy || exportsSingleFlight(named, target, new Set())) };
}

/** `@/lazy-init-runtime` means the package's copy of that name, if it has only one. */
function copyBehindAlias(specifier: string, file: string): string | undefined {
  const { name } = path.parse(specifier);
  if (!name.startsWith(COPY_NAME)) return undefined;
  const matches = copiesIn(packageRootOf(file)).filter((copy) => path.parse(copy.path).name === name);
  return matches.length === 1 ? matches[0]?.path : undefined;
}

function isInstalled(file: string): boolean {
  return file.split(path.sep).includes("node_modules");
}

/** Only ours counts, directly or passed on: a team's own class of that name may have other members. */
function exportsSingleFlight(specifier: string, file: string | undefined, seen: Set<string>): boolean {
  if (specifier === OWN_RUNTIME) return true;
  if (file === undefined || seen.has(file)) return false;
  seen.add(file);
  const copy = copyAt(file);
  if (copy) return exportsHelper(copy, "SingleFlight");

  const code = fs.readFileSync(file, "utf8").replace(/\/\*[^]*?\*\/|^\s*\/\/.*/gm, "");
  if (/\bSingleFlight\b/.test(code.replace(RE_EXPORT, ""))) return false;
  const passedOn = Array.from(code.matchAll(RE_EXPORT), ([, names, imported, required]) => ({
    names,
    from: imported ?? required ?? "",
  }));
  // A name that is spelled out hides that of an `export *`.
  const spelled = passedOn.filter(({ names }) => /\bSingleFlight\s*(,|$)/.test(names ?? ""));
  const sources = spelled.length > 0 ? spelled : passedOn.filter(({ names }) => names === undefined);
  return sources.some(
    ({ names, from }) =>
      (names === undefined || names.split(",").some((name) => name.trim() === "SingleFlight")) &&
      exportsSingleFlight(from, fileNamed(from, path.dirname(file)), seen),
  );
}

/** The source file that a specifier leads to from a folder. Nothing for an alias that only a bundler knows. */
function fileNamed(specifier: string, folder: string): string | undefined {
  if (specifier.startsWith(".")) {
    const target = path.resolve(folder, specifier);
    const stem = target.replace(/\.[cm]?js$/, "");
    const endings = [".js", ".ts", ".mts", ".cts", "/index.js", "/index.ts"];
    const candidates = [target, ...endings.map((ending) => stem + ending)];
    return candidates.find((each) => fs.existsSync(each) && fs.statSync(each).isFile());
  }
  try {
    const resolved = createRequire(path.join(folder, "importer.js")).resolve(specifier);
    return path.isAbsolute(resolved) ? resolved : undefined;
  } catch {
    return undefined;
  }
}
