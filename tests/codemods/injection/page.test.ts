import fs from "node:fs";
import { expect, test } from "vitest";
import { blocksIn, readPage } from "../../pages.js";
import { injectIn, program } from "./programs.js";

const blocks = blocksIn(readPage("docs/injection.md"), "ts", "text").map(({ code }) => code);
const [before = "", tree = "", after = "", partial = "", ...rest] = blocks;
const oneFile = rest.find((code) => code.includes("db = Db.getInstance()")) ?? "missing";

/** What the page leaves out. */
const IMPORTS: Record<string, string> = {
  "db.ts": 'import { getConfig } from "./config.js";',
  "users.ts": 'import { Db } from "./db.js";',
  "main.ts": 'import { loadEnvironment, serve } from "./server.js";\nimport { Users } from "./users.js";',
};
const OTHERS = {
  "src/config.ts": `export class Config { url = "db"; }
let config: Config | undefined;
export function getConfig(): Config { return (config ??= new Config()); }`,
  "src/server.ts": "export function loadEnvironment(): void {}\nexport function serve(_: unknown): void {}",
};

function filesOf(block: string): [name: string, code: string][] {
  const parts = block.replace("// …", "url: string;\n  get = (id: string) => id;").split(/^(?=\/\/ \w+\.ts$)/m);
  return parts.map((part) => [part.slice("// ".length, part.indexOf("\n")), part.slice(part.indexOf("\n")).trim()]);
}

function example() {
  const shown = filesOf(before).map(([name, code]) => [`src/${name}`, `${IMPORTS[name]}\n\n${code}\n`]);
  return program({ ...OTHERS, ...Object.fromEntries(shown) });
}

test("the worked migration is what the command prints and writes", () => {
  const folder = example();
  expect(injectIn(folder, { entry: ["src/main.ts"], dryRun: true })).toContain(tree);
  injectIn(folder, { entry: ["src/main.ts"] });
  expect(filesOf(after)).toHaveLength(3);
  for (const [name, code] of filesOf(after)) expect(folder.read(`src/${name}`)).toContain(code);
});

test("so is the edit of one file", () => {
  const folder = example();
  injectIn(folder, {});
  expect(folder.read("src/users.ts")).toContain(oneFile);
});

test("so is the partial move", () => {
  const folder = example();
  const plugin = `${IMPORTS["users.ts"]}\nclass Plugin { run() { return Db.getInstance(); } }\nexport const types = [Plugin];\n`;
  fs.writeFileSync(folder.path("src/plugin.ts"), plugin);
  injectIn(folder, { entry: ["src/main.ts"], partial: true });
  const written = ["users.ts", "main.ts"].map((name) => folder.read(`src/${name}`)).join("");
  for (const line of partial.split("\n").filter((each) => !each.includes("//"))) expect(written).toContain(line);
  expect(folder.read("src/plugin.ts")).toBe(plugin);
});
