import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";

/** Repeats package.json, which is found by this name. A test compares them. */
export const PACKAGE = { name: "eslint-plugin-lazy-init", version: "0.1.0" };

/** Where a file of this package is installed, by its path from the package's root. */
export function ownPath(relative: string): string {
  const manifest = createRequire(import.meta.url).resolve(`${PACKAGE.name}/package.json`);
  return path.join(path.dirname(manifest), relative);
}

export function readOwnFile(relative: string): string {
  return fs.readFileSync(ownPath(relative), "utf8").replaceAll("\r\n", "\n");
}
