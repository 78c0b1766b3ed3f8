import { createRequire } from "node:module";
import type Ignore from "ignore";

// Loaded on first use. Most runs need none of them, and loading them takes longer than checking a file does.

const require = createRequire(import.meta.url);

export const loadIgnore = (): typeof Ignore => require("ignore") as typeof Ignore;
