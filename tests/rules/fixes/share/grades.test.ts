// The allow-list: what stays safe, and which cause an unsafe fix names.
import { expect, test } from "vitest";
import { fixText } from "../../../../codemods/engine/fix.js";
import { rulesOf } from "../../../../rules/catalogue.js";
import { RUNTIME } from "../execute.js";

const HEAD = 'import { connect, http } from "driver";\nimport { own } from "./own.js";\n';
const fix = (code: string, hasSingleFlight = true) =>
  fixText(HEAD + code, {
    filename: "a.ts",
    rules: rulesOf("strict"),
    runtime: { specifier: RUNTIME, hasSingleFlight },
  });

/** The slot is exported or read elsewhere, so that no once wrapper can replace it. */
const inModule = (run: string, rest = "", parameters = "") =>
  `export let db;\nexport async function get(${parameters}) { if (!db) { ${run} } return db; }\n${rest}`;
const inClass = (run: string, rest = "", field = "private db?: Db") =>
  `export class Store { ${field}; peek() { return this.db; }\nasync get() { if (!this.db) { ${run} } return this.db; }\n${rest} }`;
const PLAIN = "db = await connect();";

test.each(
  Object.entries({
    "a module's variable": inModule(PLAIN),
    "a helper of the file": inModule(
      "db = await open();",
      "async function open() { const made = await connect(); await made.ping(); return made; }",
    ),
    "a private field": inClass("this.db = await connect(this.url);", "constructor(private readonly url: string) {}"),
    "a private method": inClass("this.db = await this.open();", "private open() { return connect(); }"),
    "a reset": inModule(PLAIN, "export function drop() { db = undefined; }"),
    "a reset that also changes what the run reads": inClass(
      "this.db = await connect(this.user);",
      'private user = ""; use(user: string) { this.user = user; this.db = undefined; }',
    ),
    "a listener on the new value": inModule(
      'const made = await connect(); made.on("end", () => { db = undefined; }); db = made;',
    ),
    "a getter that another package is handed": inModule(PLAIN, 'import app from "server"; app.get("/", () => get());'),
    "a key that is all the run takes from its caller": `const dbs = new Map(); export const count = () => dbs.size;
      export async function get(host, port) { const key = \`\${host}:\${port}\`; if (!dbs.has(key)) dbs.set(key, await connect(host, port)); return dbs.get(key); }`,
  }),
)("%s is safe", (_, code) => {
  expect(fix(code)).toMatchObject({ fixed: 1, remaining: [], text: expect.stringContaining("new SingleFlight()") });
});

