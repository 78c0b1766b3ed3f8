import fs from "node:fs";
import path from "node:path";
import { teamSettingsOf } from "../packages.js";
import { pathFrom } from "../paths.js";

/** The relative specifier by which `file` imports `target`. */
export function relativeSpecifier(file: string, target: string): string {
  const relative = pathFrom(path.dirname(file), target);
  return relative.startsWith("../") ? relative : `./${relative}`;
}

/**
 * The module that `--runtime` or the team's settings name, as `file` must spell it. A relative path that leads to a
 * file from where it was written down is followed; any other specifier is used as it is.
 */
export function namedRuntimeFor(file: string, flag: string | undefined): string | undefined {
  const team = teamSettingsOf(file);
  const named = flag ?? (team?.values.runtime as string | undefined);
  if (!named?.startsWith(".")) return named;
  const target = path.resolve(flag === undefined && team ? team.folder : process.cwd(), named);
  const stem = target.replace(/\.[cm]?js$/, "");
  const candidates = [target, ...[".js", ".ts", ".mts", ".cts"].map((extension) => stem + extension)];
  return candidates.some((each) => fs.existsSync(each)) ? relativeSpecifier(file, target) : named;
}
