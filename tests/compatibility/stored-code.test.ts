// Each folder of fixtures/ is what `lazy-init fix --unsafe` wrote at commit e13535e, with its runtime copy in format 1.
// Users have committed such code, so the fixtures are never regenerated.
import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { workspace } from "../setup.js";

const USE = `const load = async (name) => { const loaded = await import("./FOLDER/" + name + ".js"); return loaded.default ?? loaded; };
  const [registry, inPlace, world] = await Promise.all(["registry", "in-place", "world"].map(load));
  const queue = new inPlace.Queue();
  const calls = [registry.getDb, registry.migrate, () => registry.getSchema("user"), inPlace.getCache, () => queue.connect()];
  await Promise.all([...calls, ...calls].map((call) => call()));
  registry.resetDb();
  await registry.getDb();
  console.log(registry.getRegistry() === registry.getRegistry(), world.opened.join());`;

describe.each([
  { fixture: "ts", type: "module", extension: "ts" },
  { fixture: "ts", type: "commonjs", extension: "ts" },
  { fixture: "esm", type: "module", extension: "js" },
  { fixture: "cjs", type: "commonjs", extension: "js" },
])("stored .$extension code in a $type package", ({ fixture, type, extension }) => {
  const folder = path.join(import.meta.dirname, "fixtures", fixture);
  const compilerOptions = { strict: true, module: "nodenext", rootDir: "src", outDir: "out", types: [] };
  const stored = () =>
    workspace({
      "package.json": { type },
      ...(extension === "ts" && { "tsconfig.json": { compilerOptions } }),
      ...Object.fromEntries(
        fs.readdirSync(folder).map((name) => [`src/${name}`, fs.readFileSync(path.join(folder, name))]),
      ),
    });

  it("has no finding, is left unchanged, and runs each initialiser once", () => {
    const project = stored();
    const before = project.snapshot();
    expect(JSON.parse(project.lazyInit("check", "--preset=strict", "--format=json").stdout)).toMatchObject({
      findings: [],
      failed: [],
    });
    expect(project.lazyInit("fix", "--unsafe")).toMatchObject({ status: 0, stderr: "" });
    expect(project.snapshot()).toEqual(before);

    if (extension === "ts") expect(project.tsc()).toMatchObject({ status: 0, stdout: "" });
    const run = project.node("--input-type=module", "-e", USE.replace("FOLDER", extension === "ts" ? "out" : "src"));
    expect(run).toMatchObject({ stdout: "true db,migration,user,cache,channel,db\n", stderr: "" });
  });

  it("has a copy that the rules know, and that a new fix imports as it is", () => {
    const project = stored();
    const module = (imports: string, name: string, code: string) =>
      fixture === "cjs"
        ? `const { ${imports} } = require("./lazy-init-runtime.js");\n${code}\nmodule.exports = { ${name} };\n`
        : `import { ${imports} } from "./lazy-init-runtime.js";\n${code}\nexport { ${name} };\n`;
    const slot = extension === "ts" ? "let all: Set<string> | undefined;" : "let all;";
    project.write({
      [`src/thrown.${extension}`]: module("onceValue", "now", "const now = () => onceValue(Date.now)();"),
      [`src/new.${extension}`]: module(
        "onceFunc",
        "getAll",
        `${slot}\nfunction getAll() {\n  return (all ??= new Set());\n}`,
      ),
    });
    const before = project.snapshot();
    expect(
      JSON.parse(project.lazyInit("check", "--format=json", `src/thrown.${extension}`).stdout).findings,
    ).toMatchObject([{ ruleId: "lazy-init/no-throwaway-once", line: 2 }]);
    project.lazyInit("fix", `src/new.${extension}`);
    expect(project.snapshot()).toEqual({
      ...before,
      [`src/new.${extension}`]: expect.stringContaining("{ onceFunc, onceValue }"),
    });
  });
});
