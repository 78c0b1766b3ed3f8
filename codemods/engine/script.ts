import { SourceError } from "./limits.js";

type Range = readonly [start: number, end: number];

/** The code of a file, at the offsets that it has there. */
export interface Script {
  code: string;
  language: "js" | "ts" | "tsx";
  /** Where an edit may fall. */
  blocks: Range[];
}

interface ScriptElement {
  tag: string;
  body: Range;
}

export function isComponent(filename: string): boolean {
  return /\.(vue|svelte)$/i.test(filename);
}

export function scriptOf(text: string, filename: string): Script {
  if (isComponent(filename)) return scriptOfComponent(text, /\.vue$/i.test(filename));
  const language = /\.tsx$/i.test(filename) ? "tsx" : /\.[cm]?ts$/i.test(filename) ? "ts" : "js";
  return { code: text, language, blocks: [[0, text.length]] };
}

/** Blanks the markup, and adds what a component's own parser would tell the analysis of it. */
function scriptOfComponent(text: string, isVue: boolean): Script {
  const elements = scriptElements(text, isVue);
  let code = "";
  let markup = "";
  for (const { body } of elements) {
    const before = text.slice(code.length, body[0]);
    markup += before;
    code += blank(before) + text.slice(...body);
  }
  const after = text.slice(code.length);
  const tags = elements.map(({ tag }) => tag.replace(/\s+/g, " "));
  const isSeenByMarkup = !isVue || tags.some((tag) => /\ssetup\b/.test(tag));
  const used = isSeenByMarkup ? sharedNames(markup + after, code) : [];
  const reads = used.length > 0 ? `\nvoid (() => [${used.join(", ")}])` : "";
  const languages = tags.map(languageOf);
  return {
    code: `${code}${blank(after)}${reads}\n// ${tags.join(" ")}\n`,
    language: languages.find((each) => each !== "js") ?? "js",
    blocks: elements.map(({ body }) => body),
  };
}

function blank(text: string): string {
  return text.replace(/[^\r\n]/g, " ");
}

function attribute(tag: string, name: string): string | undefined {
  return new RegExp(`\\s${name}\\s*=\\s*["']?([^"'\\s>]+)`).exec(tag)?.[1];
}

function languageOf(tag: string): Script["language"] {
  const lang = attribute(tag, "lang") ?? "js";
  if (lang === "ts" || lang === "typescript") return "ts";
  if (lang === "tsx") return lang;
  if (/^(jsx?|javascript|babel)$/.test(lang)) return "js";
  throw new SourceError(`has a script in "${lang}", which is neither JavaScript nor TypeScript`);
}

/** The component's own scripts: not one in a comment, a template, a custom block or `<svelte:head>`. */
function scriptElements(text: string, isVue: boolean): ScriptElement[] {
  const names = isVue ? "[a-z][\\w-]*" : "script|style|svelte:head";
  const opening = new RegExp(`<!--[^]*?(?:-->|$)|(?<!["'\`])<(${names})(?=[\\s/>])(?:"[^"]*"|'[^']*'|[^"'>])*>`, "g");
  const elements: ScriptElement[] = [];
  for (let match = opening.exec(text); match; match = opening.exec(text)) {
    const [tag, name] = match;
    if (name === undefined || tag.endsWith("/>")) continue;
    const start = opening.lastIndex;
    const end = closingOf(text, name, start);
    if (end === undefined && name === "script") throw new SourceError("does not parse: a <script> is never closed");
    if (end === undefined) continue;
    const isCode = name === "script" && /module|script/.test(attribute(tag, "type") ?? "module");
    if (isCode) elements.push({ tag, body: [start, end] });
    opening.lastIndex = end;
  }
  return elements;
}

function closingOf(text: string, name: string, from: number): number | undefined {
  const nested = name === "template" ? `|<${name}(?:\\s[^>]*)?(?<!/)>` : "";
  let depth = 1;
  for (const { 0: tag, index } of text.slice(from).matchAll(new RegExp(`</${name}\\s*>${nested}`, "g"))) {
    depth += tag.startsWith("</") ? -1 : 1;
    if (depth === 0) return from + index;
  }
  return undefined;
}

const NAME = /[\p{ID_Start}_][\p{ID_Continue}$]*|\$[\p{ID_Continue}$]*/gu;
const RESERVED = new Set(
  `await break case catch class const continue debugger default delete do else enum export extends finally for function
  if implements import in instanceof interface let new package private protected public return static super switch
  throw try typeof var void while with yield require exports module`.split(/\s+/),
);

/** Every name of the script that the markup may read, so that no fix takes a variable away from it. */
function sharedNames(markup: string, code: string): string[] {
  // Svelte reads a store `name` as `$name`.
  const inMarkup = new Set(markup.match(NAME)?.flatMap((name) => [name, name.replace(/^\$/, "")]));
  return [...new Set(code.match(NAME))].filter((name) => inMarkup.has(name) && !RESERVED.has(name));
}
