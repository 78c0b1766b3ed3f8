// A step of the build, which is not shipped. From the runtime's source it writes the CommonJS build, and the
// declarations from which copies are put together, so that `lazy-init fix` needs neither TypeScript nor Prettier.
import fs from "node:fs";
import path from "node:path";
import { format } from "prettier";
import ts from "typescript";
import { DECLARATIONS_FILE, type RuntimeDeclaration } from "./declarations.js";

const SOURCE = "codemods/runtime";
const COMMON_JS = "dist/codemods/runtime/cjs";
/** The compiler drops blank lines, and keeps comments. */
const BLANK_LINE = "// (blank)";

const files = fs
  .readdirSync(SOURCE)
  .sort()
  .map((name) => {
    const text = fs.readFileSync(path.join(SOURCE, name), "utf8").replaceAll("\r\n", "\n");
    return ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true);
  });

fs.mkdirSync(COMMON_JS, { recursive: true });
fs.writeFileSync(path.join(COMMON_JS, "package.json"), '{ "type": "commonjs" }\n');
for (const { fileName, text } of files) {
  const stem = path.join(COMMON_JS, path.parse(fileName).name);
  fs.writeFileSync(`${stem}.js`, withoutTypes(text, ts.ModuleKind.CommonJS));
  fs.writeFileSync(`${stem}.d.ts`, ts.transpileDeclaration(text, { fileName }).outputText);
}

const statements = files.flatMap((file) => file.statements.filter((each) => nameOf(each) !== undefined));
const declared = new Set(statements.map(nameOf));
fs.writeFileSync(DECLARATIONS_FILE, JSON.stringify(await Promise.all(statements.map(declarationOf))));

async function declarationOf(statement: ts.Statement): Promise<RuntimeDeclaration> {
  const name = nameOf(statement) ?? "";
  const typed = statement
    .getFullText()
    .trim()
    .replace(/^export /m, "");
  const isType = ts.isInterfaceDeclaration(statement) || ts.isTypeAliasDeclaration(statement);
  const plain = withoutTypes(typed.replaceAll("\n\n", `\n${BLANK_LINE}\n`), ts.ModuleKind.ES2015)
    .replace(/^"use strict";\n/, "")
    .replaceAll(BLANK_LINE, "");
  return {
    name,
    isType,
    uses: [...new Set(namesIn(statement))].filter((each) => each !== name && declared.has(each)),
    ts: await format(typed, { parser: "typescript" }),
    js: isType ? "" : await format(plain, { parser: "typescript" }),
  };
}

function withoutTypes(text: string, module: ts.ModuleKind): string {
  const compilerOptions = { target: ts.ScriptTarget.ES2015, module, newLine: ts.NewLineKind.LineFeed };
  return ts.transpileModule(text, { compilerOptions }).outputText;
}

function nameOf(statement: ts.Statement): string | undefined {
  return (statement as ts.DeclarationStatement).name?.text;
}

function namesIn(node: ts.Node): string[] {
  const names = ts.isIdentifier(node) ? [node.text] : [];
  node.forEachChild((child) => void names.push(...namesIn(child)));
  return names;
}
