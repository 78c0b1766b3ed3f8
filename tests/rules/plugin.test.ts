import fs from "node:fs";
import { describe, expect, test } from "vitest";
import plugin from "../../rules/index.js";
import { autofix, expectedOn, lint, reportsOn } from "./lint.js";

test("meta agrees with package.json", () => {
  const { name, version } = JSON.parse(fs.readFileSync("package.json", "utf8"));
  expect(plugin.meta).toMatchObject({ name, version });
});

test("the presets have the documented severities and set no parser", () => {
  const count = (preset: "recommended" | "strict" | "all") => {
    const levels = Object.values(plugin.configs[preset].rules ?? {}).map((entry) => [entry].flat()[0]);
    return ["error", "warn"].map((level) => levels.filter((each) => each === level).length);
  };
  expect([count("recommended"), count("strict"), count("all")]).toEqual([
    [6, 5],
    [11, 0],
    [13, 0],
  ]);
  for (const config of Object.values(plugin.configs)) expect(config.languageOptions).toBeUndefined();
});

test("recommended-legacy has the rules of recommended, in the shape of .eslintrc", () => {
  expect(plugin.configs["recommended-legacy"]).toEqual({
    plugins: ["lazy-init"],
    rules: plugin.configs.recommended.rules,
  });
});

describe("settings", () => {
  test("a team's lock is known by its import", () => {
    const code = (from: string) =>
      `import { alone } from "${from}"; let db; export const get = () => alone(async () => (/*!*/db ??= await open()));`;
    const settings = { locks: [{ name: "alone", from: "./src/util/alone" }] };
    const [ours, other] = [code("../util/alone.js"), code("other")];
    expect(reportsOn(ours)).toEqual(expectedOn(ours, "no-check-then-create", "lateValue"));
    expect(reportsOn(ours, { settings })).toEqual([]);
    expect(reportsOn(other, { settings })).toEqual(expectedOn(other, "no-check-then-create", "lateValue"));
  });

  test.each(["once", "memoize"])("a team's %s wrapper is known by its name", (list) => {
    const code = "export function f() { return /*!*/lazily(load)(); }";
    expect(reportsOn(code)).toEqual([]);
    expect(reportsOn(code, { settings: { [list]: ["lazily"] } })).toEqual(
      expectedOn(code, "no-throwaway-once", "used-once"),
    );
  });

  test("eslint --fix imports the runtime only from a module that the settings name", () => {
    const code = "let db;\nexport function get() {\n  return (db ??= new Db());\n}\n";
    expect(autofix(code)).toBe(code);
    expect(autofix(code, { settings: { runtime: "#once" } })).toContain('import { onceValue } from "#once";');
  });

  test("eslint --fix adds no name to the import of a copy, which may lack it", () => {
    const code =
      'import { Once } from "./lazy-init-runtime.js";\nlet db;\nexport const get = () => (db ??= new Map([[1, Once]]));\n';
    expect(autofix(code, { settings: { runtime: "#once" } }).match(/^import .*/gm)).toEqual([
      'import { Once } from "./lazy-init-runtime.js";',
      'import { onceValue } from "#once";',
    ]);
  });

  test.each([
    [{ lock: [] }, 'settings["lazy-init"].lock is not a setting'],
    [{ runtime: 1 }, 'settings["lazy-init"].runtime must be a module specifier'],
    [{ runtimeHasSingleFlight: "yes" }, 'settings["lazy-init"].runtimeHasSingleFlight must be true or false'],
    [{ once: "x" }, 'settings["lazy-init"].once must be an array'],
    [{ locks: ["a", { from: "b" }] }, 'settings["lazy-init"].locks[1] must be a name'],
  ])("%j gets an error that names it", (settings, message) => {
    expect(() => lint("", { settings })).toThrow(message);
  });
});

test.each([
  ["lodash", 'import _ from "lodash"', "_.once"],
  ["a lodash module", 'import once from "lodash/once.js"', "once"],
  ["a lodash package", 'const once = require("lodash.once")', "once"],
  ["lodash-es, renamed", 'import { once as single } from "lodash-es"', "single"],
  ["underscore", 'const { once } = require("underscore")', "once"],
  ["es-toolkit", 'import { memoize } from "es-toolkit/function"', "memoize"],
  ["ramda", 'import * as R from "ramda"', "R.once"],
  ["remeda", 'import { once } from "remeda"', "once"],
  ["onetime", 'import onetime from "onetime"', "onetime"],
  ["p-memoize", 'import pMemoize from "p-memoize"', "pMemoize"],
  ["a second copy", 'import { onceValue } from "./lazy-init-runtime-2"', "onceValue"],
  ["the copied runtime", 'import { onceValue } from "../lazy-init-runtime.js"', "onceValue"],
])("knows the wrapper of %s", (_, declaration, callee) => {
  const code = `${declaration}; export function f() { return /*!*/${callee}(load)(); }`;
  expect(reportsOn(code)).toEqual(expectedOn(code, "no-throwaway-once", "used-once"));
});
