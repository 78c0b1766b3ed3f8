// The second step of the build. Loading some hundreds of small modules takes longer than checking a file does, so the
// command and its worker are each replaced by a bundle of what tsc has written. Dependencies stay outside.
import fs from "node:fs/promises";
import path from "node:path";
import { build } from "esbuild";

await Promise.all([bundle("dist/codemods/cli/main.js", true), bundle("dist/codemods/engine/worker.js", false)]);

/** With `splitting`, what only one subcommand needs goes to a file of its own, beside the entry. */
function bundle(entry, splitting) {
  const outdir = path.dirname(entry);
  return build({
    entryPoints: [entry],
    outdir,
    allowOverwrite: true,
    bundle: true,
    splitting,
    chunkNames: "[name].[hash]",
    format: "esm",
    platform: "node",
    packages: "external",
    plugins: [keepModuleUrls(outdir)],
    logLevel: "warning",
  });
}

/** Lets `import.meta.url` go on meaning the module in which it is written. */
function keepModuleUrls(outdir) {
  async function load(file) {
    const own = JSON.stringify(path.relative(outdir, file.path).replaceAll(path.sep, "/"));
    const text = await fs.readFile(file.path, "utf8");
    return { contents: text.replaceAll("import.meta.url", `new URL(${own}, import.meta.url).href`) };
  }
  return { name: "keep-module-urls", setup: (builder) => builder.onLoad({ filter: /\.js$/ }, load) };
}
