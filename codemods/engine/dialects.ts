import { createRequire } from "node:module";
import type TypeScriptParser from "@typescript-eslint/parser";
import type { SourceCode } from "eslint";
import { analyze } from "eslint-scope";
import * as espree from "espree";
import { isOutOfStack, SourceError, tooDeep } from "./limits.js";
import type { Script } from "./script.js";

export type Parsed = Pick<SourceCode, "ast" | "scopeManager" | "visitorKeys">;

/** One way to parse a text. */
export type Dialect = (code: string, filename: string) => Parsed;

const require = createRequire(import.meta.url);

function javaScript(sourceType: "module" | "commonjs"): Dialect {
  return (code) => {
    const common = { ecmaVersion: espree.latestEcmaVersion, sourceType };
    const wanted = { range: true, loc: true, tokens: true, comment: true, ecmaFeatures: { jsx: true } };
    const ast = espree.parse(code, { ...common, ...wanted, ecmaVersion: "latest" }) as unknown as Parsed["ast"];
    const visitorKeys = espree.VisitorKeys as Parsed["visitorKeys"];
    const scopeManager = analyze(ast, { ...common, ignoreEval: true, jsx: true, childVisitorKeys: visitorKeys });
    return { ast, visitorKeys, scopeManager };
  };
}

/** Its parser takes half a second to load, so a run over plain JavaScript does without. */
function typeScript(jsx: boolean): Dialect {
  return (code, filePath) => {
    const { parseForESLint } = require("@typescript-eslint/parser") as typeof TypeScriptParser;
    const unneeded = { lib: [], jsDocParsingMode: "none" as const, preserveNodeMaps: false };
    return parseForESLint(code, {
      filePath,
      sourceType: "module",
      ecmaFeatures: { jsx },
      ...unneeded,
    }) as unknown as Parsed;
  };
}

/** The dialects to try, in order. TypeScript's parser also reads JavaScript with decorators or type annotations. */
export function dialectsOf({ language }: Script, filename: string): Dialect[] {
  if (language !== "js") return [typeScript(language === "tsx")];
  const sourceTypes = /\.cjs$/i.test(filename) ? (["commonjs"] as const) : (["module", "commonjs"] as const);
  return [...sourceTypes.map(javaScript), typeScript(true)];
}

/** Parses in the first dialect that fits. Throws a `SourceError`. */
export function parse(code: string, filename: string, dialects: readonly Dialect[]): [Parsed, Dialect] {
  let failure = { lineNumber: -1, message: "" };
  for (const dialect of dialects) {
    try {
      // ESLint expects a shebang among the comments.
      return [dialect(code.replace(/^#!/, "//"), filename), dialect];
    } catch (error) {
      if (isOutOfStack(error)) throw tooDeep();
      const { lineNumber = 0, message } = error as Error & { lineNumber?: number };
      // The dialect that got furthest is the likeliest to be the file's own.
      if (lineNumber > failure.lineNumber) failure = { lineNumber, message };
    }
  }
  const place = failure.lineNumber > 0 ? ` at line ${String(failure.lineNumber)}` : "";
  throw new SourceError(`does not parse${place}: ${failure.message}`);
}
