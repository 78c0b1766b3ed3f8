import { createRequire } from "node:module";
import type TypeScriptParser from "@typescript-eslint/parser";
import { isOutOfStack } from "../limits.js";
import type { Parser } from "./parser.js";

const UNNEEDED = { lib: [], jsDocParsingMode: "none" as const, preserveNodeMaps: false, jsxPragma: null };

/** typescript-eslint's parser, which runs anywhere but takes half a second to load and is ten times as slow. */
export function loadFallbackParser(): Parser {
  const { parseForESLint } = createRequire(import.meta.url)("#typescript-eslint-parser") as typeof TypeScriptParser;
  return (code, { lang }) => {
    try {
      const filePath = `input.${lang === "dts" ? "d.ts" : lang}`;
      const { ast, visitorKeys, scopeManager } = parseForESLint(code, { filePath, sourceType: "module", ...UNNEEDED });
      return { ast, keys: visitorKeys, scopes: scopeManager };
    } catch (error) {
      if (isOutOfStack(error)) throw error;
      const { message, index } = error as Error & { index?: number };
      return { message, offset: index };
    }
  };
}
