import { SourceError } from "./limits.js";

export type Markup = "vue" | "svelte" | "astro" | "html";

export interface ScriptElement {
  /** The opening tag, on one line. */
  tag: string;
  body: readonly [start: number, end: number];
}

/** The elements whose insides are skipped: any top-level block of a Vue file, and elsewhere those that hold no markup. */
const OPAQUE: Record<Markup, string> = {
  vue: "[a-z][\\w-]*",
  svelte: "script|style|svelte:head",
  astro: "script|style|textarea",
  html: "script|style|textarea|title|noscript",
};

const CODE_TYPE = /^(module|(text|application)\/(x-)?((java|ecma|type|j)script|babel|jsx))/i;

export function markupOf(filename: string): Markup | undefined {
  const extension = /\.(vue|svelte|astro|html?)$/i.exec(filename)?.[1]?.toLowerCase();
  return extension === "htm" ? "html" : (extension as Markup | undefined);
}

export function attributeOf(tag: string, name: string): string | undefined {
  return new RegExp(`\\s${name}\\s*=\\s*["']?([^"'\\s>]+)`, "i").exec(tag)?.[1];
}

/** The file's own scripts from `from` on: not one in a comment, a Vue template, a custom block or `<svelte:head>`. */
export function scriptElements(text: string, markup: Markup, from = 0): ScriptElement[] {
  const flags = markup === "html" ? "gi" : "g";
  const tags = `(?<!["'\`])<(${OPAQUE[markup]})(?=[\\s/>])(?:"[^"]*"|'[^']*'|[^"'>])*>`;
  const opening = new RegExp(`<!--[^]*?(?:-->|$)|${tags}`, flags);
  const elements: ScriptElement[] = [];
  opening.lastIndex = from;
  for (let match = opening.exec(text); match; match = opening.exec(text)) {
    const [tag, name] = match;
    if (name === undefined || tag.endsWith("/>")) continue;
    const start = opening.lastIndex;
    const end = closingOf(text, name, start, flags);
    const isScript = name.toLowerCase() === "script";
    if (end === undefined && isScript) throw new SourceError("does not parse: a <script> is never closed");
    if (end === undefined) continue;
    if (isScript && CODE_TYPE.test(attributeOf(tag, "type") ?? "module")) {
      elements.push({ tag: tag.replace(/\s+/g, " "), body: [start, end] });
    }
    opening.lastIndex = end;
  }
  return elements;
}

/** The code between the `---` lines with which an Astro file starts. */
export function frontMatterOf(text: string): ScriptElement | undefined {
  const start = /^(?:\s|<!--(?:(?!-->)[^])*-->)*---/.exec(text)?.[0].length;
  if (start === undefined) return undefined;
  const length = text.slice(start).search(/(?<=[\r\n])[ \t]*---/);
  if (length < 0) throw new SourceError("does not parse: its opening --- is never closed");
  return { tag: "<script>", body: [start, start + length] };
}

function closingOf(text: string, name: string, from: number, flags: string): number | undefined {
  const nested = name === "template" ? `|<${name}(?:\\s[^>]*)?(?<!/)>` : "";
  let depth = 1;
  for (const { 0: tag, index } of text.slice(from).matchAll(new RegExp(`</${name}\\s*>${nested}`, flags))) {
    depth += tag.startsWith("</") ? -1 : 1;
    if (depth === 0) return from + index;
  }
  return undefined;
}
