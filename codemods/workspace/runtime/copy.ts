import path from "node:path";
import { PACKAGE } from "../../../rules/package.js";
import { sourcesIn, type ModuleSystem } from "../packages.js";
import { readSource, type Change, type SourceFile } from "../source-file.js";
import { inStyleOf, isPrettierConfigured, isUnderCheckJs, newlineOf } from "./copy-style.js";
import { declarationsFor, type RuntimeDeclaration } from "./declarations.js";

/** The analysis knows a copy by these names. The second is for a copy beside one of another format. */
export const COPY_NAME = "lazy-init-runtime";
export const SECOND_COPY_NAME = `${COPY_NAME}-2`;

/**
 * Format 1 holds the whole runtime of its day, and is never changed. Format 2 holds only the helpers in use, and grows
 * at its end. The number rises when new declarations could no longer call those of an earlier copy.
 */
const FORMAT = 2;
const MARKER = /^\/\/ lazy-init-runtime format (\d+)\b/m;

/** The types that a helper's signature shows, which a user's declaration file must be able to name. */
const PUBLIC_TYPES = ["Finished", "FlightRun", "OnceOptions", "OnceValue"];

export interface RuntimeCopy {
  path: string;
  system: ModuleSystem;
  /** Nothing for a copy that is yet to be written. */
  before?: SourceFile;
  canGrow: boolean;
  /** The helpers that this run's rewrites import from it. */
  wanted: Set<string>;
}

/** The copy at a path, or nothing for someone else's file. A formatter or its owner may have been over it. */
export function copyAt(file: string): RuntimeCopy | undefined {
  if (![COPY_NAME, SECOND_COPY_NAME].includes(path.parse(file).name)) return undefined;
  const before = readSource(file);
  const format = MARKER.exec(before.text)?.[1];
  if (format === undefined) return undefined;
  const language = file.endsWith("ts") ? "ts" : "js";
  const syntax = /^export\b/m.test(before.text) ? "import" : "require";
  return { path: file, system: { language, syntax }, before, canGrow: Number(format) === FORMAT, wanted: new Set() };
}

export function copiesIn(packageRoot: string): RuntimeCopy[] {
  return [...sourcesIn(packageRoot).keys()].flatMap((file) => copyAt(file) ?? []);
}

/** Whether a copy exports a helper already, in one of the ways in which we or a person would write that. */
export function exportsHelper({ before }: RuntimeCopy, name: string): boolean {
  const forms = [
    String.raw`\bexport\s+(function|class|const|interface|type)\s+${name}\b`,
    String.raw`(\bexport|\bexports\s*=)\s*\{[^}]*\b${name}\s*[,}]`,
    String.raw`\bexports\.${name}\s*=`,
  ];
  return new RegExp(forms.join("|")).test(withoutComments(before?.text ?? ""));
}

/**
 * What gives a copy the helpers that are wanted of it: a new file in the style of `importer`, the text of a file that
 * imports it, or more declarations at the end of the file that is there. Nothing if it has them all.
 */
export function changeToCopy(copy: RuntimeCopy, importer: string): Change | undefined {
  const { before, system } = copy;
  const missing = [...copy.wanted].filter((name) => !exportsHelper(copy, name));
  if (missing.length === 0) return undefined;

  const code = withoutComments(before?.text ?? "");
  const isShielded = isPrettierConfigured(copy.path);
  const blocks = declarationsFor(missing).flatMap((declaration) => {
    const { name, isType } = declaration;
    if (isType && system.language === "js") return [];
    const isExported = missing.includes(name) || PUBLIC_TYPES.includes(name);
    const isThere = new RegExp(String.raw`\b(function|class|const|interface|type)\s+${name}\b`).test(code);
    const text = isThere ? [] : [textOf(declaration, system, isExported, isShielded)];
    if (!missing.includes(name)) return text;
    if (system.syntax === "require") return [...text, `module.exports.${name} = ${name};\n`];
    return isThere ? [`export { ${name} };\n`] : text;
  });

  const sample = before?.text ?? importer;
  const added = inStyleOf(sample, [...(before ? [] : headerOf(copy)), ...blocks].join("\n"));
  if (!before) return { path: copy.path, text: added };
  const gap = newlineOf(sample).repeat(before.text.endsWith("\n") ? 1 : 2);
  return { path: copy.path, before, text: before.text + gap + added };
}

function headerOf({ path: file, system }: RuntimeCopy): string[] {
  const lines = [
    ...(system.language === "js" && isUnderCheckJs(file) ? ["@ts-nocheck"] : []),
    `${COPY_NAME} format ${String(FORMAT)}, from ${PACKAGE.name} (MIT licence).`,
    "Commit this file. `lazy-init` knows it by the line above, and appends a",
    "helper when a rewrite needs one. It changes nothing that is here.",
  ];
  const comment = lines.map((line) => `// ${line}\n`).join("");
  return system.syntax === "require" ? [comment, '"use strict";\n'] : [comment];
}

/** A shielded declaration keeps its line breaks, which a project's own Prettier options would choose otherwise. */
function textOf(
  declaration: RuntimeDeclaration,
  system: ModuleSystem,
  isExported: boolean,
  isShielded: boolean,
): string {
  const shield = isShielded ? "// prettier-ignore\n" : "";
  const modifier = isExported && system.syntax === "import" ? "export " : "";
  return declaration[system.language].replace(/^(?=(function|class|interface|type) )/m, shield + modifier);
}

function withoutComments(text: string): string {
  return text.replace(/\/\*[^]*?\*\/|\/\/.*/g, "");
}
