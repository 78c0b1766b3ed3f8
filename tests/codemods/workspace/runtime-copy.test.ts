import fs from "node:fs";
import { describe, expect, it } from "vitest";
import { COMMON_JS_SINGLETON, ES_PACKAGE, SINGLETON, TYPED_SINGLETON, workspace } from "../../setup.js";
import type { Files, Workspace } from "../../workspace.js";

function fixed(files: Files, ...args: string[]): Workspace {
  const project = workspace(files);
  expect(project.lazyInit("fix", ...args)).toMatchObject({ status: 0, stderr: "" });
  return project;
}

function copiesIn(project: Workspace): string[] {
  return Object.keys(project.snapshot()).filter((name) => name.includes("lazy-init-runtime"));
}

function expectWorking(project: Workspace, ...files: string[]): void {
  for (const file of files) {
    expect(project.read(file)).toContain("onceValue");
    const script = `const { getRegistry: get } = await import("./${file}"); console.log(get() === get(), get().size);`;
    expect(project.node("--input-type=module", "-e", script)).toMatchObject({ stdout: "true 0\n" });
  }
}

function tsconfig(options: object, rest: object = {}): Files {
  const compilerOptions = { strict: true, module: "nodenext", outDir: "out", types: [], ...options };
  return { "tsconfig.json": { compilerOptions, ...rest } };
}

describe("a JavaScript package gets one copy for each module system:", () => {
  const [ES, CJS] = [SINGLETON, COMMON_JS_SINGLETON];
  it.each<[string, object, Files, string[]]>([
    ["ES modules", { type: "module" }, { "src/a/b.js": ES, "src/c.mjs": ES }, ["src/lazy-init-runtime.js"]],
    ["CommonJS", {}, { "lib/a/b.js": CJS, "bin/c.cjs": CJS, "test/d.js": CJS }, ["lib/lazy-init-runtime.js"]],
    ["no source folder", {}, { "routes/a.js": CJS, "models/b.js": CJS }, ["lazy-init-runtime.js"]],
    ["a folder of routes", { type: "module" }, { "pages/api/a.js": ES }, ["lazy-init-runtime.js"]],
    ["a code generator", {}, { "a.js": `${CJS}exports.text = \`\nimport a from "a";\`;\n` }, ["lazy-init-runtime.js"]],
    ["published folders", { files: ["a", "b"] }, { "a/x.js": CJS, "b/y.js": CJS }, ["a/lazy-init-runtime.js"]],
    [".mjs among CommonJS", {}, { "a.js": CJS, "b.mjs": ES }, ["lazy-init-runtime.js", "lazy-init-runtime.mjs"]],
    [
      ".cjs among ES",
      { type: "module" },
      { "a.cjs": CJS, "b.js": ES },
      ["lazy-init-runtime.cjs", "lazy-init-runtime.js"],
    ],
  ])("%s", (_, manifest, files, copies) => {
    const project = fixed({ "package.json": manifest, ...files });
    expect(copiesIn(project)).toEqual(copies);
    expectWorking(project, ...Object.keys(files));
  });
});

describe("a TypeScript package compiles its copy:", () => {
  const commonJs = { module: "commonjs", moduleResolution: "node10", ignoreDeprecations: "6.0" };
  it.each<[string, Files, string, string, string]>([
    ["nodenext", { ...ES_PACKAGE, ...tsconfig({ rootDir: "src" }) }, "src/db/a.ts", "src", "../lazy-init-runtime.js"],
    [
      "CommonJS",
      { "package.json": {}, ...tsconfig({ ...commonJs, rootDir: "src" }) },
      "src/a.ts",
      "src",
      "./lazy-init-runtime",
    ],
    [
      "a deep root",
      { ...ES_PACKAGE, ...tsconfig({ composite: true, rootDir: "app/main" }, { include: ["app/main"] }) },
      "app/main/db/a.ts",
      "app/main",
      "../lazy-init-runtime.js",
    ],
    [
      "imports that end in .ts",
      { ...ES_PACKAGE, ...tsconfig({ rootDir: "src", rewriteRelativeImportExtensions: true }) },
      "src/a.ts",
      "src",
      "./lazy-init-runtime.ts",
    ],
    [".mts", { "package.json": {}, ...tsconfig({ rootDir: "src" }) }, "src/a.mts", "src", "./lazy-init-runtime.mjs"],
    [".cts", { ...ES_PACKAGE, ...tsconfig({ rootDir: "src" }) }, "src/a.cts", "src", "./lazy-init-runtime.cjs"],
  ])("%s", (_, files, file, folder, specifier) => {
    const project = fixed({ ...files, [file]: TYPED_SINGLETON });
    expect(copiesIn(project)).toEqual([`${folder}/lazy-init-runtime.${file.split(".")[1]}`]);
    expect(project.read(file)).toContain(`from "${specifier}"`);
    expect(project.tsc()).toMatchObject({ status: 0, stdout: "" });
    expectWorking(project, file.replace(folder, "out").replace(/ts$/, "js"));
  });

  it("ends the import as the package's other imports end", () => {
    const project = fixed({ ...ES_PACKAGE, "src/a.ts": TYPED_SINGLETON, "src/main.ts": 'import "./a";\n' });
    expect(project.read("src/a.ts")).toContain('from "./lazy-init-runtime";');
  });
});

