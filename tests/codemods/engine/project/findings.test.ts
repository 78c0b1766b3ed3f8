// What the project's other files settle. Each row gives the rules that report main.ts, alone and in its project.
import { describe, expect, it } from "vitest";
import { checkText } from "../../../../codemods/engine/check.js";
import { rulesOf } from "../../../../rules/catalogue.js";
import { workspace } from "../../../setup.js";
import type { Files } from "../../../workspace.js";

function problemsIn(files: Files, seesProject: boolean) {
  const project = workspace({ "package.json": { name: "library" }, ...files });
  const rules = { ...rulesOf("strict"), "prefer-once-value": { level: "off" as const } };
  return checkText(project.read("main.ts"), { filename: project.path("main.ts"), rules, seesProject }).problems;
}

function table(rows: Record<string, [alone: string[], inProject: string[], files: Files]>) {
  it.each(Object.entries(rows))("%s", (_, [alone, inProject, files]) => {
    const [before, after] = [false, true].map((sees) => problemsIn(files, sees).map(({ rule }) => rule));
    expect({ before, after }).toEqual({ before: alone, after: inProject });
  });
}

const RACE = ["no-check-then-create"];
const APP = { "package.json": { private: true } };
const GETTER = "let db;\nexport async function getDb() {\n  db ??= await connect();\n  return db;\n}\n";
const CALLER = 'import { getDb } from "./main.js";\n';

describe("the callers of a method with namesakes", () => {
  const files = (user: string, manifest: object = APP["package.json"]) => ({
    "package.json": manifest,
    "main.ts": "export class Store {\n  async open() {\n    this.db ??= await connect();\n  }\n}\n",
    "door.ts": "export const enter = (door) => door.open();",
    "user.ts": `import { Store } from "./main.js";\n${user}`,
    "index.ts": 'export { User } from "./user.js";',
  });
  const locked =
    "export class User { #store = new Store(); start() { return mutex.runExclusive(() => this.#store.open()); } }";
  const LIBRARY = { name: "library", exports: "./index.js" };
  table({
    "one, on a constant": [RACE, [], files("const store = new Store();\nawait store.open();")],
    "one, on an object that is handed on": [
      RACE,
      RACE,
      files("const store = new Store();\nawait store.open();\nserve(store);"),
    ],
    "one, and a subclass": [RACE, RACE, files("await new Store().open();\nexport class Big extends Store {}")],
    "one, and an import under another name": [
      RACE,
      RACE,
      {
        ...files("await new Store().open();"),
        "other.ts": 'import { Store as Shop } from "./main.js";\nserve(new Shop());',
      },
    ],
    "a second, through an exported constant": [
      RACE,
      RACE,
      {
        ...files("export const store = new Store();\nawait store.open();"),
        "route.ts": 'import { store } from "./user.js";\napp.get("/", () => store.open());',
      },
    ],
    "under a lock, in a library's own class": [
      RACE,
      [],
      { ...files(locked, LIBRARY), "index.ts": 'import { User } from "./user.js";\nexport const user = new User();' },
    ],
    "under a lock, in a library that exports the class": [
      RACE,
      RACE,
      { ...files(locked, LIBRARY), "index.ts": 'export * from "./main.js";' },
    ],
    "one without a lock, in a library's own class": [
      RACE,
      RACE,
      files("const store = new Store();\nawait store.open();", LIBRARY),
    ],
  });

  it.each([
    ["private open;", []],
    ["open(): Promise<void>;", RACE],
  ])("of JavaScript that is declared as `%s`", (declaration, rules) => {
    const text =
      "export class Store {\n  constructor() { this.open(); }\n  async open() { this.db ??= await connect(); }\n}";
    const project = workspace({ "store.js": text, "store.d.ts": `export declare class Store {\n  ${declaration}\n}` });
    const { problems } = checkText(text, {
      filename: project.path("store.js"),
      rules: rulesOf("strict"),
      seesProject: true,
    });
    expect(problems.map(({ rule }) => rule)).toEqual(rules);
  });
});

