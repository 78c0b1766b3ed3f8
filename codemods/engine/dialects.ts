import { createRequire } from "node:module";
import type { Linter } from "eslint";
import type { Script } from "./script.js";

/** One way to parse a text. */
export type Dialect = () => Linter.LanguageOptions;

const require = createRequire(import.meta.url);

function javaScript(sourceType: Linter.SourceType): Dialect {
  return () => ({ sourceType, parserOptions: { ecmaFeatures: { jsx: true } } });
}

/** Its parser takes half a second to load, so a run over plain JavaScript does without. */
function typeScript(jsx: boolean): Dialect {
  return () => ({
    parser: require("@typescript-eslint/parser") as Linter.Parser,
    sourceType: "module",
    parserOptions: { ecmaFeatures: { jsx }, lib: [], jsDocParsingMode: "none" },
  });
}

/** The dialects to try, in order. TypeScript's parser also reads JavaScript with decorators or type annotations. */
export function dialectsOf({ language }: Script, filename: string): Dialect[] {
  if (language !== "js") return [typeScript(language === "tsx")];
  const sourceTypes = /\.cjs$/i.test(filename) ? (["commonjs"] as const) : (["module", "commonjs"] as const);
  return [...sourceTypes.map(javaScript), typeScript(true)];
}
