// What a copy of the runtime holds. Where it goes is in runtime-copy.test.ts.
import fs from "node:fs";
import { dirname } from "node:path";
import js from "@eslint/js";
import { ESLint, Linter } from "eslint";
import * as prettier from "prettier";
import tseslint from "typescript-eslint";
import { describe, expect, it } from "vitest";
import * as runtime from "../../../codemods/runtime/index.js";
import { changeToCopy, copyAt } from "../../../codemods/workspace/runtime/copy.js";
import plugin from "../../../rules/index.js";
import { workspace } from "../../setup.js";
import type { Workspace } from "../../workspace.js";

const HELPERS = Object.keys(runtime).sort();
const PLAIN = 'import a from "a";\nif (a) {\n  a();\n}\n';
const TERSE = "import a from 'a'\r\nif (a) {\r\n\ta()\r\n}\r\n";

/** Gives the copy at `name` some helpers, as a run of the command does, and returns its text. */
function need(project: Workspace, name: string, helpers: string[], importer = PLAIN): string {
  const path = project.path(name);
  fs.mkdirSync(dirname(path), { recursive: true });
  const system = {
    language: name.endsWith("ts") ? "ts" : "js",
    syntax: name.endsWith(".cjs") ? "require" : "import",
  } as const;
  const copy = fs.existsSync(path) ? copyAt(path) : { path, system, canGrow: true };
  const change = copy && changeToCopy({ ...copy, wanted: new Set(helpers) }, importer);
  if (change) project.write({ [name]: change.text });
  return project.read(name);
}

/** A copy for each helper alone, one of all, and one that has got them run by run in another style. */
function copiesIn(project: Workspace, extension: string): string[] {
  const nameIn = (folder: string) => `${folder}/lazy-init-runtime.${extension}`;
  for (const helper of HELPERS) {
    need(project, nameIn(helper), [helper]);
    need(project, nameIn("grown"), [helper], TERSE);
  }
  need(project, nameIn("all"), HELPERS);
  return [...HELPERS, "all", "grown"].map(nameIn);
}

const STRICTEST = {
  noUnusedLocals: true,
  noUnusedParameters: true,
  noImplicitReturns: true,
  noUncheckedIndexedAccess: true,
  exactOptionalPropertyTypes: true,
  erasableSyntaxOnly: true,
  verbatimModuleSyntax: true,
  isolatedDeclarations: true,
  declaration: true,
};
const tsconfig = (options: object) => ({
  "tsconfig.json": { compilerOptions: { strict: true, noEmit: true, lib: ["es2015"], types: [], ...options } },
});

describe("a TypeScript copy", () => {
  it.each([
    ["the strictest options", { target: "esnext", module: "preserve", ...STRICTEST }],
    [
      "ES5 with helpers imported",
      { target: "es5", module: "commonjs", importHelpers: true, ignoreDeprecations: "6.0" },
    ],
  ])("has exact types, and compiles under %s", (_, options) => {
    const types = fs.readFileSync(new URL("../runtime/fixtures/types.ts", import.meta.url));
    const project = workspace({ ...tsconfig(options), "all/types.ts": types, "grown/types.ts": types });
    copiesIn(project, "ts");
    expect(project.tsc()).toMatchObject({ status: 0, stdout: "" });
  });

  it("passes the recommended rules, `strictTypeChecked` and our own", async () => {
    const project = workspace(tsconfig({ target: "es2022", module: "preserve" }));
    const typed = { languageOptions: { parserOptions: { project: true, tsconfigRootDir: project.root } } };
    const overrideConfig = [js.configs.recommended, ...tseslint.configs.strictTypeChecked, plugin.configs.all, typed];
    const eslint = new ESLint({ cwd: project.root, overrideConfigFile: true, overrideConfig });
    const results = await eslint.lintFiles(copiesIn(project, "ts"));
    expect(results.flatMap(({ messages }) => messages.map(({ line, message }) => `${line} ${message}`))).toEqual([]);
  });
});

describe.each([
  ["mjs", "module"],
  ["cjs", "commonjs"],
] as const)("a JavaScript copy in .%s", (extension, sourceType) => {
  it("is ES2015, passes the recommended rules and our own, and exports only what is in use", () => {
    const project = workspace();
    const names = copiesIn(project, extension);
    const config = [
      js.configs.recommended,
      plugin.configs.all,
      { languageOptions: { ecmaVersion: 2015 as const, sourceType } },
    ];
    for (const name of names) expect(new Linter().verify(project.read(name), config), name).toEqual([]);

    const script = `for (const name of ${JSON.stringify(names)}) {
      console.log(Object.keys(await import("./" + name)).filter((each) => !/default|module/.test(each)).join());
    }`;
    const exported = project.node("--input-type=module", "-e", script).stdout.trim().split("\n");
    expect(exported).toEqual([...HELPERS, HELPERS.join(), HELPERS.join()]);
    expect(project.read(`SingleFlight/lazy-init-runtime.${extension}`)).not.toMatch(/onceValue|OnceRun/);
  });

  it("gets more helpers at its end, and keeps what its owner has changed", () => {
    const project = workspace();
    const name = `lazy-init-runtime.${extension}`;
    const edited = `${need(project, name, ["onceFunc"], TERSE).replace("asked for", "wanted")}// class OnceMap is not needed here`;
    project.write({ [name]: edited });
    const grown = need(project, name, ["onceFunc", "onceValue", "OnceMap", "SingleFlight"]);
    expect(grown.slice(0, edited.length)).toBe(edited);
    expect(grown).not.toMatch(/[^\r]\n|;\r|^ {2}/m);
    expect(need(project, name, ["onceValue", "OnceMap", "SingleFlight"])).toBe(grown);

    project.write({
      "use.mjs": `import { OnceMap, onceValue, SingleFlight } from "./${name}";
        let runs = 0;
        const get = onceValue(async () => { if (++runs === 1) throw new Error(); return runs; });
        const map = new OnceMap((key) => map.get(key));
        try { map.get(1); } catch ({ message }) { console.log(message); }
        console.log(JSON.stringify([await get().catch(get), await new SingleFlight().do(get)]));`,
    });
    expect(project.node("use.mjs").stdout).toBe(
      "A lazy initialiser wanted its own value before it had returned.\n[2,2]\n",
    );
  });
});

it.each(["ts", "mjs", "cjs"])(
  "a copy in .%s passes Prettier, with and without the project's options",
  async (extension) => {
    const own = {
      semi: false,
      singleQuote: true,
      useTabs: true,
      endOfLine: "crlf",
      printWidth: 100,
      trailingComma: "none",
    } as const;
    for (const [files, importer, options] of [
      [{}, PLAIN, {}],
      [{ ".prettierrc": own }, TERSE, own],
      [{ "package.json": { prettier: { printWidth: 120 } } }, PLAIN, { printWidth: 120 }],
    ] as const) {
      const project = workspace(files);
      const filepath = `lazy-init-runtime.${extension}`;
      need(project, filepath, ["onceFunc"], importer);
      const text = need(project, filepath, HELPERS, importer);
      expect(await prettier.format(text, { filepath, ...options })).toBe(text);
    }
  },
);

it.each(["tsconfig.json", "jsconfig.json"])("a JavaScript copy passes `checkJs` in %s", (config) => {
  const project = workspace({ [config]: tsconfig({ allowJs: true, checkJs: true })["tsconfig.json"], "a.js": "" });
  need(project, "lazy-init-runtime.js", HELPERS);
  expect(project.tsc("-p", config)).toMatchObject({ status: 0, stdout: "" });
});