describe("callers", () => {
  const ONCE = { "main.ts": GETTER, "start.ts": `${CALLER}await getDb();` };
  const METHOD = "export class Store {\n  async open() {\n    this.db ??= await connect();\n  }\n}\n";
  const MAKER = 'import { Store } from "./main.js";\nexport async function job() {\n  await new Store().open();\n}';
  table({
    "one, in an application": [RACE, [], { ...APP, ...ONCE }],
    "one, in a server": [RACE, [], { ...ONCE, "package.json": { main: "start.js", scripts: { start: "node ." } } }],
    "one, in a command": [RACE, [], { ...ONCE, "package.json": { main: "./cli.js", bin: { tool: "cli.js" } } }],
    "one, in a library with a demo": [
      RACE,
      RACE,
      { ...ONCE, "package.json": { types: "a.d.ts", scripts: { start: "vite" } } },
    ],
    "one, in a library": [RACE, RACE, ONCE],
    "one, of a library's function that is marked internal": [
      RACE,
      [],
      { ...ONCE, "main.ts": GETTER.replace("export", "/** @internal */\nexport") },
    ],
    "one, in another package alone": [
      RACE,
      RACE,
      {
        ...APP,
        "main.ts": GETTER,
        "app/package.json": { private: true },
        "app/start.ts": 'import { getDb } from "../main.js";\nawait getDb();',
      },
    ],
    "one, in another package, beside a text that ends in the file's name": [
      RACE,
      RACE,
      {
        ...APP,
        "main.ts": GETTER,
        "note.ts": 'log("the main");',
        "app/package.json": { private: true },
        "app/start.ts": 'import { getDb } from "../main.js";\nawait getDb();',
      },
    ],
    "one, a start-up hook of NestJS": [
      RACE,
      [],
      {
        ...APP,
        "main.ts": GETTER,
        "boot.ts": `${CALLER}export class Boot { async onModuleInit() { await getDb(); } }`,
      },
    ],
    "two such hooks": [
      RACE,
      RACE,
      {
        ...APP,
        "main.ts": GETTER,
        "boot.ts": `${CALLER}export class A { onModuleInit() { return getDb(); } }\nexport class B { onModuleInit() { return getDb(); } }`,
      },
    ],
    "one, of a CommonJS export": [
      RACE,
      [],
      { ...APP, ...ONCE, "main.ts": `${GETTER.replace("export ", "")}exports.getDb = getDb;` },
    ],
    "none, so a framework's": [RACE, RACE, { ...APP, "main.ts": GETTER }],
    "a second, in a handler": [RACE, RACE, { ...APP, ...ONCE, "route.ts": `${CALLER}app.get("/", () => getDb());` }],
    "a second, under another name": [
      RACE,
      RACE,
      { ...APP, ...ONCE, "index.ts": 'export { getDb as db } from "./main.js";' },
    ],
    "a second, by a dynamic import": [
      RACE,
      RACE,
      { ...APP, ...ONCE, "late.ts": 'export const f = async () => (await import("./main.js")).getDb();' },
    ],
    "a second, in a file that does not parse": [RACE, RACE, { ...APP, ...ONCE, "broken.ts": `${CALLER}getDb(` }],
    "a second, in a template": [
      RACE,
      RACE,
      { ...APP, ...ONCE, "a.vue": '<template><a @click="api.getDb()" /></template>' },
    ],
    "a namesake is none": [
      RACE,
      [],
      {
        ...APP,
        ...ONCE,
        "b.ts": "export function getDb() {}",
        "c.ts": 'import { getDb } from "./b.js";\nexport const f = () => getDb();',
      },
    ],
    "in CommonJS": [
      RACE,
      [],
      {
        ...APP,
        "main.ts": `${GETTER.replace("export ", "")}module.exports = { getDb };`,
        "start.js": 'const { getDb } = require("./main");\ngetDb();',
      },
    ],
    "all under a lock": [
      RACE,
      [],
      { ...APP, "main.ts": GETTER, "a.ts": `${CALLER}export const f = () => mutex.runExclusive(() => getDb());` },
    ],
    "of a method, on an object of the caller's own": [RACE, [], { ...APP, "main.ts": METHOD, "job.ts": MAKER }],
    "of a method that a package's base class may call": [
      RACE,
      RACE,
      { ...APP, "main.ts": METHOD.replace("Store", "Store extends Base"), "job.ts": MAKER },
    ],
    "within a program that also has an entry for importers": [
      RACE,
      [],
      { ...ONCE, "package.json": { bin: "cli.js", main: "index.js" }, "index.js": 'import "./start.js";' },
    ],
    "of what that entry passes on": [
      RACE,
      RACE,
      {
        ...ONCE,
        "package.json": { bin: "cli.js", main: "index.js" },
        "index.js": 'export * from "./all.js";',
        "all.js": 'export * from "./main.js";',
      },
    ],
  });
});

