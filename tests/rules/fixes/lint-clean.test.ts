// A fix must not trade our finding for one of the usual rule sets.
import fs from "node:fs";
import path from "node:path";
import js from "@eslint/js";
import { ESLint, type Linter } from "eslint";
import tseslint from "typescript-eslint";
import { expect, test } from "vitest";
import { fixText } from "../../../codemods/engine/fix.js";
import { rulesOf } from "../../../rules/catalogue.js";
import { workspace } from "../../setup.js";
import { ROOT } from "../../workspace.js";
import { RUNTIME } from "./execute.js";

const folder = path.join(ROOT, "tests/cases");
const names = fs.readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".ts"));

test("no rewrite of a case adds an error under ESLint's recommended rules or strictTypeChecked", async () => {
  const files: Record<string, string> = {};
  for (const name of names) {
    const text = fs.readFileSync(path.join(folder, name), "utf8");
    for (const [host, runtime] of Object.entries({
      inline: undefined,
      runtime: { specifier: RUNTIME, hasSingleFlight: true },
    })) {
      const after = fixText(text, { filename: "a.ts", rules: rulesOf("strict"), allowUnsafe: true, runtime }).text;
      if (after !== text)
        Object.assign(files, { [`before/${path.basename(name)}`]: text, [`${host}/${path.basename(name)}`]: after });
    }
  }
  const compilerOptions = {
    strict: true,
    target: "es2022",
    module: "preserve",
    types: ["node"],
    typeRoots: [path.join(ROOT, "node_modules/@types")],
    paths: {
      [RUNTIME]: [path.join(ROOT, "codemods/runtime/index.ts")],
      "*": [path.join(ROOT, "node_modules/@types/*"), path.join(ROOT, "node_modules/*")],
    },
  };
  const { root: dir } = workspace({ ...files, "tsconfig.json": { compilerOptions } });
  const overrideConfig = [
    js.configs.recommended,
    ...tseslint.configs.strictTypeChecked,
    { languageOptions: { parserOptions: { project: "./tsconfig.json", tsconfigRootDir: dir } } },
  ] as Linter.Config[];
  const results = await new ESLint({ cwd: dir, overrideConfigFile: true, overrideConfig }).lintFiles(
    Object.keys(files),
  );
  const found = new Map(results.map(({ filePath, messages }) => [path.relative(dir, filePath), messages]));
  const added = [...found].flatMap(([name, messages]) => {
    const before = found.get(path.join("before", path.basename(name))) ?? [];
    const countOf = (all: Linter.LintMessage[], id: string | null) => all.filter(({ ruleId }) => ruleId === id).length;
    return messages
      .filter(({ ruleId }) => ruleId === null || countOf(messages, ruleId) > countOf(before, ruleId))
      .map(({ ruleId, line }) => `${name} ${String(ruleId)}: ${files[name]?.split("\n")[line - 1]?.trim() ?? ""}`);
  });
  expect(found.size).toBe(Object.keys(files).length);
  expect(added).toEqual([]);
});
