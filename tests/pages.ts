import fs from "node:fs";
import path from "node:path";
import { ROOT } from "./workspace.js";

export const readPage = (name: string): string => fs.readFileSync(path.join(ROOT, name), "utf8");

/** The fenced blocks of some Markdown that are in one of `languages`, without the indent of a list item. */
export function blocksIn(markdown: string, ...languages: string[]): { language: string; code: string }[] {
  return [...markdown.matchAll(/^( *)```(\w+)\n([^]*?)^\1```/gm)]
    .map(([, indent = "", language = "", code = ""]) => ({
      language,
      code: code.replace(new RegExp(`^${indent}`, "gm"), ""),
    }))
    .filter(({ language }) => languages.includes(language));
}
