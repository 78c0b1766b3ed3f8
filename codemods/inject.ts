/** @internal This must be the first import. */
import "#skip-babel";
import fs from "node:fs";
import path from "node:path";
import { cached } from "../rules/analysis/syntax/collections.js";
import { REASONS } from "../rules/fixes/text/reasons.js";
import { injectFile } from "./injection/defaults/one-file.js";
import { ProjectFacts } from "./injection/defaults/project-facts.js";
import { Project } from "./injection/program/project.js";
import { Inventory } from "./injection/singletons/inventory.js";
import { FileError } from "./workspace/errors.js";
import { packageRootOf } from "./workspace/packages.js";
import { printable } from "./workspace/printable.js";
import { BOM } from "./workspace/source-file.js";

export interface InjectOptions {
  /** The singletons to inject. By default, all. */
  only?: string | string[];
  /** The singletons whose getter to inject. */
  lazy?: string | string[];
}

/** One for each package. Other workers' edits do not change what its singletons are. */
const packages = new Map<string, { project: Project; facts: ProjectFacts }>();

/** The jscodeshift transform that makes the edit of `lazy-init inject` without `--entry`. It returns text. */
export default function transform(
  file: { path?: string; source: string },
  api?: { report?: (message: string) => void },
  { only, lazy }: InjectOptions = {},
): string | undefined {
  const given = path.resolve(file.path ?? "input.ts");
  const fileName = fs.existsSync(given) ? fs.realpathSync(given) : given;
  const mark = file.source.startsWith(BOM) ? BOM : "";
  const input = file.source.slice(mark.length);
  const among = (names: string | string[]) => (name: string) => [names].flat().includes(name);
  const { text, classes } = injectFile({ fileName, text: input }, projectFactsFor(fileName, input), {
    only: only === undefined ? undefined : among(only),
    lazy: among(lazy ?? []),
  });
  for (const { name, line, left } of classes) {
    if (!left) continue;
    const { why, next } = REASONS[left.reason];
    api?.report?.(printable(`line ${String(line)}, ${name}. Why: ${why} (${left.reason}). Next: ${next}.`));
  }
  if (text === input) return undefined;
  // jscodeshift has decoded the file as UTF-8, and would write back a replacement character for every other byte.
  if (input.includes("\ufffd"))
    throw new FileError(given, "is not in UTF-8. Use `lazy-init inject`, which keeps its bytes");
  return mark + text;
}

/** Nothing for a text that is not the one on disk. */
function projectFactsFor(fileName: string, text: string): ProjectFacts | undefined {
  if (!/\bclass\b/.test(text) || !fs.existsSync(fileName)) return undefined;
  const { project, facts } = cached(packages, packageRootOf(fileName), () => {
    const opened = new Project([fileName]);
    return { project: opened, facts: new ProjectFacts(new Inventory(opened)) };
  });
  return project.program.getSourceFile(fileName)?.text === text ? facts : undefined;
}