describe("resets", () => {
  const main = `let value, pending;
export async function get() {
  if (value) return value;
  pending ??= load().then((loaded) => (value = loaded)).finally(() => { pending = undefined; });
  return pending;
}
export function clearCache() {
  value = pending = undefined;
}`;
  const user = (code: string) => ({
    ...APP,
    "main.ts": main,
    "a.ts": `import { clearCache } from "./main.js";\n${code}`,
  });
  table({
    "one that only tests call": [["no-racy-reset"], [], user("beforeEach(() => clearCache());")],
    "one that the application calls": [["no-racy-reset"], ["no-racy-reset"], user("onLogout(clearCache);")],
  });
});

describe("locks and callees", () => {
  const under = (name: string) =>
    `import { ${name} } from "./util.js";\nlet db;\nexport const getDb = () => ${name}(async () => (db ??= await connect()));`;
  const LIMIT = 'import pLimit from "p-limit";\n';
  table({
    "a limit of one": [RACE, [], { "main.ts": under("gate"), "util.ts": `${LIMIT}export const gate = pLimit(1);` }],
    "a queue of five": [[], RACE, { "main.ts": under("queue"), "util.ts": `${LIMIT}export const queue = pLimit(5);` }],
    "a helper that takes a lock": [
      RACE,
      [],
      {
        "main.ts": under("guarded"),
        "util.ts": `${LIMIT}const one = pLimit(1);\nexport const guarded = (task) => one(() => task());`,
      },
    ],
    "a helper that takes none": [
      RACE,
      RACE,
      { "main.ts": under("timed"), "util.ts": "export const timed = (task) => measure(task);" },
    ],
    "a callee that shares its run": [
      RACE,
      [],
      {
        "main.ts": `import { connect } from "./util.js";\n${GETTER}`,
        "util.ts": "let p;\nexport const connect = () => (p ??= fetch(url));",
      },
    ],
    "a callee that gives a promise": [
      [],
      ["no-cached-rejection"],
      {
        "main.ts": 'import { make } from "./util.js";\nlet db;\nexport const get = () => (db ??= make());',
        "util.ts": "export async function make() {\n  return await open();\n}",
      },
    ],
  });
});

