import { cached } from "../../../rules/analysis/syntax/collections.js";
import { findFiles } from "../../workspace/find-files.js";
import { targetOfImport, type ImportTarget } from "../../workspace/imports.js";
import { readSource } from "../../workspace/source-file.js";

// What can be told of a project's files without parsing them. A worker keeps it for its whole run.

/** A project with more source than this is not searched. */
const MAX_PROJECT_LENGTH = 50_000_000;

/** Finds some in comments and strings too, which can only make an answer more cautious. */
const IMPORT =
  /\b(?:import|export)\s+type\s[^;"']*["'][^"'\n]*["']|\b(?:from|import|require)\s*\(?\s*(["'`])([^"'`\n]+)\1/g;

const projects = new Map<string, ReadonlyMap<string, string> | undefined>();
const imports = new Map<string, ImportTarget[]>();

export function readText(file: string): string | undefined {
  try {
    return readSource(file).text;
  } catch {
    // The command names an unreadable file if it was asked to handle it.
    return undefined;
  }
}

/** By path. Nothing if they are too many, or one cannot be read. */
export function textsUnder(root: string): ReadonlyMap<string, string> | undefined {
  return cached(projects, root, () => {
    const texts = new Map<string, string>();
    let length = 0;
    for (const file of findFiles([root]).files) {
      const text = readText(file);
      length += text?.length ?? Infinity;
      if (text === undefined || length > MAX_PROJECT_LENGTH) return undefined;
      texts.set(file, text);
    }
    return texts;
  });
}

function importsOf(file: string): ImportTarget[] {
  return cached(imports, file, () => {
    const text = readText(file);
    if (text === undefined) return [undefined];
    return [...text.matchAll(IMPORT)].flatMap(([, , specifier]) =>
      specifier ? [targetOfImport(file, specifier)] : [],
    );
  });
}

/** Whether `file` is among all that loading `start` loads; nothing if an import on the way cannot be followed. */
export function leadsTo(start: ImportTarget, file: string): boolean | undefined {
  const queue = [start];
  const seen = new Set<string>();
  let answer: false | undefined = false;
  for (const target of queue) {
    if (target === undefined) answer = undefined;
    if (target === undefined || target === "outside" || seen.has(target.file)) continue;
    if (target.file === file) return true;
    seen.add(target.file);
    queue.push(...importsOf(target.file));
  }
  return answer;
}
