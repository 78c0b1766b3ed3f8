import { describe, expect, it } from "vitest";
import { RACE } from "../setup.js";
import { consumerWith, RACE_RULE } from "./consumer.js";

const TYPED_RACE = RACE.replace("let db;", "let db: { id: number } | undefined;");
const IMPORT = 'import lazyInit from "eslint-plugin-lazy-init";\n';

const CONFIGS = {
  "esm.config.mjs": `${IMPORT}export default [lazyInit.configs.recommended];`,
  "common.config.cjs": 'module.exports = [require("eslint-plugin-lazy-init").configs.recommended];',
  "typed.config.ts": `${IMPORT}import { defineConfig } from "eslint/config";
    export default defineConfig(lazyInit.configs.strict, {
      plugins: { "lazy-init": lazyInit },
      extends: ["lazy-init/recommended"],
    });`,
};

const WITH_PARSERS = `${IMPORT}import ts from "@typescript-eslint/parser";
  import vue from "vue-eslint-parser";
  import svelte from "svelte-eslint-parser";
  export default [
    lazyInit.configs.recommended,
    { files: ["**/*.ts"], languageOptions: { parser: ts } },
    { files: ["**/*.vue"], languageOptions: { parser: vue, parserOptions: { parser: ts } } },
    { files: ["**/*.svelte"], languageOptions: { parser: svelte, parserOptions: { parser: ts } } },
  ];`;

const PARSERS = ["@typescript-eslint/parser@8.74", "vue-eslint-parser@10", "svelte-eslint-parser@1", "svelte@5"];

describe.each([9, 10])("ESLint %i", (major) => {
  const user = consumerWith(`eslint@${String(major)}`, "typescript@~6.0", "jiti@2", ...PARSERS);

  it.each(Object.entries(CONFIGS))("reports and fixes a race with %s", (name, config) => {
    const file = `${name}.race.js`;
    user.write({ [name]: config, [file]: RACE });
    expect(user.sharesOneRun(file)).toBe(false);
    expect(user.eslint("-c", name, file)).toEqual([RACE_RULE]);
    expect(user.eslint("-c", name, "--fix", file)).toEqual([]);
    expect(user.sharesOneRun(file)).toBe(true);
  });

  it("type-checks the typed config, and the declarations of every entry point", () => {
    const transforms = ["once-value", "inject"].map(
      (name) => `import "eslint-plugin-lazy-init/dist/codemods/${name}.js";\n`,
    );
    user.write({ "checked.ts": transforms.join("") + CONFIGS["typed.config.ts"] });
    const run = user.bin("tsc", "--strict", "--noEmit", "--module", "nodenext", "checked.ts");
    expect(run).toMatchObject({ status: 0, stdout: "" });
  });

  it.each([
    ["race.ts", "", ""],
    ["Race.vue", '<template><p>text</p></template>\n<script lang="ts">\n', "</script>\n"],
    ["Race.svelte", '<script module lang="ts">\n', "</script>\n<p>text</p>\n"],
  ])("reports and fixes a race in %s", (file, before, after) => {
    user.write({ "eslint.config.js": WITH_PARSERS, [file]: before + TYPED_RACE + after });
    expect(user.eslint(file)).toEqual([RACE_RULE]);
    expect(user.eslint("--fix", file)).toEqual([]);

    const fixed = user.read(file);
    expect([fixed.startsWith(before), fixed.endsWith(after)]).toEqual([true, true]);
    user.write({ "script.ts": fixed.slice(before.length, fixed.length - after.length) });
    expect(user.bin("tsc", "--strict", "--module", "nodenext", "script.ts").stdout).toBe("");
    expect(user.sharesOneRun("script.js")).toBe(true);
  });

  it("leaves alone a variable that a component's markup reads", () => {
    const script = "let cache;\nfunction get() {\n  if (!cache) cache = new Map();\n  return cache;\n}\n";
    const files = {
      "Used.vue": `<script setup>\n${script}</script>\n<template><p @click="get">{{ cache }}</p></template>\n`,
      "Used.svelte": `<script>\n${script}</script>\n<p onclick={get}>{cache}</p>\n`,
    };
    const settings = '{ settings: { "lazy-init": { runtime: "./once.js" } } }, lazyInit.configs';
    user.write({ ...files, "runtime.config.js": WITH_PARSERS.replace("lazyInit.configs", settings) });
    user.eslint("-c", "runtime.config.js", "--fix", ...Object.keys(files));
    for (const [name, text] of Object.entries(files)) expect(user.read(name)).toBe(text);
  });
});
