// What a program or a config written against commit e13535e may rely on. Add to the product freely; change nothing here.
import { createRequire } from "node:module";
import { Linter } from "eslint";
import { describe, expect, it } from "vitest";
import { ES_PACKAGE, RACE, SINGLETON, workspace } from "../setup.js";

const NAME = "eslint-plugin-lazy-init";

// The package's own name leads through its `exports` to the build.
const require = createRequire(import.meta.url);
const load = (subpath: string) => import(/* @vite-ignore */ require.resolve(NAME + subpath));

const ERRORS = [
  "no-check-then-create",
  "no-racy-has-run",
  "no-early-publish",
  "no-copied-once",
  "no-throwaway-once",
  "no-reentrant-init",
];
const WARNINGS = [
  "no-cached-rejection",
  "no-racy-reset",
  "no-ignored-init-args",
  "no-falsy-sentinel",
  "prefer-once-value",
];
const DESIGN = ["prefer-injection", "require-private-constructor"];

const CLASSES = `export class Db {
  static #instance;
  static getInstance() {
    return (Db.#instance ??= new Db());
  }
}
export class Users {
  all() {
    return Db.getInstance();
  }
}
`;

describe("the plugin", () => {
  const plugin = require(NAME);
  const at = (level: string, names: string[]) => names.map((name) => [`lazy-init/${name}`, level]);
  const rulesOn = (code: string, config: Linter.Config) =>
    new Linter().verify(code, [plugin.configs.recommended, config]).map(({ ruleId }) => ruleId);

  it("is the default export, and what `require` returns", async () => {
    expect((await load("")).default.meta).toEqual(plugin.meta);
    expect(plugin.meta).toMatchObject({ name: NAME, namespace: "lazy-init" });
    expect(require(`${NAME}/package.json`).bin).toEqual({ "lazy-init": "dist/codemods/cli/main.js" });
  });

  it.each([
    ["recommended", [...at("error", ERRORS), ...at("warn", WARNINGS)]],
    ["strict", at("error", [...ERRORS, ...WARNINGS])],
    ["all", at("error", [...ERRORS, ...WARNINGS, ...DESIGN])],
  ])("has the preset %s", (preset, levels) => {
    const { name, plugins, rules } = plugin.configs[preset];
    expect(name).toBe(`lazy-init/${preset}`);
    expect(plugins["lazy-init"]).toBe(plugin);
    expect(Object.entries(rules).map(([id, entry]) => [id, [entry].flat()[0]])).toEqual(levels);
    for (const [id] of levels) expect(plugin.rules).toHaveProperty(id.replace("lazy-init/", ""));
  });

  it("takes `allow` for prefer-injection", () => {
    const rules = (allow: string[]): Linter.RulesRecord => ({
      "lazy-init/prefer-once-value": "off",
      "lazy-init/prefer-injection": ["error", { allow }],
    });
    expect(rulesOn(CLASSES, { rules: rules([]) })).toEqual(["lazy-init/prefer-injection"]);
    expect(rulesOn(CLASSES, { rules: rules(["Db"]) })).toEqual([]);
  });

  it("takes the settings `once`, `memoize`, `locks` and `runtime`", () => {
    const given = { once: ["lazily"], memoize: [{ name: "cached", from: "util" }], locks: ["alone"], runtime: "#once" };
    const config = { settings: { "lazy-init": given } };
    const code = `import { cached } from "util"; let db;
      export const a = () => lazily(load)(), b = () => cached(load)(), c = () => alone(async () => (db ??= await open()));`;
    expect(rulesOn(code, config)).toEqual(["lazy-init/no-throwaway-once", "lazy-init/no-throwaway-once"]);

    // The module may hold only what the runtime had then.
    const { output } = new Linter().verifyAndFix(SINGLETON + RACE, [plugin.configs.recommended, config]);
    expect(output.match(/^import .*/gm)).toEqual(['import { onceValue } from "#once";']);
  });
});

it("the runtime has its exports and their members", async () => {
  const { onceValue, onceFunc, Once, OnceMap, OnceEvent } = await load("/runtime");
  const missing = (object: object, members: string) => members.split(" ").filter((name) => !(name in object));
  expect(missing(onceValue(String, { onError: "remember" }), "set reset peek")).toEqual([]);
  expect(missing(onceFunc(String), "set reset peek")).toEqual([]);
  expect(missing(new Once(), "do force set reset peek")).toEqual([]);
  expect(missing(new OnceMap(String), "do get delete clear values size")).toEqual([]);
  expect(missing(new OnceEvent(), "fire done hasFired")).toEqual([]);
});

