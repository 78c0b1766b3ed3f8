import type { FileAnalysis } from "../../rules/analysis/file.js";
import { descendantsOf } from "../../rules/analysis/syntax/tree.js";
import { applyEdits, replace } from "../../rules/fixes/text/edits.js";
import { manifestIn, packageRootOf, type ModuleSystem } from "../workspace/packages.js";
import { markupOf } from "./markup.js";
import { isComponent, scriptOf } from "./script.js";

const ES_SYNTAX = /(?:^|;)[ \t]*(?:import\s*(?:["'{*]|[\w$]+[\s,]+(?!\s*=))|export\s*(?:[{*]|\s[a-z]))/m;
const COMMON_JS = /\brequire\s*\(\s*["'`]|\bmodule\.exports\b|(?<![.\w$])exports(?:\.[\w$]+|\[.*?\])\s*=/;
const FOR_ANY_LOADER = /\btypeof\s+(?:module|exports|define|require)\b|^\s*(?:define|require)\s*\(\s*(?:\[|function)/m;
const TYPESCRIPT_COMMON_JS = /^\s*(?:export\s*=|import\s+[\w$]+\s*=\s*require\b)/m;

/** Drops comments and template strings, so that an `import` written in one is not taken for the file's own. */
export function withoutProse(text: string, { source }: FileAnalysis): string {
  const templates = text.includes("`")
    ? descendantsOf(source.ast).filter(({ type }) => type === "TemplateElement")
    : [];
  const comments = (source.ast.comments ?? []).filter(({ range }) => !text.startsWith("#!", range[0]));
  return applyEdits(text, [
    ...templates.map((each) => replace(each, "``")),
    ...comments.map((each) => replace(each, "")),
  ]);
}

/** Nothing for a file that a new import could break: a page, a classic script, UMD, AMD, or a module with `export =`. */
export function moduleSystemOf(file: string, text: string): ModuleSystem | undefined {
  if (markupOf(file) && !isComponent(file)) return undefined;
  const script = scriptOf(text, file);
  const language = script.language === "js" ? "js" : "ts";
  const code = script.code.replace(/^\s*(?:\/\*[^]*?\*\/|\/\/.*)/gm, "");
  if (file.endsWith(".cjs")) return { language, syntax: "require" };
  if (ES_SYNTAX.test(code) || /\.m[jt]s$/.test(file) || isComponent(file)) return { language, syntax: "import" };
  const isInEsPackage = manifestIn(packageRootOf(file)).type === "module";
  if (language === "ts") {
    const isModule = isInEsPackage && !file.endsWith(".cts") && !TYPESCRIPT_COMMON_JS.test(code);
    return isModule ? { language, syntax: "import" } : undefined;
  }
  if (FOR_ANY_LOADER.test(code)) return undefined;
  if (COMMON_JS.test(code)) return { language, syntax: "require" };
  return text.startsWith("#!") ? { language, syntax: isInEsPackage ? "import" : "require" } : undefined;
}
