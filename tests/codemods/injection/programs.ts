import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { expect, vi } from "vitest";
import { inject, type InjectFlags } from "../../../codemods/cli/inject-command.js";
import { workspace } from "../../setup.js";
import { ROOT, type Workspace } from "../../workspace.js";

const OPTIONS = {
  strict: true,
  target: "es2022",
  module: "nodenext",
  lib: ["es2022"],
  types: [],
  verbatimModuleSyntax: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  skipLibCheck: true,
  rootDir: ".",
  outDir: "out",
};

/** Enough of Node's types for the programs, and much quicker to load. */
const GLOBALS = `declare const console: { log(...values: unknown[]): void };
declare const process: { env: Record<string, string | undefined> };
declare function setTimeout(run: () => void, delay?: number): unknown;
`;

/** Reads files from one text, in which a line such as `-- src/main.ts --` starts each. */
export function filesIn(archive: string): Record<string, string> {
  const [, ...parts] = archive.split(/^-- (.+) --\n/m);
  return Object.fromEntries(parts.flatMap((name, index) => (index % 2 === 0 ? [[name, parts[index + 1] ?? ""]] : [])));
}

/** An ES package with a strict tsconfig. `options.json` changes that config, and `null` in it does away with it. */
export function program({ "options.json": changes = "{}", ...files }: Record<string, string>): Workspace {
  const options = JSON.parse(changes) as object | null;
  const config = { "tsconfig.json": { compilerOptions: { ...OPTIONS, ...options } }, "globals.d.ts": GLOBALS };
  const runtime = fs.readFileSync(path.join(ROOT, "tests/compatibility/fixtures/ts/lazy-init-runtime.ts"), "utf8");
  const usesRuntime = Object.values(files).some((text) => text.includes("lazy-init-runtime"));
  return workspace({
    "package.json": { private: true, type: "module" },
    ...(options && config),
    ...(usesRuntime && { "src/lazy-init-runtime.ts": runtime }),
    ...files,
  });
}

const libraries = new Map<string, ts.SourceFile | undefined>();

function compile(folder: Workspace): void {
  fs.rmSync(folder.path("out"), { recursive: true, force: true });
  const config: unknown = JSON.parse(folder.read("tsconfig.json"));
  const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, folder.root);
  const host = ts.createCompilerHost(options);
  const parse = host.getSourceFile.bind(host);
  host.getSourceFile = (name, language) => {
    if (name.startsWith(folder.root)) return parse(name, language);
    if (!libraries.has(name)) libraries.set(name, parse(name, language));
    return libraries.get(name);
  };
  const compiled = ts.createProgram(fileNames, options, host);
  expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(compiled), host)).toBe("");
  compiled.emit();
}

/** Compiles the program without an error, and gives what its entry and its tests print. */
export function outputOf(folder: Workspace): string {
  const isCompiled = fs.existsSync(folder.path("tsconfig.json"));
  if (isCompiled) compile(folder);
  const scripts = Object.keys(folder.snapshot()).filter(
    (name) => name.startsWith("out/") === isCompiled && /(\/main|\.test)\.c?js$/.test(name),
  );
  const runs = scripts.map((script) => folder.node(script));
  expect(runs.map(({ stderr }) => stderr).join("")).toBe("");
  return runs.map(({ stdout }) => stdout).join("");
}

/** Runs `lazy-init inject` in this process, and gives what it prints. */
export function injectIn(folder: Workspace, flags: InjectFlags): string {
  const home = process.cwd();
  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  try {
    process.chdir(folder.root);
    expect(inject([], flags)).toBe(0);
    return write.mock.calls.map(([text]) => String(text)).join("");
  } finally {
    write.mockRestore();
    process.chdir(home);
  }
}

export function sourcesOf(folder: Workspace): Record<string, string> {
  return Object.fromEntries(Object.entries(folder.snapshot()).filter(([name]) => !name.startsWith("out/")));
}
