import { MAX_PAGE_COST, SourceError } from "./limits.js";
import { attributeOf, frontMatterOf, markupOf, scriptElements, type Markup, type ScriptElement } from "./markup.js";

type Range = readonly [start: number, end: number];

/** One program of a file, at the offsets that it has there. */
export interface Script {
  code: string;
  language: "js" | "ts" | "tsx";
  /** Where an edit may fall. */
  blocks: Range[];
}

export function isComponent(filename: string): boolean {
  return /\.(vue|svelte)$/i.test(filename);
}

/** The blocks of a component make one program. Each script of a page is a program of its own. */
export function scriptsOf(text: string, filename: string): Script[] {
  const markup = markupOf(filename);
  if (markup !== "html" && markup !== "astro") return [scriptOf(text, filename)];
  const front = markup === "astro" ? frontMatterOf(text) : undefined;
  const elements = [...(front ? [front] : []), ...scriptElements(text, markup, front?.body[1])];
  const filled = elements.filter(({ body }) => text.slice(...body).trim() !== "");
  const allowed = Math.floor(MAX_PAGE_COST / text.length);
  if (filled.length > allowed) {
    throw new SourceError(
      `has ${String(filled.length)} scripts, and the limit for a page of its size is ${String(allowed)}`,
    );
  }
  return filled.map((element) => scriptIn(text, [element], markup));
}

/** The program of a module or a component. */
export function scriptOf(text: string, filename: string): Script {
  const markup = markupOf(filename);
  if (markup) return scriptIn(text, scriptElements(text, markup), markup);
  const language = /\.tsx$/i.test(filename) ? "tsx" : /\.[cm]?ts$/i.test(filename) ? "ts" : "js";
  return { code: text, language, blocks: [[0, text.length]] };
}

/** Blanks all but `elements`, and adds what the file's own parser would tell the analysis of the rest. */
function scriptIn(text: string, elements: readonly ScriptElement[], markup: Markup): Script {
  let code = "";
  let rest = "";
  for (const { body } of elements) {
    const before = text.slice(code.length, body[0]);
    rest += before;
    code += blank(before) + text.slice(...body);
  }
  const after = text.slice(code.length);
  const tags = elements.map(({ tag }) => tag);
  const isSeenByMarkup = markup !== "vue" || tags.some((tag) => /\ssetup\b/.test(tag));
  const used = isSeenByMarkup ? sharedNames(rest + after, code) : [];
  const reads = used.length > 0 ? `\nvoid (() => [${used.join(", ")}])` : "";
  const language = tags.map((tag) => languageOf(tag, markup)).find((each) => each !== "js") ?? "js";
  return {
    code: `${code}${blank(after)}${reads}\n// <script lang="${language}"> ${tags.join(" ")}\n`,
    language,
    blocks: elements.map(({ body }) => body),
  };
}

function blank(text: string): string {
  return text.replace(/[^\r\n]+/g, (line) => " ".repeat(line.length));
}

function languageOf(tag: string, markup: Markup): Script["language"] {
  if (markup === "astro") return "ts";
  if (markup === "html") return /typescript/i.test(attributeOf(tag, "type") ?? "") ? "ts" : "js";
  const lang = attributeOf(tag, "lang") ?? "js";
  if (lang === "ts" || lang === "typescript") return "ts";
  if (lang === "tsx") return lang;
  if (/^(jsx?|javascript|babel)$/.test(lang)) return "js";
  throw new SourceError(`has a script in "${lang}", which is neither JavaScript nor TypeScript`);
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