test.each<[string, string, string]>([
  [
    "a reset of a full slot only",
    inModule(PLAIN, "export function drop() { if (db) db = undefined; }"),
    "used to do nothing",
  ],
  ["an argument", inModule("db = await connect(key);", "", "key"), "share the first one's `key` on line 4"],
  [
    "a resource of the caller",
    "export let db;\nexport async function get() { using link = connect(); if (!db) db = await link.open(); return db; }",
    "first one's `link` on line 4",
  ],
  [
    "a request's own store",
    inModule("db = await connect(requests.getStore());", 'import { requests } from "context";'),
    "`requests.getStore()` on line 4",
  ],
  ["another file of the project", inModule("db = await own();"), "If `own()` on line 4 leads back"],
  [
    "an injected object",
    inClass("this.db = await this.pool.open();", "constructor(private readonly pool: Pool) {}"),
    "If `this.pool.open()` on line 4 leads back",
  ],
  [
    "a method that a subclass may override",
    inClass("this.db = await this.open();", "open() { return connect(); }"),
    "If `this.open()` on line 4 leads back",
  ],
  [
    "a package that is handed the getter",
    inModule("db = await http.post();", "http.interceptors.use(() => get());"),
    "If `http.post()` on line 4 leads back",
  ],
  [
    "a list of hooks that others fill",
    inModule("for (const hook of hooks) await hook(); " + PLAIN, "export const hooks = [];"),
    "If `hook()` on line 4 leads back",
  ],
  ["an event", inModule('http.emit("connecting"); ' + PLAIN), "If `http.emit()` on line 4 leads back"],
  [
    "a field that is not private",
    inClass("this.db = await connect();", "", "protected db?: Db"),
    "Other code may write or reset `this.db` on line 4",
  ],
  [
    "a table that is handed out",
    "const dbs = {}; own(dbs);\nexport async function get(k) { if (!dbs[k]) dbs[k] = await connect(k); return dbs[k]; }",
    "Other code may write or reset `dbs` on line 3",
  ],
  [
    "a write to an object of unknown kind",
    inClass("this.db = await connect();", "static wipe(store: Store) { store.db = undefined; }"),
    "comes after `store.db = undefined` on line 5",
  ],
  [
    "a run that calls its own reset",
    inModule("drop(); " + PLAIN, "export function drop() { db = undefined; }"),
    "comes after `db = undefined` on line 5",
  ],
  [
    "an input that other code changes",
    inModule(
      "db = await open();",
      "let user; export const use = (name) => { user = name; }; const open = () => connect(user);",
    ),
    "`user` on line 5 can change",
  ],
  ["a public input", inClass("this.db = await connect(this.user);", 'user = "";'), "`this.user` on line 4 can change"],
  ["a swallowed failure", inModule(`try { ${PLAIN} } catch { console.log(); }`), "on line 4 may leave the slot empty"],
  [
    "a look-up that may find nothing",
    inModule("db = (await connect()).find(Boolean);"),
    "on line 4 may leave the slot empty",
  ],
  [
    "a reset that closes the value",
    inModule(PLAIN, "export function close() { db?.end(); db = undefined; }"),
    "`db = undefined` on line 5 overtakes still stores",
  ],
  [
    "a caller that reads the slot afterwards",
    inModule(
      PLAIN,
      "export const drop = () => { db = null; }; export async function use() { await get(); db.ping(); }",
    ),
    "`db = null` on line 5 overtakes still stores",
  ],
  [
    "a caller that uses the value up",
    inModule(PLAIN, "export async function take() { const mine = await get(); db = undefined; return mine; }"),
    "If `db = undefined` on line 5 uses the value up",
  ],
  [
    "a caller with a time limit",
    inModule(PLAIN, "export const quick = () => Promise.race([get(), http.wait()]);"),
    "gives up at `Promise.race()` on line 5",
  ],
  [
    "a var in an import cycle",
    inModule(PLAIN).replace("export let", "export var"),
    "on line 2 calls this function before",
  ],
  [
    "a guard that asks more",
    inModule(PLAIN).replace("!db", "!db || db.isClosed"),
    "`!db || db.isClosed` on line 4 asks more",
  ],
  [
    "a promise that keeps its rejection",
    inModule("await http.login(); db = fetch(url);"),
    "`db` on line 4 still keeps its promise",
  ],
  [
    "two different runs",
    inModule(
      'db = await connect("a b");',
      'export async function other() { if (!db) { db = await connect("ab"); } return db; }',
    ),
    "the different run behind `!db` on line",
  ],
  [
    "a package that is handed the getter under another name",
    inModule("db = await http.post();", "const fetchDb = get; http.interceptors.use(fetchDb);"),
    "If `http.post()` on line 4 leads back",
  ],
  [
    "a package that is handed the reset",
    inModule("db = await http.post();", 'http.on("close", () => { db = undefined; });'),
    "If `http.post()` on line 4 sets off a reset",
  ],
  [
    "a setter that others use too",
    inModule("use(await connect());", "export function use(value) { db = value; }"),
    "comes after `db = value` on line 5",
  ],
  [
    "a write by reflection",
    inClass("this.db = await connect();", 'static wipe(store: Store) { Reflect.set(store, "db", undefined); }'),
    "comes after `Reflect.set()` on line 5",
  ],
  [
    "a run that evicts another key",
    `const dbs = new Map(); function trim() { if (dbs.size > 1) dbs.delete(dbs.keys().next().value); }
    export async function get(k) { if (!dbs.has(k)) { const db = await connect(k); trim(); dbs.set(k, db); } return dbs.get(k).ping(); }`,
    "comes after `dbs.delete()` on line 3",
  ],
  [
    "a last step that only the first caller took",
    "export let db;\nexport async function get() { if (db) return db; db = await connect(); return db.start(); }",
    "each do `db.start()` on line 4",
  ],
  [
    "a value that may be a thenable",
    "export let db: Db | undefined;\nexport async function get() { if (!db) { await connect(); db = http.query(); } db.ping(); }",
    "If `http.query()` on line 4 has a `then`",
  ],
  [
    "a reset under a second condition",
    inModule(PLAIN, "export function sweep(isStale) { if (!db) return; if (isStale) db = undefined; }"),
    "comes after `db = undefined` on line 5",
  ],
  [
    "a reset that is called only when the slot is full",
    inModule(PLAIN, "const drop = () => { db = undefined; }; export function sweep() { if (db) drop(); }"),
    "comes after `db = undefined` on line 5",
  ],
  [
    "an owner that is also reached through a proxy",
    inClass("this.db = await connect();", "drop() { this.db = undefined; } view() { return new Proxy(this, {}); }"),
    "its proxy from `new Proxy()` on line 5",
  ],
  [
    "a conversion that asks for the value",
    inModule(
      "db = await connect(`${name}`);",
      "class Name { toString() { void get(); return ''; } } const name = new Name();",
    ),
    "If `get` on line 5 leads back",
  ],
  [
    "an iterator that asks for the value",
    inModule("db = await connect([...all]);", "const all = { *[Symbol.iterator]() { yield get(); } };"),
    "If `get` on line 5 leads back",
  ],
])("%s makes it unsafe", (_, code, caveat) => {
  const { text, remaining } = fix(code);
  expect(text).toBe(HEAD + code);
  expect(remaining[0]).toMatchObject({ kind: "unsafe", caveat: expect.stringContaining(caveat) });
});

