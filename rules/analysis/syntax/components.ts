import type { Range } from "./ast.js";
import type { Source } from "./source.js";

// A Vue, Svelte or Astro file. ESLint's parsers give all its text. The command blanks the markup, and ends the text with
// a comment that has the tags. oxlint gives one script block with nothing around it.

const SCRIPT = /(?<=<script\b(?:"[^"]*"|'[^']*'|[^"'>])*>)[^]*?(?=<\/script\s*>)/g;

function showsMarkup({ text }: Source): boolean {
  return /^\s*(<|---)/.test(text) || /<\/script\s*>/.test(text);
}

/** Whether the host has cut a script out of its component, so that neither the markup nor another block is in sight. */
export function isCutOut(filename: string, source: Source): boolean {
  return /\.(vue|svelte|astro)$/i.test(filename) && !showsMarkup(source) && !/\n\/\/ <script .*\n$/.test(source.text);
}

/** Whether a component's markup may read or write a variable of the top level. */
export function isSeenByMarkup(filename: string, source: Source, name: string): boolean {
  if (isCutOut(filename, source)) return true;
  const markup = /\.(vue|svelte|astro)$/i.test(filename) && showsMarkup(source) ? source.text : "";
  const words =
    markup
      .replace(/^\s*---[^]*?\n---/, "")
      .replace(SCRIPT, "")
      .match(/[\w$-]+/g) ?? [];
  // `<my-chart>` names `MyChart`, and Svelte reads a store as `$name`.
  const spellings = words.flatMap((word) => [word.replace(/^\$|-/g, ""), ...word.split("-")]);
  return spellings.some((word) => word.toLowerCase() === name.toLowerCase());
}

/** The insides of a component's `<script>` elements, where the host shows them. */
export function scriptBlocksOf(filename: string, { text }: Source): Range[] {
  const matches = /\.(vue|svelte)$/i.test(filename) ? [...text.matchAll(SCRIPT)] : [];
  return matches.map(({ 0: code, index }) => [index, index + code.length]);
}
