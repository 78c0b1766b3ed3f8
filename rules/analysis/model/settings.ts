import type { ScannedFile } from "../scan/outline.js";
import type { Node } from "../syntax/ast.js";
import { importOf } from "../syntax/imports.js";
import { lastName } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";

/** A team's own helper: an export of a module, or with no `from`, anything of that name. */
export interface HelperName {
  name: string;
  from?: string;
}

export interface Settings {
  /** The module from which fixes import `onceValue`. */
  runtime?: string | undefined;
  /** Whether that module exports `SingleFlight`, which the first runtime lacked. */
  runtimeHasSingleFlight?: boolean | undefined;
  once: readonly HelperName[];
  memoize: readonly HelperName[];
  locks: readonly HelperName[];
}

export interface ConfiguredFile extends ScannedFile {
  readonly settings: Settings;
}

export function isTeamHelper(file: ParsedFile, names: readonly HelperName[], node: Node): boolean {
  if (names.length === 0) return false;
  const imported = importOf(file, node);
  return names.some(({ name, from }) => {
    if (from === undefined) return name === lastName(node) || name === imported?.name;
    return imported?.name === name && isSameModule(imported.module, from);
  });
}

/** A relative import is spelled differently from each folder, so its end is compared. */
function isSameModule(specifier: string, configured: string): boolean {
  const bare = (path: string): string => path.replace(/^(\.\.?\/)+/, "").replace(/(\/index)?(\.[cm]?[jt]sx?)?$/, "");
  if (!specifier.startsWith(".")) return specifier === configured;
  const [used, named] = [`/${bare(specifier)}`, `/${bare(configured)}`];
  return used.endsWith(named) || named.endsWith(used);
}
