// `lazy-init check` against a plain `eslint` run of the same rules and against oxlint's own, each from start to exit.
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { corpusFiles } from "../corpus/packages.js";
import { ROOT, Workspace } from "../workspace.js";
import { leastOf, milliseconds, show } from "./measure.js";

const OXLINT = "oxlint@1.98";

const { root, files } = corpusFiles();
const project = new Workspace({
  "eslint.config.mjs": `import parser from "${import.meta.resolve("@typescript-eslint/parser")}";
    import plugin from "${import.meta.resolve("eslint-plugin-lazy-init")}";
    export default [
      { files: ["**/*.{ts,tsx}"], languageOptions: { parser } },
      { linterOptions: { noInlineConfig: true, reportUnusedDisableDirectives: "off" } },
      plugin.configs.recommended,
    ];`,
  "one/one.ts":
    "let db: object | undefined;\nexport async function getDb() {\n  db ??= await connect();\n  return db;\n}\n",
  "one/package.json": {},
  // Workers inherit Node's flags, so each process leaves a line.
  "peak.cjs": `process.on("exit", () => require("fs").appendFileSync(__dirname + "/peaks", process.resourceUsage().maxRSS + "\\n"));`,
  "tools/package.json": {},
});

function copy(names: readonly string[], folder: string): void {
  const manifests = new Set(names.map((name) => path.join(name.split(path.sep)[0], "package.json")));
  for (const name of [...names, ...manifests]) fs.cpSync(path.join(root, name), project.path(path.join(folder, name)));
}

function run(args: string[], statuses = [1]): void {
  const { status, stderr } = project.node(...args);
  if (!statuses.includes(status ?? NaN)) throw new Error(`${args.join(" ")} exited with ${status}:\n${stderr}`);
}

const check = (target: string) => [path.join(ROOT, "dist/codemods/cli/main.js"), "check", "--format=json", target];
const eslint = (target: string) => [path.join(ROOT, "node_modules/eslint/bin/eslint.js"), "--format=json", target];
const oxlint = (target: string) => [project.path("tools/node_modules/oxlint/bin/oxlint"), "--silent", target];
const seconds = (args: string[], statuses?: number[]) => () => milliseconds(() => run(args, statuses)) / 1000;

/** The peaks of the command and of its workers, added up. */
async function megabytesOf(args: string[]): Promise<number> {
  run(["--require", project.path("peak.cjs"), ...args]);
  // The workers end just after the command does.
  await sleep(500);
  return project
    .read("peaks")
    .split("\n")
    .reduce((sum, line) => sum + Number(line) / 1000, 0);
}

try {
  copy(files, "corpus");
  project.run("npm", ["install", "--prefix=tools", "--no-audit", "--no-fund", OXLINT]);
  const all = leastOf(3, { ours: seconds(check("corpus")), oxlint: seconds(oxlint("corpus"), [0, 1]) });
  const slow = seconds(eslint("corpus"))();
  show(`lazy-init check, ${files.length} files`, all.ours, "s");
  show("eslint", slow, "s");
  show("oxlint, with its own default rules", all.oxlint, "s");
  show("eslint / lazy-init check", slow / all.ours, "x", { atLeast: 6 });
  show("lazy-init check / oxlint", all.ours / all.oxlint, "x");
  show("peak memory of lazy-init check", await megabytesOf(check("corpus")), "MB", { atMost: 500 });

  const one = leastOf(5, { ours: seconds(check("one/one.ts")), eslint: seconds(eslint("one/one.ts")) });
  show("lazy-init check, one file", one.ours, "s");
  show("eslint", one.eslint, "s");
  show("eslint / lazy-init check", one.eslint / one.ours, "x", { atLeast: 3 });

  const sample = files.filter((_, index) => index % 4 === 0);
  for (let index = 0; index < 10; index++) copy(sample, `copies/${index}`);
  const { few, many } = leastOf(2, { few: seconds(check("copies/0")), many: seconds(check("copies")) });
  show(`${sample.length * 10} files / ${sample.length} files`, many / few, "x", { atMost: 11 });
} finally {
  project.remove();
}