describe("wrappers", () => {
  const THROWAWAY = ["no-throwaway-once"];
  const MEMO =
    "export function memo(work) {\n  const seen = new Map();\n  return (key) => {\n    if (!seen.has(key)) seen.set(key, work(key));\n    return seen.get(key);\n  };\n}";
  const using = (from: string) => `import { memo } from "${from}";\nexport const find = (key) => memo(lookUp)(key);`;
  table({
    "written by hand": [[], THROWAWAY, { "main.ts": using("./memo.js"), "memo.ts": MEMO }],
    "only named like one": [
      [],
      [],
      { "main.ts": using("./memo.js"), "memo.ts": "export const memo = (work) => (key) => work(key);" },
    ],
    "behind barrels that run in a circle": [
      [],
      THROWAWAY,
      {
        "main.ts": using("./all"),
        "all/index.ts": 'export * from "./more";',
        "all/more.ts": 'export * from ".";\nexport * from "../memo";',
        "memo.ts": MEMO,
      },
    ],
    "by a tsconfig path": [
      [],
      THROWAWAY,
      {
        "main.ts": using("@lib/memo"),
        "lib/memo.ts": MEMO,
        "tsconfig.json": { compilerOptions: { paths: { "@lib/*": ["./lib/*"] } } },
      },
    ],
    "beside a tsconfig that cannot be read": [
      [],
      THROWAWAY,
      { "main.ts": using("./memo"), "memo.ts": MEMO, "tsconfig.json": { extends: "missing" } },
    ],
    "by the package's exports": [
      [],
      THROWAWAY,
      {
        "main.ts": using("library/memo"),
        "src/m.ts": MEMO,
        "package.json": { name: "library", exports: { "./memo": "./src/m.ts" } },
      },
    ],
    "a library's, passed on": [
      [],
      THROWAWAY,
      { "main.ts": using("./memo.js"), "memo.ts": 'export { memoize as memo } from "lodash";' },
    ],
    "from a curried factory": [
      [],
      THROWAWAY,
      {
        "main.ts":
          'import { under } from "./a.js";\nconst keyed = under(compile);\nexport const f = (name) => keyed(name)(name);',
        "a.ts": 'import _ from "lodash";\nexport const under = (work) => (key) => _.memoize(work, () => key);',
      },
    ],
    "from a curried factory, over one written by hand": [
      [],
      THROWAWAY,
      {
        "main.ts":
          'import { under } from "./a.js";\nconst keyed = under(compile);\nexport const f = (name) => keyed(name)(name);',
        "a.ts": `${MEMO}\nexport const under = (work) => (key) => memo(work, key);`,
      },
    ],
    "one that keeps a rejection": [
      [],
      ["no-cached-rejection"],
      {
        "main.ts": 'import { lazy } from "./a.js";\nexport const get = lazy(async () => await connect());',
        "a.ts": "export function lazy(make) {\n  let value;\n  return () => (value ??= make());\n}",
      },
    ],
  });
});

describe("copies", () => {
  const LAZY = {
    "main.ts": 'import { all } from "./a.js";\nexport const copy = { ...all };',
    "a.ts": "let db;\nexport const all = {\n  get db() {\n    return (db ??= open());\n  },\n};",
  };
  table({
    "of a lazy getter": [[], ["no-copied-once"], LAZY],
    "of a once object": [
      [],
      ["no-copied-once"],
      { ...LAZY, "a.ts": 'import { Once } from "eslint-plugin-lazy-init/runtime";\nexport const all = new Once();' },
    ],
    "of a plain getter": [[], [], { ...LAZY, "a.ts": "export const all = { get now() { return Date.now(); } };" }],
  });

  it("names the import, and marks only this file", () => {
    const [{ message, marks }] = problemsIn(LAZY, true);
    expect(message).toContain("the lazy getter `db` (from `./a.js`)");
    expect(marks.map(({ line }) => line)).toEqual([2, 2]);
  });
});

describe("re-entry", () => {
  const main =
    'import { seed } from "./seed.js";\nlet ready;\nexport function getDb() {\n  return (ready ??= (async () => {\n    await sleep(1);\n    await seed();\n  })().catch(() => {}));\n}';
  const seeding = (body: string) => ({
    "main.ts": main,
    "seed.ts": `${CALLER}export async function seed() {\n  ${body}\n}`,
  });
  table({
    "through another file": [[], ["no-reentrant-init"], seeding("await getDb();")],
    "that nothing waits for": [[], [], seeding("void getDb();")],
    "that ends after one turn": [
      [],
      [],
      {
        "main.ts":
          'import { getLevel } from "./level.js";\nlet log;\nexport const getLog = () => (log ??= new Log(getLevel()));',
        "level.ts":
          'import { getLog } from "./main.js";\nlet level;\nexport function getLevel() {\n  if (!level) {\n    level = read();\n    getLog().warn();\n  }\n  return level;\n}',
      },
    ],
  });

  it("names the call that leaves this file", () => {
    expect(problemsIn(seeding("await getDb();"), true)[0].message).toContain("(`seed()` on line 6)");
  });
});
