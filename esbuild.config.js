// The second step of the build. Loading some hundreds of small modules takes longer than checking a file does, so the
// command and its worker are each replaced by a bundle of what tsc has written. Dependencies stay outside.
import fs from "node:fs/promises";
import path from "node:path";
import { build } from "esbuild";

await Promise.all([
  bundle("dist/codemods/cli/main.js", true),
  bundle("dist/codemods/engine/worker.js", false),
  bundleFallbackParser(),
]);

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

/**
 * As a dependency, typescript-eslint's parser would demand ESLint, and a part of it that npm hoists would load the
 * project's TypeScript, of which version 7 crashes it. From within this package it finds the TypeScript that we declare.
 */
async function bundleFallbackParser() {
  const { metafile } = await build({
    stdin: { contents: 'module.exports = require("@typescript-eslint/parser");', resolveDir: "." },
    outfile: "dist/vendor/typescript-eslint-parser.cjs",
    bundle: true,
    platform: "node",
    external: ["typescript"],
    metafile: true,
    logLevel: "warning",
  });
  const folders = Object.keys(metafile.inputs).flatMap(
    (file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? [],
  );
  const notices = await Promise.all([...new Set(folders)].sort().map(noticeOf));
  await fs.writeFile("dist/vendor/LICENSES.txt", notices.join("\n\n"));
}

async function noticeOf(folder) {
  const { name, version } = JSON.parse(await fs.readFile(path.join(folder, "package.json"), "utf8"));
  const licence = (await fs.readdir(folder)).find((file) => /^licen[cs]e/i.test(file));
  if (!licence) throw new Error(`${name} has no licence file to ship with its code.`);
  return `${name} ${version}\n\n${await fs.readFile(path.join(folder, licence), "utf8")}`;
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
