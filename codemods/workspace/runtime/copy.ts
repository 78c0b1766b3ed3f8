import { createRequire } from "node:module";
import type TypeScript from "typescript";
import { PACKAGE, readOwnFile } from "../../../rules/package.js";
import type { ModuleSystem } from "../packages.js";

/** The analysis knows a copy by this name. */
export const COPY_NAME = "lazy-init-runtime";

/** Rises only when fixes come to need something that earlier copies lack. */
const FORMAT = 1;
const MARKER = /^\/\/ lazy-init-runtime format (\d+)\b/m;

/** The module system of a copy, or nothing for someone else's file. A formatter may have been over it. */
export function systemOfCopy(file: string, text: string): ModuleSystem | undefined {
  if (!MARKER.test(text)) return undefined;
  return { language: file.endsWith("ts") ? "ts" : "js", syntax: /^export /m.test(text) ? "import" : "require" };
}

export function copyText({ language, syntax }: ModuleSystem): string {
  const header = [
    "/* eslint-disable */",
    ...(language === "js" ? ["// @ts-nocheck"] : []),
    `// ${COPY_NAME} format ${String(FORMAT)}, written by \`lazy-init fix\` from ${PACKAGE.name} (MIT licence).`,
    "// Commit it. Later runs know it by the line above, and reuse it without changing it.",
  ];
  const source = readOwnFile("codemods/runtime/index.ts").replace(/^(\/\/.*\n)+\n/, "");
  const code = language === "ts" ? source : withoutTypes(source);
  return `${header.join("\n")}\n\n${syntax === "require" ? asCommonJs(code) : code}`;
}

/** The compiler drops blank lines and indents by four; a copy should read like its source. */
function withoutTypes(source: string): string {
  const ts = createRequire(import.meta.url)("typescript") as typeof TypeScript;
  const compilerOptions = { target: ts.ScriptTarget.ES2015, module: ts.ModuleKind.ES2015 };
  const { outputText } = ts.transpileModule(source, { compilerOptions });
  return outputText
    .replaceAll("\r\n", "\n")
    .replace(/^(?: {4})+/gm, (indent) => indent.slice(indent.length / 2))
    .replace(/^\}\n(?=.)/gm, "}\n\n")
    .replace(/\}\n +(?=catch|else)/g, "} ");
}

function asCommonJs(code: string): string {
  const names = Array.from(code.matchAll(/^export \w+ (\w+)/gm), ([, name]) => name);
  return `"use strict";\n\n${code.replace(/^export /gm, "")}\nmodule.exports = { ${names.join(", ")} };\n`;
}
