import fs from "node:fs";
import path from "node:path";
import type { FileAnalysis } from "./analysis/file.js";
import { descendantsOf } from "./analysis/syntax/tree.js";
import type { LanguageLevel } from "./fixes/text/context.js";
import { tsconfigsIn, type Tsconfig } from "./tsconfig-files.js";

// Finds out which edition of JavaScript a project writes, so that no fix needs a newer one.

const ES5 = 2009;
const ESLINT_CONFIG = /^(eslint\.config\.[cm]?[jt]s|\.eslintrc(\.(c?js|json|ya?ml))?)$/;

/** `ecmaVersions` are what ESLint is configured with for the file, as years or as numbers such as 6. */
export function languageLevelOf(file: FileAnalysis, ecmaVersions: readonly unknown[]): LanguageLevel {
  const years = ecmaVersions.flatMap((version) => (typeof version === "number" ? yearOf(version) : []));
  // 5 is also the default of `.eslintrc`, which stays in place under a parser that pays no heed to it.
  const parsed = Math.min(...years.filter((year) => year > ES5 || !looksModern(file)));
  const options = tsconfigsOf(file.filename).map((each) => each.options);
  const library = Math.min(...options.map(libraryOf));
  // The compiler lowers the syntax of TypeScript, which only has to avoid `??=` for an older linter.
  if (file.isTypeScript) return { syntax: Math.max(parsed, 2020), library };
  const target = Math.min(...options.map((each) => (each.noEmit ? yearInName(each.target) : Infinity)));
  return { syntax: Math.min(parsed, Math.max(target, 2018)), library: Math.min(parsed, library) };
}

/** For the command, which runs no ESLint config: each `ecmaVersion` that the nearest one spells out. */
export function ecmaVersionsNear(filename: string): number[] {
  for (const folder of foldersOf(filename)) {
    const names = fs.existsSync(folder) ? fs.readdirSync(folder, { withFileTypes: true }) : [];
    const configs = names.filter((each) => each.isFile() && ESLINT_CONFIG.test(each.name));
    const text = configs.map(({ name }) => fs.readFileSync(path.join(folder, name), "utf8")).join("\n");
    if (configs.length > 0)
      return [...text.matchAll(/\becmaVersion["']?\s*:\s*(\d+)/g)].map(([, year]) => Number(year));
  }
  return [];
}

/** How a file that ESLint reads as `sourceType` can load the runtime. Nothing for a classic script, UMD or AMD. */
export function importSyntaxOf(file: FileAnalysis, sourceType: unknown): "import" | "require" | undefined {
  const { ast, text } = file.source;
  if (ast.body.some(({ type }) => /^(Import|Export)\w*Declaration$/.test(type))) return "import";
  if (/\btypeof\s+(module|exports|define|require)\b|^\s*define\s*\(/m.test(text)) return undefined;
  if (file.isTypeScript) return sourceType === "module" ? "import" : undefined;
  const isCommonJs = file.functions.callsNamed("require").length > 0 || /\bmodule\.exports\b|^exports\./m.test(text);
  if (isCommonJs || sourceType === "commonjs") return "require";
  return sourceType === "script" ? undefined : "import";
}

function yearOf(version: number): number {
  if (version <= 5) return ES5;
  return version < ES5 ? ES5 + version : version;
}

/** 2016 for `ES2016` and `es2016.array.include`. A name without an edition sets no limit. */
function yearInName(name: string | undefined): number {
  const version = /^es(\d+)/i.exec(name ?? "")?.[1];
  return version === undefined ? Infinity : yearOf(Number(version));
}

/** Of a part such as `es2018.promise`, only the one that has `finally` counts: fixes need no other. */
function libraryOf({ lib, target }: Tsconfig["options"]): number {
  const editions = lib?.filter((name) => /^es(\d+|next)$|^es(2018|next)\.promise$/i.test(name)) ?? [target];
  // Code that has promises gets their types from somewhere, whatever an ES5 target says.
  return Math.max(2015, ...editions.map(yearInName));
}

function looksModern({ source }: FileAnalysis): boolean {
  return descendantsOf(source.ast).some(
    (node) =>
      /^(Import|Export|Class|Arrow|Await)/.test(node.type) ||
      (node.type === "VariableDeclaration" && node.kind !== "var"),
  );
}

/** Those of the nearest folder that has one which compiles the file. */
function tsconfigsOf(filename: string): Tsconfig[] {
  // A component is compiled as a TypeScript file in its place would be.
  const compiled = path.resolve(filename).replace(/\.(vue|svelte|astro)$/i, ".ts");
  for (const folder of foldersOf(compiled)) {
    const found = tsconfigsIn(folder).filter((each) => each.compiles(compiled));
    if (found.length > 0) return found;
  }
  return [];
}

/** From the file's own up to that of its repository. */
function foldersOf(filename: string): string[] {
  const folder = path.dirname(path.resolve(filename));
  const isTop = folder === path.dirname(folder) || fs.existsSync(path.join(folder, ".git"));
  return isTop ? [folder] : [folder, ...foldersOf(folder)];
}
