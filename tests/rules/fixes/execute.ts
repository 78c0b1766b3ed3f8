import path from "node:path";
import ts from "typescript";
import * as runtime from "../../../codemods/runtime/index.js";
import { ROOT } from "../../workspace.js";

export const RUNTIME = "eslint-plugin-lazy-init/runtime";

/** Compiles a module once. Each call of the result evaluates it afresh, with the given modules to import. */
export function moduleOf(code: string) {
  const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022, esModuleInterop: true };
  const body = new Function("exports", "require", `{ ${ts.transpileModule(code, { compilerOptions }).outputText}\n}`);
  return (load: (specifier: string) => unknown) => {
    const exports = {};
    body(exports, (specifier: string) => (specifier === RUNTIME ? runtime : load(specifier)));
    return exports;
  };
}

/** The strict type errors of some modules, by name. They stand in the tests' folder, in memory. */
export function typeErrorsOf(modules: Record<string, string>): Record<string, string[]> {
  const pathOf = (name: string) => path.join(ROOT, "tests", name);
  const texts = new Map(Object.entries(modules).map(([name, text]) => [pathOf(name), text]));
  const options: ts.CompilerOptions = {
    strict: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Preserve,
    types: ["node"],
    paths: { [RUNTIME]: [path.join(ROOT, "codemods/runtime/index.ts")] },
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (file) => texts.get(file) ?? ts.sys.readFile(file);
  host.fileExists = (file) => texts.has(file) || ts.sys.fileExists(file);
  const program = ts.createProgram([...texts.keys()], options, host);
  const errorsIn = (name: string) =>
    program
      .getSemanticDiagnostics(program.getSourceFile(pathOf(name)))
      .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, " "));
  return Object.fromEntries(Object.keys(modules).map((name) => [name, errorsIn(name)]));
}
