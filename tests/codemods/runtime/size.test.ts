import path from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { expect, it } from "vitest";
import { ROOT } from "../../workspace.js";

it("is under 2 kB minified and gzipped", () => {
  const entryPoints = [path.join(ROOT, "codemods/runtime/index.ts")];
  const { outputFiles } = buildSync({ entryPoints, bundle: true, minify: true, format: "esm", write: false });
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThan(2000);
});