it.each([
  ["once-value", SINGLETON, {}, `import { onceValue } from "${NAME}/runtime";`],
  ["once-value", SINGLETON, { runtime: "#once", unsafe: true }, 'import { onceValue } from "#once";'],
  ["inject", CLASSES, { only: "Db" }, "constructor(db = Db.getInstance())"],
  ["inject", CLASSES, { lazy: ["Db"] }, "= () => Db.getInstance())"],
])("the transform %s is at its path and returns text (%#)", async (name, source, options, expected) => {
  const { default: transform } = await load(`/dist/codemods/${name}.js`);
  expect(transform({ path: workspace().path("a.mjs"), source }, {}, options)).toContain(expected);
});

describe("the command", () => {
  const files = {
    ...ES_PACKAGE,
    "race.js": RACE,
    "single.js": SINGLETON,
    "broken.js": "function (",
    // An error that has no fix.
    "endless.js": "let all;\nexport function get() {\n  return (all ??= wrap(get()));\n}\n",
  };
  const app = {
    ...ES_PACKAGE,
    "users.js": CLASSES,
    "main.js": 'import { Users } from "./users.js";\nconsole.log(new Users().all());\n',
  };

  it.each([
    ["--version", 0],
    ["explain", 0],
    ["explain lazy-init/no-check-then-create", 0],
    ["check single.js", 0],
    ["check single.js --max-warnings 0", 1],
    ["check single.js --preset strict --format github", 1],
    ["check race.js --preset all --format sarif", 1],
    ["check --preset recommended --format text --ignore broken.js --ignore race.js --ignore endless.js", 0],
    ["check broken.js", 2],
    ["check --no-such-flag", 2],
    ["fix race.js single.js --dry-run --runtime #once", 0],
    ["fix endless.js", 1],
    ["fix --unsafe --force --ignore broken.js --ignore endless.js", 0],
    ["fix broken.js", 2],
  ])("%s exits with %i", (args, status) => {
    expect(workspace(files).lazyInit(...args.split(" "))).toMatchObject({ status });
  });

  it.each([
    ["inject users.js --only Db --force --ignore main.js", ["users.js"]],
    ["inject --entry main.js --lazy Db --dry-run", []],
    ["inject --entry main.js", ["main.js", "users.js"]],
  ])("%s changes %j", (args, changed) => {
    const project = workspace(app);
    const before = project.snapshot();
    expect(project.lazyInit(...args.split(" "))).toMatchObject({ status: 0, stderr: "" });
    expect(Object.keys(before).filter((name) => project.read(name) !== before[name])).toEqual(changed);
  });

  it("reads the settings from package.json", () => {
    const project = workspace({
      ...files,
      "package.json": { type: "module", "lazy-init": { runtime: "#once", once: [], memoize: [], locks: [] } },
    });
    project.lazyInit("fix", "single.js", "race.js");
    expect(project.read("single.js")).toContain('import { onceValue } from "#once";');
    expect(project.read("race.js")).not.toContain("import");
  });

  it("has the fields of its JSON report", () => {
    const project = workspace({ "race.js": RACE, "broken.js": "function (", "min.js": "a();".repeat(2000) });
    const text = expect.any(String);
    const span = (line: number, column: number, endColumn: number) => ({ line, column, endLine: line, endColumn });
    expect(JSON.parse(project.lazyInit("check", "--format", "json").stdout)).toMatchObject({
      findings: [
        {
          file: "race.js",
          ruleId: "lazy-init/no-check-then-create",
          severity: "error",
          message: text,
          ...span(5, 7, 10),
          marks: expect.arrayContaining(
            ["test", "suspension", "write"].map((role) =>
              expect.objectContaining({
                role,
                label: text,
                line: role === "test" ? 5 : 6,
                column: expect.any(Number),
                endLine: expect.any(Number),
                endColumn: expect.any(Number),
              }),
            ),
          ),
          url: expect.stringMatching(/no-check-then-create\.md$/),
        },
      ],
      failed: [{ file: "broken.js", message: text }],
      skipped: [{ file: "min.js", message: text }],
      fileCount: 1,
      errorCount: 1,
      warningCount: 0,
    });
  });
});
