import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import { afterAll, describe, expect, test } from "vitest";
import { fixText } from "../../codemods/engine/fix.js";
import plugin from "../../rules/index.js";
import { moduleOf, RUNTIME } from "./fixes/execute.js";

const root = fs.mkdtempSync(path.join(os.tmpdir(), "lazy-init-level-"));
afterAll(() => fs.rmSync(root, { recursive: true }));

function folderWith(files: Record<string, string>) {
  const folder = fs.mkdtempSync(path.join(root, "project-"));
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(folder, name), text);
  return folder;
}

function eslintFix(code: string, name: string, languageOptions: Linter.LanguageOptions, settings = {}, cwd = root) {
  const config = [{ files: [name], languageOptions, settings: { "lazy-init": settings } }, plugin.configs.strict];
  const { output, messages } = new Linter({ cwd }).verifyAndFix(code, config, path.join(cwd, name));
  expect(messages.filter(({ fatal }) => fatal)).toEqual([]);
  return output;
}

const RACE =
  "let db;\nasync function open() { await 0; return {}; }\nexport async function get() {\n  if (!db) db = await open();\n  return db;\n}\n";
const TYPED = RACE.replace("let db", "let db: object | undefined").replace("get()", "get(): Promise<object>");
const SINGLETON = "let all;\nfunction get() {\n  if (!all) all = new Map();\n  return all;\n}\n";

describe("the edition", () => {
  test.each([
    [{ ecmaVersion: 2021 }, "pendingDb ??= "],
    [{ ecmaVersion: 2020 }, "pendingDb = pendingDb ?? "],
    [{ parserOptions: { ecmaVersion: 2020 } }, "pendingDb = pendingDb ?? "],
    [{ parserOptions: { ecmaVersion: 9 } }, "pendingDb = pendingDb || "],
  ] as const)("%j is spelled %s", async (options, spelling) => {
    const text = eslintFix(RACE, "a.js", options);
    expect(text).toContain(spelling);
    const { get } = moduleOf(text)(() => ({})) as { get(): Promise<object> };
    expect(new Set(await Promise.all([get(), get()])).size).toBe(1);
  });

  test("2017 has no `finally`, but can use the runtime", () => {
    expect(eslintFix(RACE, "a.js", { ecmaVersion: 2017 })).toBe(RACE);
    expect(eslintFix(RACE, "a.js", { ecmaVersion: 2017 }, { runtime: RUNTIME })).toContain("onceValue(");
  });

  test("5 gets no arrow function", () => {
    const code = `${SINGLETON.replace("let", "var")}exports.get = get;\n`;
    expect(eslintFix(code, "a.js", { ecmaVersion: 5, sourceType: "commonjs" }, { runtime: RUNTIME })).toBe(code);
  });

  test.each([
    [{ target: "ES2016" }, false],
    [{ target: "ES2022", lib: ["es2017", "dom"] }, false],
    [{ target: "ES2016", lib: ["es2016", "es2018.promise"] }, true],
    [{ target: "ES2018" }, true],
    [{ target: "ESNext" }, true],
  ])("of a tsconfig that extends %j allows `finally`: %s", (compilerOptions, isAllowed) => {
    const folder = folderWith({
      "base.json": JSON.stringify({ compilerOptions }),
      "tsconfig.json": '{ "extends": "./base.json" }',
    });
    expect(eslintFix(TYPED, "a.ts", { parser }, {}, folder).includes(".finally(")).toBe(isAllowed);
    const { remaining } = fixText(TYPED, { filename: path.join(folder, "a.ts") });
    expect(remaining).toMatchObject(isAllowed ? [] : [{ reason: "language-level" }]);
  });

  test("of an ESLint config also holds in the command", () => {
    const folder = folderWith({ ".eslintrc.json": '{ "parserOptions": { "ecmaVersion": 2020 } }' });
    expect(fixText(RACE, { filename: path.join(folder, "a.js") }).text).toContain("pendingDb = pendingDb ?? ");
  });
});

describe("sourceType", () => {
  const fixAs = (sourceType: Linter.SourceType, code = SINGLETON) =>
    eslintFix(code, "a.js", { sourceType }, { runtime: RUNTIME });
  test("module imports the runtime", () => expect(fixAs("module")).toMatch(/^import /));
  test("commonjs requires it", () => expect(fixAs("commonjs")).toMatch(/^const \{ onceValue \} = require/));
  test("a classic script can load nothing", () => {
    const code = `window.store = (function () {\n${SINGLETON}return { get };\n})();\n`;
    expect(fixAs("script", code)).toBe(code);
  });
});

describe("a component", () => {
  const fixVue = (text: string) =>
    fixText(text, { filename: path.join(root, "a.vue"), runtime: { specifier: RUNTIME }, allowUnsafe: true });

  test("keeps its code in the block where it is", () => {
    const [slot, ...getter] = SINGLETON.split("\n");
    const text = `<script>\n${slot}\n</script>\n<script setup>\n${getter.join("\n")}</script>\n`;
    expect(fixVue(text)).toMatchObject({ text, remaining: [{ reason: "two-scripts" }] });
    expect(fixVue(`<script>\nexport default {};\n</script>\n<script setup>\n${SINGLETON}</script>\n`).text).toContain(
      "allOnce()",
    );
  });

  test("keeps a variable that its template reads", () => {
    const text = `<script setup>\n${SINGLETON}</script>\n<template>{{ all?.size }}</template>\n`;
    expect(fixVue(text).text).toBe(text);
  });

  test("keeps it too where the host shows only the script", () => {
    expect(eslintFix(SINGLETON, "a.vue", {}, { runtime: RUNTIME })).toBe(SINGLETON);
  });
});
