/** @internal This must be the first import. */
import "#skip-babel";
import fs from "node:fs";
import path from "node:path";
import { OWN_RUNTIME } from "../rules/analysis/model/wrappers.js";
import { fixInPackage } from "./engine/jobs.js";
import { detailsOf } from "./engine/remainder-text.js";
import { FileError } from "./workspace/errors.js";
import { printable } from "./workspace/printable.js";
import { choiceOfFlags } from "./workspace/rule-choice.js";
import { exportsHelper } from "./workspace/runtime/copy.js";
import { namedRuntimeFor } from "./workspace/runtime/named.js";
import { BOM } from "./workspace/source-file.js";

export interface OnceValueOptions {
  /** As `--preset` and `--rule` of `lazy-init fix`. */
  preset?: string;
  rule?: string | string[];
  /** The module from which to import `onceValue`. By default, this package's runtime. */
  runtime?: string;
  unsafe?: boolean;
  /** jscodeshift's own `--dry`. */
  dry?: boolean;
}

/** The jscodeshift transform that makes the rewrites of `lazy-init fix`. It parses by file name and returns text. */
export default function transform(
  file: { path?: string; source: string },
  api?: { report?: (message: string) => void },
  { runtime, unsafe, dry, ...flags }: OnceValueOptions = {},
): string | undefined {
  const given = path.resolve(file.path ?? "input.ts");
  const mark = file.source.startsWith(BOM) ? BOM : "";
  const input = file.source.slice(mark.length);
  const real = fs.existsSync(given) ? fs.realpathSync(given) : given;
  const outcome = fixInPackage(input, {
    path: real,
    choice: choiceOfFlags(flags),
    unsafe: !!unsafe,
    dryRun: !!dry,
    runtime,
    fallback: OWN_RUNTIME,
  });
  for (const each of outcome.remaining) {
    const offer = each.kind === "unsafe" ? "Available with --unsafe: " : "";
    api?.report?.(printable(`line ${String(each.line)}, ${each.rule}. ${offer}${detailsOf(outcome, each).join(" ")}`));
  }
  if (outcome.text === input) return undefined;
  const copy = namedRuntimeFor(real, runtime)?.copy;
  const lacking = copy && outcome.helpers.find((name) => !exportsHelper(copy, name));
  if (lacking) throw new FileError(copy.path, `does not export ${lacking}. Use \`lazy-init fix\`, which adds it`);
  // jscodeshift has decoded the file as UTF-8, and would write back a replacement character for every other byte.
  if (input.includes("\ufffd"))
    throw new FileError(given, "is not in UTF-8. Use `lazy-init fix`, which keeps its bytes");
  return mark + outcome.text;
}
