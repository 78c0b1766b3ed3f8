import fs from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { Linter } from "eslint";
import { expect, it } from "vitest";
import * as runtime from "../../../codemods/runtime/index.js";
import { copyText } from "../../../codemods/workspace/runtime/copy.js";
import { workspace } from "../../setup.js";
import { ROOT } from "../../workspace.js";

it("is under 1.5 kB minified and gzipped", () => {
  const entryPoints = [path.join(ROOT, "codemods/runtime/index.ts")];
  const { outputFiles } = buildSync({ entryPoints, bundle: true, minify: true, format: "esm", write: false });
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThan(1500);
});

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

it.each([
  ["the strictest options", { target: "esnext", module: "preserve", ...STRICTEST }],
  ["ES5 with helpers imported", { target: "es5", module: "commonjs", importHelpers: true, ignoreDeprecations: "6.0" }],
])("has exact types, and compiles as a copy under %s", (_, options) => {
  const project = workspace({
    "tsconfig.json": { compilerOptions: { strict: true, noEmit: true, lib: ["es2015"], types: [], ...options } },
    "lazy-init-runtime.ts": copyText({ language: "ts", syntax: "import" }),
    "types.ts": fs.readFileSync(path.join(import.meta.dirname, "fixtures/types.ts")),
  });
  expect(project.tsc()).toMatchObject({ status: 0, stdout: "" });
});

it.each([
  ["import", "mjs", "module"],
  ["require", "cjs", "commonjs"],
] as const)("as a JavaScript copy for %s, is ES2015 and works", (syntax, extension, sourceType) => {
  const text = copyText({ language: "js", syntax });
  const config = {
    languageOptions: { ecmaVersion: 2015, sourceType },
    linterOptions: { noInlineConfig: true },
  } as const;
  expect(new Linter().verify(text, config).filter(({ fatal }) => fatal)).toEqual([]);

  const names = Object.keys(runtime).join(", ");
  const project = workspace({
    [`runtime.${extension}`]: text,
    "use.mjs": `import { ${names} } from "./runtime.${extension}";
      let runs = 0;
      const get = onceValue(async () => { if (++runs === 1) throw new Error(); return runs; });
      console.log(JSON.stringify([await get().catch(get), await get(), new OnceMap().size, new OnceEvent().hasFired]));`,
  });
  expect(project.node("use.mjs").stdout).toBe("[2,2,0,false]\n");
});