it("gives each package of a monorepo its own copy", () => {
  const member = (name: string): Files => ({
    [`${name}/package.json`]: { type: "module" },
    [`${name}/a.js`]: SINGLETON,
  });
  const project = fixed({ ...ES_PACKAGE, ...member("one"), ...member("two") });
  expect(copiesIn(project)).toEqual(["one/lazy-init-runtime.js", "two/lazy-init-runtime.js"]);
});

it("reuses a copy of format 1 as it is, also one that was moved", () => {
  const stored = fs.readFileSync(
    new URL("../../compatibility/fixtures/esm/lazy-init-runtime.js", import.meta.url),
    "utf8",
  );
  const project = fixed({ ...ES_PACKAGE, "src/vendor/lazy-init-runtime.js": stored, "src/a.js": SINGLETON });
  expect(copiesIn(project).map((name) => project.read(name))).toEqual([stored]);
  expectWorking(project, "src/a.js");
});

it("never lets shipped code import a copy among the tests", () => {
  const project = fixed({ ...ES_PACKAGE, "test/a.js": SINGLETON });
  project.write({ "index.js": SINGLETON });
  project.lazyInit("fix");
  expect(copiesIn(project)).toEqual(["lazy-init-runtime.js", "test/lazy-init-runtime.js"]);
});

it("neither overwrites nor imports someone else's file of that name", () => {
  const theirs = "export const mine = 1;\n";
  const project = fixed({ ...ES_PACKAGE, "lazy-init-runtime.js": theirs, "a.js": SINGLETON, "b.ts": TYPED_SINGLETON });
  expect([project.read("lazy-init-runtime.js"), project.read("b.ts")]).toEqual([theirs, TYPED_SINGLETON]);
  expectWorking(project, "a.js");
  expect(project.lazyInit("fix").stdout).toContain("no free place for a copy");
});

it.each([
  ["a classic script", "a.js", SINGLETON.replace("export ", "")],
  ["a UMD module", "a.js", COMMON_JS_SINGLETON.replace("module.", 'if (typeof module === "object") module.')],
  ["a global TypeScript script", "a.ts", TYPED_SINGLETON.replace("export ", "")],
  ["a module with export =", "a.ts", `${TYPED_SINGLETON.replace("export ", "")}export = getRegistry;\n`],
])("adds no import to %s", (_, name, text) => {
  expect(fixed({ "package.json": {}, [name]: text }).snapshot()).toEqual({ "package.json": "{}", [name]: text });
});

describe("a named runtime is imported and nothing is copied:", () => {
  const files = { "src/db/a.js": SINGLETON, "src/once.js": "" };
  it.each([
    [{}, ["--runtime", "@team/once"], "@team/once"],
    [{}, ["--runtime", "./src/once.js"], "../once.js"],
    [{ "lazy-init": { runtime: "#once" } }, [], "#once"],
    [{ "lazy-init": { runtime: "#once" } }, ["--runtime", "other"], "other"],
  ])("%j %j", (manifest, args, specifier) => {
    const project = fixed({ "package.json": manifest, ...files }, ...args);
    expect(project.read("src/db/a.js")).toContain(`import { onceValue } from "${specifier}";`);
    expect(copiesIn(project)).toEqual([]);
  });
});

describe("a later run that needs another helper", () => {
  const FLAG =
    'let done = false;\nexport async function setUp() {\n  if (done) return;\n  await 0;\n  console.log("set up");\n  done = true;\n}\n';
  const expectOneRun = (project: Workspace) => {
    const script = 'const { setUp } = await import("./src/b.js"); await Promise.all([setUp(), setUp()]);';
    expect(project.node("--input-type=module", "-e", script)).toMatchObject({ stdout: "set up\n", stderr: "" });
  };

  it.each([[[]], [["--runtime", "./src/lazy-init-runtime.js"]]])("appends it to the copy, with %j", (args) => {
    const project = fixed({ ...ES_PACKAGE, "src/a.js": SINGLETON });
    const edited = `// Ours now.\n${project.read("src/lazy-init-runtime.js")}`;
    expect(edited).not.toMatch(/function onceFunc|^export class/m);
    project.write({ "src/lazy-init-runtime.js": edited, "src/b.js": FLAG });
    expect(project.lazyInit("fix", "--unsafe", ...args).stdout).toContain("extended: the runtime");
    expect(copiesIn(project).map((name) => project.read(name).startsWith(edited))).toEqual([true]);
    expectWorking(project, "src/a.js");
    expectOneRun(project);
  });

  it.each([1, 3])("writes a second file beside a copy of format %i", (format) => {
    const stored = `// lazy-init-runtime format ${format}\nexport const onceValue = (init) => init;\n`;
    const importer = `import { onceValue } from "./vendor/lazy-init-runtime.js";\nexport const now = onceValue(Date.now);\n${FLAG}`;
    const project = fixed(
      { ...ES_PACKAGE, "src/vendor/lazy-init-runtime.js": stored, "src/b.js": importer },
      "--unsafe",
    );
    expect(copiesIn(project)).toEqual(["src/vendor/lazy-init-runtime-2.js", "src/vendor/lazy-init-runtime.js"]);
    expect(project.read("src/vendor/lazy-init-runtime.js")).toBe(stored);
    expectOneRun(project);
    expect(project.lazyInit("check", "--preset=strict")).toMatchObject({ status: 0 });
  });
});
