// `lazy-init check` against a plain `eslint` run of the same rules over the same files, from start to exit.
import path from "node:path";
import { corpusFiles } from "../corpus/packages.js";
import { ROOT, Workspace } from "../workspace.js";
import { leastOf, milliseconds, show } from "./measure.js";

const { root, files } = corpusFiles();
const scratch = new Workspace({
  "eslint.config.mjs": `import parser from "${import.meta.resolve("@typescript-eslint/parser")}";
    import plugin from "${import.meta.resolve("eslint-plugin-lazy-init")}";
    export default [
      { ignores: ["!**/node_modules/"] },
      { files: ["**/*.{ts,tsx}"], languageOptions: { parser } },
      plugin.configs.recommended,
    ];`,
  "peak.cjs": `if (require("node:worker_threads").isMainThread)
    process.on("exit", () => console.error("peak", process.resourceUsage().maxRSS));`,
});

const peaks = new Map<string, number>();

function secondsFor(script: string, ...args: string[]): () => number {
  const command = ["-r", scratch.path("peak.cjs"), path.join(ROOT, script), ...args, "--format=json", ...files];
  const run = (): void => {
    const { status, stderr } = scratch.run(process.execPath, command, { cwd: root });
    if (status !== 1) throw new Error(`${script} should have found errors, and exited with ${status}:\n${stderr}`);
    peaks.set(script, Math.max(peaks.get(script) ?? 0, Number(/peak (\d+)/.exec(stderr)?.[1]) / 1e6));
  };
  return () => milliseconds(run) / 1000;
}

const [CLI, ESLINT] = ["dist/codemods/cli/main.js", "node_modules/eslint/bin/eslint.js"];
try {
  const { ours, eslint } = leastOf(2, {
    ours: secondsFor(CLI, "check"),
    eslint: secondsFor(ESLINT, "-c", scratch.path("eslint.config.mjs")),
  });
  show(`lazy-init check, ${files.length} files`, ours, "s");
  show("eslint", eslint, "s");
  show("eslint / lazy-init check", eslint / ours, "x", { atLeast: 1.3 });
  show("peak memory of lazy-init check", peaks.get(CLI) ?? NaN, "GB", { atMost: 1.5 });
  show("peak memory of eslint", peaks.get(ESLINT) ?? NaN, "GB");
} finally {
  scratch.remove();
}
