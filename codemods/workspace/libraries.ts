import { createRequire } from "node:module";
import type * as GetTsconfig from "get-tsconfig";
import type Ignore from "ignore";
import type * as Jsonc from "jsonc-parser";

// Loaded on first use. Most runs need none of them, and loading them takes longer than checking a file does.

const require = createRequire(import.meta.url);

export const loadIgnore = (): typeof Ignore => require("ignore") as typeof Ignore;
export const loadTsconfigReader = (): typeof GetTsconfig => require("get-tsconfig") as typeof GetTsconfig;
export const loadJsonc = (): typeof Jsonc => require("jsonc-parser") as typeof Jsonc;
