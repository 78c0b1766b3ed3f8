import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { PACKAGE } from "../../rules/package.js";

/** A file that this package ships, by its path from the package's root. */
export function readOwnFile(relative: string): string {
  const manifest = createRequire(import.meta.url).resolve(`${PACKAGE.name}/package.json`);
  return fs.readFileSync(path.join(path.dirname(manifest), relative), "utf8").replaceAll("\r\n", "\n");
}
