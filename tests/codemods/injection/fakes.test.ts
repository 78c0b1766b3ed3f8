import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { ROOT, type Workspace } from "../../workspace.js";
import { filesIn, injectIn, program, sourcesOf } from "./programs.js";

const FIXTURES = path.join(import.meta.dirname, "fixtures");
const FILES = filesIn(fs.readFileSync(path.join(FIXTURES, "fakes.txt"), "utf8"));
const ENTRY = { entry: ["src/main.ts"] };

function project(changes: Record<string, string> = {}): Workspace {
  const folder = program({ ...FILES, ...changes });
  fs.symlinkSync(path.join(ROOT, "node_modules"), folder.path("node_modules"));
  return folder;
}

function resultsOf(folder: Workspace): string[] {
  const vitest = path.join(ROOT, "node_modules/vitest/vitest.mjs");
  const { stdout } = folder.node(vitest, "run", "--reporter=tap-flat", "--no-cache", "--maxWorkers=1");
  return stdout.match(/^(not )?ok\b/gm) ?? [];
}

test("tests that mock an accessor's module pass their fakes in, and still pass", async () => {
  const folder = project();
  expect(resultsOf(folder)).toEqual(["ok", "ok", "ok", "ok"]);
  const before = sourcesOf(folder);
  const summary = injectIn(folder, ENTRY);
  const after = sourcesOf(folder);
  const changed = Object.entries(after).filter(([file, text]) => text !== before[file] && !file.includes("runtime"));
  const result = [summary, ...changed.map(([file, text]) => `-- ${file} --\n${text}`)].join("");
  await expect(result).toMatchFileSnapshot(path.join(FIXTURES, "fakes.out.txt"));
  expect(Object.values(after).join()).not.toMatch(/getInstance|getMailer/);
  expect(resultsOf(folder)).toEqual(["ok", "ok", "ok", "ok"]);
  injectIn(folder, ENTRY);
  expect(sourcesOf(folder)).toEqual(after);
});

test.each([
  ["builds on the real module", "async (load) => ({ ...(await load<object>()), Db: { getInstance: vi.fn() } })"],
  ["lacks the accessor", "() => ({ Db: {} })"],
  [
    "shares a variable with another export",
    "() => { const fake = {}; return { Db: { getInstance: () => fake }, fake }; }",
  ],
  ["has a variable of a name in use", "() => { const Users = {}; return { Db: { getInstance: () => Users } }; }"],
  ["has a comment", "() => ({ Db: { /* why */ getInstance: vi.fn() } })"],
])("the accessor stays for a mock that %s", (_, factory) => {
  const spec = `import { vi } from "vitest";\nimport { Users } from "./users.js";\nvi.mock("./db.js", ${factory});\nnew Users();\n`;
  const folder = project({ "src/other.test.ts": spec });
  injectIn(folder, ENTRY);
  expect(folder.read("src/db.ts")).toContain("static getInstance()");
  expect(folder.read("src/other.test.ts")).toContain(factory);
});

test("the accessor stays for a test that reaches its fake through `any`", () => {
  const spec = FILES["src/users.test.ts"]
    .replace("vi.mocked(Db.getInstance)", '((await vi.importMock("./db.js")) as any).Db.getInstance')
    .replace('", () => {', '", async () => {');
  const folder = project({ "src/users.test.ts": spec.replace("(id)", "(id: string)") });
  expect(injectIn(folder, ENTRY)).toContain("Migrated 1 of 2");
  expect(folder.read("src/db.ts")).toContain("static getInstance()");
});
