import path from "node:path";
import { FileError } from "./errors.js";
import { readSource } from "./source-file.js";

const SOURCE = /\.([cm]?[jt]s|[jt]sx|vue|svelte|astro)$/i;

/** Read only when named: those in a folder are mostly output, or templates whose scripts do not parse. */
const PAGE = /\.html?$/i;

const DECLARATIONS = /\.d(\.\w+)?\.[cm]?ts$/i;

/** A short file in one of these languages may parse as JavaScript by chance, as the YAML `key: value` does. */
const OTHER_LANGUAGE = /\.(json[c5]?|ya?ml|toml|ini|mdx?|s?css|sass|less|coffee|pug|jade|py|rb|sh|sql|graphql)$/i;
const OTHER_INTERPRETER = /^#!.*[/ ]((ba|da|z|k|fi)?sh|python[\d.]*|ruby|perl)\s/;

/** A page or a template may parse as JSX, in which its scripts are only text. */
const MARKUP = /^\s*(<|---)|<script[\s>][^]*<\/script>\s*(<|\{|$)/i;

/** Whether a search of a folder takes this file. */
export function isSourceFile(file: string): boolean {
  return SOURCE.test(file) && !DECLARATIONS.test(file);
}

/** A named file of no known kind, such as `bin/tool`, is read as JavaScript. Throws a `FileError` if it is not. */
export function assertCheckable(file: string): void {
  if (SOURCE.test(file) || PAGE.test(file)) return;
  if (!OTHER_LANGUAGE.test(file) && mayBeJavaScript(readSource(file).text)) return;
  throw new FileError(file, `was not checked: lazy-init does not read ${path.extname(file) || "such"} files`);
}

function mayBeJavaScript(text: string): boolean {
  return text.startsWith("#!") ? !OTHER_INTERPRETER.test(text) : !MARKUP.test(text);
}
