import fs from "node:fs";
import path from "node:path";
import { packageRootOf } from "../packages.js";
import { foldersUpFrom, isWithin } from "../paths.js";
import { buildsOf } from "../tsconfigs.js";

const COMMENT_LINE = /^\s*(\/\/|\/?\*)/;

export function newlineOf(text: string): string {
  return text.includes("\r\n") ? "\r\n" : "\n";
}

/**
 * Gives the runtime's code the quotes, semicolons, indentation and line ends of a sample. Lines are enough to go by:
 * none of the runtime's strings holds a quote, and none of its statements begins with a bracket.
 */
export function inStyleOf(sample: string, code: string): string {
  const lines = sample.split(/\r?\n/).filter((line) => line.trim() !== "" && !COMMENT_LINE.test(line));
  const count = (pattern: RegExp): number => lines.filter((line) => pattern.test(line)).length;
  const hasSingleQuotes = count(/^[^"`]*'/) > count(/^[^'`]*"/);
  const hasSemicolons = count(/;\s*$/) > 0;
  const indent = lines.map((line) => /^(\t| {2,})/.exec(line)?.[0]).find((each) => each !== undefined) ?? "  ";

  const restyled = code.split("\n").map((line) => {
    const indented = line.replace(/^( {2})+/, (old) => indent.repeat(old.length / 2));
    if (COMMENT_LINE.test(line)) return indented;
    const quoted = hasSingleQuotes ? indented.replaceAll('"', "'") : indented;
    return hasSemicolons ? quoted : quoted.replace(/;$/, "");
  });
  return restyled.join(newlineOf(sample));
}

/** Whether Prettier would find options for a file. They are not read, since some are programs. */
export function isPrettierConfigured(file: string): boolean {
  return foldersUpFrom(path.dirname(file)).some(
    (folder) =>
      namesIn(folder).some((name) => /^(\.prettierrc|prettier\.config\.|\.editorconfig$)/.test(name)) ||
      /"prettier"\s*:\s*(\{|"(?![\d^~<>=*]|latest|catalog:))/.test(textAt(path.join(folder, "package.json"))),
  );
}

/** Whether the compiler checks a JavaScript file, whose parameters would then lack types. */
export function isUnderCheckJs(file: string): boolean {
  const root = packageRootOf(file);
  const folders = foldersUpFrom(path.dirname(file)).filter((folder) => isWithin(root, folder));
  const configs = folders.flatMap((folder) =>
    ["tsconfig.json", "jsconfig.json"].map((name) => path.join(folder, name)),
  );
  return (
    buildsOf(file, root).some(({ options }) => options.checkJs) ||
    configs.some((config) => /^[^/\n]*"checkJs"\s*:\s*true/m.test(textAt(config)))
  );
}

function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder);
  } catch {
    // A folder above the project may be closed to us, and so to Prettier.
    return [];
  }
}

function textAt(file: string): string {
  return fs.statSync(file, { throwIfNoEntry: false })?.isFile() ? fs.readFileSync(file, "utf8") : "";
}