test("a runtime that is not known to have SingleFlight is not asked for it", () => {
  const { text, fixed } = fix(inModule(PLAIN).replace("get()", "get(): Promise<Db>"), false);
  expect([fixed, text.includes("SingleFlight"), text.includes("pendingDb ??=")]).toEqual([1, false, true]);
});

test.each(
  Object.entries({
    "a field": inClass("this.db = await connect();").replace("get()", "get(): Promise<Db>"),
    "a reset": inModule(PLAIN, "export function drop() { db = undefined; }").replace("get()", "get(): Promise<Db>"),
  }),
)("without a runtime, %s is only suggested", (_, code) => {
  expect(fix(code, false).remaining).toMatchObject([{ caveat: expect.stringContaining("`lazy-init fix` writes it") }]);
});

const unsafeFix = (code: string) =>
  fixText(HEAD + code, {
    filename: "a.ts",
    allowUnsafe: true,
    rules: rulesOf("strict"),
    runtime: { specifier: RUNTIME, hasSingleFlight: true },
  });

test("a run whose callbacks go on filling the value is not shared in part", () => {
  const { fixed, remaining } = unsafeFix(`export class Zip { private entries: Map<string, Entry> | null = null;
    async load(): Promise<void> { if (this.entries) return; this.entries = new Map(); const zip = await connect();
      return new Promise((resolve) => { zip.on("entry", (each) => this.entries?.set(each.name, each)); zip.on("end", resolve); }); } }`);
  expect([fixed, remaining]).toMatchObject([0, [{ reason: "callback-style" }]]);
});

test.each([
  ["log();", false],
  ["throw new Error();", true],
])("a run whose own catch does `%s` gains a rollback: %s", (handler, gains) => {
  const { fixed, text } = unsafeFix(`let loaded = false; export const rows = [];
    export async function load() { if (loaded) return; loaded = true; if (isOff()) return;
      try { rows.push(await connect()); } catch { ${handler} } }`);
  expect([fixed, text.includes("catch (error)")]).toEqual([1, gains]);
});

test("a run does not assign the local that takes its result", () => {
  const { text } = unsafeFix(`const dbs = new Map(); export const count = () => dbs.size;
    export async function get(key) { let db = dbs.get(key);
      if (!db) { db = new Db(key); await db.init(); dbs.set(key, db); } return db; }`);
  expect(text).toContain("const db = new Db(key);");
});

test("a copied type is put on one line", () => {
  const { text } = unsafeFix(`export let db: {\n  id: number\n  rows: Array<\n    string\n  >;\n} | undefined;
    export function drop() { db = undefined; }
    export async function get() { if (!db) db = await own(); return db; }`);
  expect(text).toContain(": { id: number; rows: Array<string> } | undefined = await own()");
});
