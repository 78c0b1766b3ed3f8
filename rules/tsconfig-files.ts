import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import type * as GetTsconfig from "get-tsconfig";
import type * as Jsonc from "jsonc-parser";
import { isRecord } from "./settings.js";

// A tsconfig is read without TypeScript, which is slow to load and may be of any version. The libraries that read it
// are loaded on first use, since most runs need none.

const require = createRequire(import.meta.url);
const loadReader = (): typeof GetTsconfig => require("get-tsconfig") as typeof GetTsconfig;
const loadJsonc = (): typeof Jsonc => require("jsonc-parser") as typeof Jsonc;

export interface Tsconfig {
  /** As written in JSON, with those of `extends`. Values such as `target` and `module` may be in either case. */
  options: GetTsconfig.TsConfigJson.CompilerOptions;
  compiles: (file: string) => boolean;
}

/** A package often has one for its build and one for its editor. */
export function tsconfigsIn(folder: string): Tsconfig[] {
  const names = fs.existsSync(folder) ? fs.readdirSync(folder).filter((name) => /^tsconfig.*\.json$/.test(name)) : [];
  return names.flatMap((name) => {
    try {
      const tsconfig = path.join(folder, name);
      const config = configAt(tsconfig);
      const matcher = loadReader().createFilesMatcher({ path: tsconfig, config }, true);
      return { options: config.compilerOptions ?? {}, compiles: (file: string) => matcher(file) !== undefined };
    } catch {
      // The compiler could not use this file either, so it builds nothing.
      return [];
    }
  });
}

function configAt(tsconfig: string): GetTsconfig.TsConfigJson {
  try {
    return loadReader().parseTsconfig(tsconfig);
  } catch (error) {
    // Most often `extends` names a package that is not installed. What the file itself says still holds.
    const own: unknown = loadJsonc().parse(fs.readFileSync(tsconfig, "utf8").replace(/^\uFEFF/, ""));
    if (!isRecord(own)) throw error;
    delete own.extends;
    return own;
  }
}
