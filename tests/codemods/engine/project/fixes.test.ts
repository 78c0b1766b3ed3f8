// Fixes that are safe only once the project's other files have been seen.
import { expect, it } from "vitest";
import { fixText } from "../../../../codemods/engine/fix.js";
import { rulesOf } from "../../../../rules/catalogue.js";
import { workspace } from "../../../setup.js";
import type { Files } from "../../../workspace.js";

function isFixedSafely(files: Files, seesProject: boolean): boolean {
  const project = workspace({ "package.json": { private: true }, ...files });
  const runtime = { specifier: "eslint-plugin-lazy-init/runtime", hasSingleFlight: true };
  const options = { filename: project.path("main.ts"), rules: rulesOf("strict"), runtime, seesProject };
  const { fixed, remaining } = fixText(project.read("main.ts"), options);
  expect(fixed + remaining.length).toBe(1);
  return fixed === 1;
}

const getter = (from: string) =>
  `import { connect } from "${from}";\nlet db;\nexport async function getDb() {\n  if (!db) db = await connect();\n  return db;\n}\n`;
const HTTP =
  'import axios from "axios";\nconst http = axios.create();\nexport const connect = () => http.get("/db");\n';
const BACK = 'import { getDb } from "./main.js";\n';
const FIELD =
  'import { open } from "pg";\nexport class Store {\n  db;\n  async get() {\n    if (!this.db) this.db = await open();\n    return this.db;\n  }\n}\n';

it.each<[string, boolean, Files]>([
  ["an imported run that ends in a package", true, { "main.ts": getter("./a.js"), "a.ts": HTTP }],
  [
    "one that may call back",
    false,
    { "main.ts": getter("./a.js"), "a.ts": `${BACK}export const connect = async () => retry && getDb();` },
  ],
  [
    "one that runs hooks",
    false,
    {
      "main.ts": getter("./a.js"),
      "a.ts": "export const hooks = [];\nexport const connect = () => Promise.all(hooks.map((hook) => hook()));",
    },
  ],
  [
    "one whose package is handed the getter",
    false,
    { "main.ts": getter("./a.js"), "a.ts": `${BACK}${HTTP}http.interceptors.request.use(() => getDb());` },
  ],
  [
    "a public field that others only read",
    true,
    { "main.ts": FIELD, "a.ts": "export const peek = (store) => store.db;" },
  ],
  [
    "one that another file resets",
    false,
    { "main.ts": FIELD, "a.ts": "export const drop = (store) => (store.db = undefined);" },
  ],
  [
    "one that another file assigns in bulk",
    false,
    { "main.ts": FIELD, "a.ts": "export const drop = (store) => Object.assign(store, { db: null });" },
  ],
  ["one of a library", false, { "main.ts": FIELD, "package.json": { name: "library" } }],
])("%s: safe is %s", (_, isSafe, files) => {
  expect([isFixedSafely(files, false), isFixedSafely(files, true)]).toEqual([false, isSafe]);
});

it("sees through an alias that reads like a package", () => {
  const tsconfig = { compilerOptions: { paths: { driver: ["./a.ts"] } } };
  const files = {
    "main.ts": getter("driver"),
    "tsconfig.json": tsconfig,
    "a.ts": `${BACK}export const connect = async () => retry && getDb();`,
  };
  expect([isFixedSafely(files, false), isFixedSafely(files, true)]).toEqual([true, false]);
});

it.each([
  ["no cycle", true, 'import "./b.js";'],
  ["a cycle", false, 'import "./main.js";'],
  ["a cycle of types", true, 'import type { Db } from "./main.js";'],
  ["an import that cannot be followed", false, 'import "virtual:plugins";'],
])("a hoisted getter in %s: safe is %s", (_, isSafe, code) => {
  const main =
    'import "./a.js";\nvar all;\nexport async function getAll() {\n  if (!all) all = await fetch("/all");\n  return all;\n}\n';
  const files = { "main.ts": main, "a.ts": code, "b.ts": 'import "node:fs";\nimport "./a.js";' };
  expect([isFixedSafely(files, false), isFixedSafely(files, true)]).toEqual([false, isSafe]);
});
