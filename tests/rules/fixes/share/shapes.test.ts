// Shapes that the generated programs do not have. Each exports a `main` whose result is wrong before the fix.
import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { fixText } from "../../../../codemods/engine/fix.js";
import { rulesOf } from "../../../../rules/catalogue.js";
import { lint } from "../../lint.js";
import { moduleOf, RUNTIME, typeErrorsOf } from "../execute.js";

const PRELUDE = `interface Db { id: number; owner: string }
let runs = 0;
const tick = () => new Promise((resolve) => setTimeout(resolve));
async function connect(owner = ""): Promise<Db> { const id = ++runs; await tick(); if (owner === "bad") throw new Error("no"); return { id, owner }; }
const thrice = <T>(call: () => Promise<T>) => Promise.all([call(), call(), call()]);
`;

const shapes: Record<string, [code: string, result: unknown]> = {
  "a test for several empty values": [
    `export let owner: string | null | undefined = "unknown";
    async function get(): Promise<string> { if (owner === "unknown" || owner === null || owner === undefined) { const db = await connect("a"); owner = db.owner; } return owner; }
    export const main = async () => [await thrice(get), runs];`,
    [["a", "a", "a"], 1],
  ],
  "a failure that arrives after a reset": [
    `export let db: Promise<Db> | undefined;
    function start(owner: string): void { if (!db) { db = connect(owner); } }
    function get(): Promise<Db> | undefined { return db; }
    function reset(): void { db = undefined; }
    export const main = async () => { start("bad"); await get()?.catch(String);
      start("bad"); const old = get(); reset(); start("new"); await old?.catch(String); return [(await get())?.owner, runs]; };`,
    ["new", 3],
  ],
  "a set-up that a setting turns on": [
    `export let db: Db | undefined; let isOn = true, isSetUp = false; export const turnOff = () => { isOn = false; };
    async function start(): Promise<boolean> { if (!db && isOn) { db = await connect(); await tick(); isSetUp = true; } return isSetUp; }
    export const main = async () => [await thrice(start), runs];`,
    [[true, true, true], 1],
  ],
  "a global behind a cast, whose failure is shared": [
    `const shared = globalThis as unknown as { castDb?: Db };
    async function get(): Promise<Db> { shared.castDb ??= await connect("bad"); return shared.castDb; }
    export const main = async () => { await thrice(() => get().catch(String)); return runs; };`,
    1,
  ],
  "a declared global, whose failure is shared": [
    `declare global { var declaredDb: { id: number; owner: string } | undefined }
    async function get(): Promise<Db> { if (!globalThis.declaredDb) globalThis.declaredDb = await connect("bad"); return globalThis.declaredDb; }
    export const main = async () => { await thrice(() => get().catch(String)); return runs; };`,
    1,
  ],
  "a getter that its own declaration calls": [
    `const store = { ready: false, async init(): Promise<void> { if (store.ready) return; await connect(); store.ready = true; } }, first = store.init();
    const second = store.init();
    export const main = async () => { await Promise.all([first, second]); return runs; };`,
    1,
  ],
  "a load that an async function starts and does not wait for": [
    `export let db: Db | undefined;
    async function show(): Promise<number | undefined> { if (!db) connect().then((made) => { db = made; }); return db?.id; }
    export const main = async () => [await show(), await show(), runs];`,
    [undefined, undefined, 1],
  ],
  "a flag that lets the rest of its run call back in": [
    `let started = false; const tools = JSON.parse("{}"); tools.rebuild = () => tools.entry();
    async function build(): Promise<void> { if (started) return; await connect(); started = true; await tools.rebuild(); }
    export const main = async () => { tools.entry = build; await thrice(build); return runs; };`,
    1,
  ],
  "a setter with two branches": [
    `class Store { private db?: Db;
      use(db: Db | string): void { if (typeof db === "string") this.db = { id: 0, owner: db }; else this.db = db; }
      async get(): Promise<Db> { if (!this.db) this.db = await connect(); return this.db; } }
    export const main = async () => { const s = new Store(); const first = thrice(() => s.get()); s.use("mine"); await first; return (await s.get()).owner; };`,
    "mine",
  ],
  "a forced run that fails before it has a new value": [
    `export let db: Db | undefined;
    async function get(force = false): Promise<Db> { if (!force && db) return db; db = await connect(runs > 0 ? "bad" : ""); await tick(); return db; }
    export const main = async () => { await thrice(() => get().catch(String)); await get(true).catch(String); return [db?.id, runs]; };`,
    [1, 2],
  ],
  "a reset outside a class that has private members": [
    `class Pool { static db?: Db; private size = 1;
      static async get(): Promise<Db> { if (!Pool.db) Pool.db = await connect(String(new Pool().size)); return Pool.db; } }
    export function reset(): void { Pool.db = undefined; }
    export const main = async () => { await thrice(() => Pool.get()); return runs; };`,
    1,
  ],
  "an object literal's method": [
    `const api = { db: null as Db | null, async get(): Promise<number> { if (!this.db) this.db = await connect(); return this.db.id; } };
    export const main = () => thrice(() => api.get());`,
    [1, 1, 1],
  ],
  "an executor with its own alias of this": [
    `class Api { db?: Db; get(): Promise<Db> { return new Promise((resolve, reject) => { const self = this;
      if (self.db) return resolve(self.db); connect().then((db) => { self.db = db; resolve(db); }, reject); }); } }
    export const main = async () => { const api = new Api(); await thrice(() => api.get()); return runs; };`,
    1,
  ],
  "promises from a library with no types": [
    `const sdk = JSON.parse("{}"); sdk.connect = connect;
    export let db: Db | undefined, failing: Promise<Db> | null = null;
    function get(): Promise<Db> { if (db) return Promise.resolve(db); return sdk.connect().then((made: Db) => (db = made)); }
    async function retry(): Promise<void> { if (!failing) { failing = sdk.connect("bad"); } await failing; }
    export const main = async () => { await thrice(get); await retry().catch(String); await retry().catch(String); return runs; };`,
    3,
  ],
  "slots filled by destructuring": [
    `let db: Db | undefined, name = "";
    async function get(): Promise<string> { if (!db) { [db, name = "none"] = await Promise.all([connect(), "a"]); } return name + db.id; }
    export const main = () => thrice(get);`,
    ["a1", "a1", "a1"],
  ],
  "a promise that takes its type from the function": [
    `let isLoaded = false;
    function load(): Promise<void> { if (isLoaded) return Promise.resolve();
      return new Promise((resolve, reject) => { const script: { onload?: () => void; onerror?: () => void } = {}; script.onerror = reject;
        script.onload = () => { isLoaded = true; resolve(); }; void connect().then(() => script.onload?.(), reject); }); }
    export const main = async () => { await thrice(load); return runs; };`,
    1,
  ],
  "a chain that takes its type from the function": [
    `let db: Db | undefined;
    function get(): Promise<["db", Db]> { if (db) return Promise.resolve(["db", db]); return connect().then((made) => { db = made; return ["db", made]; }); }
    export const main = async () => { await thrice(get); return runs; };`,
    1,
  ],
  "a generic factory that takes its type from the slot": [
    `const sdk: { create<T>(): Promise<T> } = Object.create({ create: () => connect() });
    export let db: Db | undefined;
    async function get(): Promise<number> { db ??= await sdk.create(); return runs; }
    export const main = () => thrice(get);`,
    [1, 1, 1],
  ],
  "one lazy value after another": [
    `class Broker { private socket?: Db; private channel?: Db;
      async open(): Promise<number> { if (!this.socket) this.socket = await connect(); if (!this.channel) this.channel = await connect(); return this.channel.id; } }
    export const main = () => { const broker = new Broker(); return thrice(() => broker.open()); };`,
    [2, 2, 2],
  ],
  "two states in one test": [
    `let state: "new" | "starting" | "up" = "new";
    async function start(): Promise<void> { if (state === "starting" || state === "up") return; state = "starting"; await connect(); state = "up"; }
    export const main = () => thrice(() => start().then(() => state));`,
    ["up", "up", "up"],
  ],
  "a promise stored by a chained assignment": [
    `const requests: Record<string, Promise<number> | undefined> = {};
    function get(name: string): Promise<number> { let request = requests[name]; if (!request) { request = requests[name] = connect(name).then(({ id }) => id); } return request; }
    export const main = async () => { await get("bad").catch(String); await get("bad").catch(String); return runs; };`,
    2,
  ],
  "a copy for each caller": [
    `export let ids: number[] | undefined;
    async function get(): Promise<number[]> { if (ids) return [...ids]; ids = [(await connect()).id]; return [...ids]; }
    export const main = async () => [new Set(await thrice(get)).size, runs];`,
    [3, 1],
  ],
  "a chain with a state of its own for a failure": [
    `let state: "idle" | "loading" | "ready" | "error" = "idle";
    function load(): Promise<void> { if (state === "ready" || state === "loading") return Promise.resolve(); state = "loading";
      return connect("bad").then(() => { state = "ready"; }, (error) => { state = "error"; throw error; }); }
    export const main = () => thrice(() => load().then(() => "went on", () => state));`,
    ["error", "error", "error"],
  ],
  "a failed run that a forced one has replaced": [
    `let db: Promise<Db> | undefined;
    function get(owner: string, force = false): Promise<Db> { if (force || !db) db = connect(owner); return db; }
    export const main = async () => { await get("bad").catch(String); await Promise.all([get("bad").catch(String), get("a", true)]); await get("a"); return runs; };`,
    3,
  ],
  "a reset of any name that closes what is there": [
    `class Store { db?: Db & { close?(): void };
      async init(): Promise<void> { if (!this.db) this.db = await connect(); }
      clear(): void { if (this.db) { this.db.close?.(); delete this.db; } } }
    export const main = async () => { const store = new Store(); const all = thrice(() => store.init()); store.clear(); await all; return [store.db?.id, runs]; };`,
    [1, 1],
  ],
  "a failure of a run that answers with its flag": [
    `export let isReady = false;
    async function check(): Promise<boolean> { if (isReady) return isReady; await connect("bad"); isReady = true; return true; }
    export const main = async () => { await thrice(() => check().catch(String)); return runs; };`,
    1,
  ],
  "an async generator": [
    `class Rows { db?: Db; async *ids(): AsyncGenerator<number> { this.db ??= await connect(); yield this.db.id; } }
    export const main = () => { const rows = new Rows(); return thrice(async () => (await rows.ids().next()).value); };`,
    [1, 1, 1],
  ],
  "a stale run that writes back and clears its successor": [
    `const values = new Map<string, Db>(), loads = new Map<string, Promise<Db>>();
    async function get(key: string): Promise<Db> { const hit = values.get(key); if (hit) return hit;
      if (loads.has(key)) return loads.get(key)!;
      const load = connect().then((db) => { values.set(key, db); return db; }).finally(() => loads.delete(key));
      loads.set(key, load); return load; }
    function flush(): void { values.clear(); loads.clear(); }
    export const main = async () => { const first = get("a"); flush(); const second = get("a"); await first;
      const early = values.size; await second; return [early, values.get("a")?.id]; };`,
    [0, 2],
  ],
  "two guards of one slot": [
    `export let db: Db | undefined;
    async function read(): Promise<number> { if (!db) db = await connect("reader"); return db.id; }
    async function write(): Promise<number> { if (!db) db = await connect("writer"); return db.id; }
    export const main = () => Promise.all([read(), write()]);`,
    [1, 1],
  ],
  "nested guards": [
    `export let db: Db | undefined, channel: Db | undefined;
    async function get(): Promise<Db> { if (!channel) { if (!db) db = await connect(); channel = await connect(db.owner); } return channel; }
    export const main = async () => { await thrice(get); return runs; };`,
    2,
  ],
  "a guard inside a try": [
    `export let db: Db | undefined;
    async function get(): Promise<Db | undefined> { try { if (db) return db; await tick(); db = await connect("bad"); return db; } catch { return undefined; } }
    export const main = async () => [await thrice(get), runs];`,
    [[undefined, undefined, undefined], 1],
  ],
  "a guard inside a retry loop": [
    `export let db: Db | undefined;
    async function get(): Promise<number> { for (;;) { try { if (!db) db = await connect(runs === 0 ? "bad" : ""); return db.id; } catch { continue; } } }
    export const main = () => thrice(get);`,
    [2, 2, 2],
  ],
  "an expiring token, whose failure is shared": [
    `class Auth { private token?: { id: number; expiry: number };
      async get(): Promise<number> { if (!this.token || this.token.expiry < 1) { const { id } = await connect("bad"); this.token = { id, expiry: 2 }; } return this.token.id; } }
    export const main = async () => { const auth = new Auth(); await thrice(() => auth.get().catch(String)); return runs; };`,
    1,
  ],
  "an expiry before the guard": [
    `export let db: Db | undefined, expiry = 0;
    async function get(): Promise<Db> { if (expiry < 1) db = undefined; if (!db) { db = await connect(); expiry = 1; } return db; }
    export const main = async () => { await thrice(get); return runs; };`,
    1,
  ],
  "an invalidation that asks whether the slot is full": [
    `class Session { private user: Db | null = null; private name = "a";
      async get(): Promise<Db> { if (!this.user) this.user = await connect(this.name); return this.user; }
      use(name: string): void { this.name = name; if (this.user) this.user = null; } }
    export const main = async () => { const s = new Session(); const first = s.get(); s.use("b");
      return [(await Promise.all([first, s.get(), s.get()])).map((each) => each.owner), runs]; };`,
    [["a", "b", "b"], 2],
  ],
  "a flag that a helper sets, with a reset": [
    `class Service { ready = false;
      private async init(): Promise<void> { await connect(); this.ready = true; }
      async run(): Promise<void> { if (!this.ready) await this.init(); }
      dispose(): void { this.ready = false; } }
    export const main = async () => { const s = new Service(); const first = thrice(() => s.run()); s.dispose();
      await Promise.all([first, thrice(() => s.run())]); return runs; };`,
    2,
  ],
  "a slot whose type hides its null": [
    `type Nullable<T> = T | null; export let db: Nullable<Db> = null;
    async function get(): Promise<number> { if (!db) db = await connect(); return db.id; }
    export const main = () => thrice(get);`,
    [1, 1, 1],
  ],
  "a generic call that takes its type from the slot": [
    `const api = { fetchJson: undefined as unknown as <T>() => Promise<T> }; Object.assign(api, { fetchJson: connect });
    export const users: Record<string, Db> = {};
    async function get(): Promise<number> { const key = "a" + "b"; if (!users[key]) users[key] = await api.fetchJson(); return users[key].id; }
    export const main = () => thrice(get);`,
    [1, 1, 1],
  ],
  "a static instance with no empty value in its type": [
    `class Pool { private static instance: Pool; isOpen = false;
      static async get(name: string): Promise<Pool> { if (!Pool.instance) { Pool.instance = new Pool(); await Pool.instance.open(name); } return Pool.instance; }
      async open(name: string): Promise<void> { await connect(name); this.isOpen = true; } }
    export const main = async () => { await Pool.get("bad").catch(String); return thrice(async () => (await Pool.get("")).isOpen); };`,
    [true, true, true],
  ],
  "a guard inside an executor": [
    `let db: Db | undefined;
    function get(): Promise<Db> { return new Promise((resolve, reject) => { if (db) return resolve(db); connect().then((made) => { db = made; resolve(made); }, reject); }); }
    export const main = async () => { await thrice(get); await get(); return runs; };`,
    1,
  ],
  "a second test after the creation": [
    `export let db: Db | undefined;
    async function get(): Promise<Db> { if (db) return db; const made = await connect(); if (!db) db = made; return db; }
    export const main = async () => { await thrice(get); return runs; };`,
    1,
  ],
  "a flag before a returned chain": [
    `export let ready = false, done = 0;
    function init(name: string): Promise<void> { if (ready) return Promise.resolve(); ready = true; return connect(name).then(() => { done++; }); }
    export const main = async () => { await init("bad").catch(String); return thrice(() => init("").then(() => done)); };`,
    [1, 1, 1],
  ],
  "a chain with no annotation": [
    `export let ready = false;
    function init() { if (ready) return Promise.resolve(); return connect().then(() => { ready = true; }); }
    export const main = async () => { await thrice(init); return runs; };`,
    1,
  ],
  "a public table": [
    `class Views { cache: Record<string, Db> = {};
      async get(name: string): Promise<number> { if (!this.cache[name]) this.cache[name] = await connect(name); return this.cache[name].id; } }
    export const main = () => { const views = new Views(); return thrice(() => views.get("a")); };`,
    [1, 1, 1],
  ],
  "the tables of two objects": [
    `class Views { #dbs = new Map<string, Db>(); constructor(private readonly owner: string) {} get size(): number { return this.#dbs.size; }
      async get(name: string): Promise<Db> { let db = this.#dbs.get(name); if (!db) { db = await connect(this.owner); this.#dbs.set(name, db); } return db; } }
    export const main = async () => { const [a, b] = [new Views("a"), new Views("b")];
      return [(await Promise.all([a.get("x"), a.get("x"), a.get("y"), b.get("x")])).map(({ owner }) => owner), runs]; };`,
    [["a", "a", "a", "b"], 3],
  ],
  "an owner behind a proxy, with a reset": [
    `class Store { private db?: Db; drop(): void { this.db = undefined; }
      async get(): Promise<Db> { if (!this.db) this.db = await connect(); return this.db; } }
    const watched = new Proxy(new Store(), { get: (store, key) => { const value: unknown = Reflect.get(store, key); return key === "db" && value ? { ...value, owner: "proxy" } : value; } });
    export const main = async () => [(await thrice(() => watched.get())).map(({ owner }) => owner), runs];`,
    [["proxy", "proxy", "proxy"], 1],
  ],
  "a caller's own last steps": [
    `export let db: Db | undefined; const seen: string[] = [];
    async function use(name: string): Promise<void> { if (db) { seen.push(name); return; } db = await connect(); seen.push(name); }
    export const main = async () => { await Promise.all([use("a"), use("b")]); return [seen, runs]; };`,
    [["a", "b"], 1],
  ],
  "a table that its getter owns": [
    `const dbs = new Map<string, Db>();
    async function get(name: string): Promise<Db> { const known = dbs.get(name); if (known) return known; const db = await connect(name); dbs.set(name, db); return db; }
    export const main = async () => { await thrice(() => get("a")); dbs.delete("a"); await thrice(() => get("a")); return runs; };`,
    2,
  ],
};

const NEED_RUNTIME = ["a chain with no annotation", "a public table", "the tables of two objects"];

const unsafeFix = (code: string) => fixText(code, { filename: "a.js", allowUnsafe: true }).text;
const run = (code: string) => (moduleOf(code)(() => ({})) as { main(): Promise<unknown> }).main().catch(String);

describe.each([
  { target: "in place", runtime: undefined },
  { target: "with the runtime", runtime: { specifier: RUNTIME, hasSingleFlight: true } },
])("$target", ({ runtime }) => {
  const fixed = Object.entries(shapes)
    .filter(([name]) => runtime ?? !NEED_RUNTIME.includes(name))
    .map(([name, [code, result]]) => {
      const before = PRELUDE + code;
      return {
        name,
        before,
        result,
        ...fixText(before, { rules: rulesOf("strict"), filename: "a.ts", allowUnsafe: true, runtime }),
      };
    });

  test.each(fixed)("$name", async ({ before, text, remaining, result }) => {
    expect(await run(before)).not.toEqual(result);
    // A run that still stores its result after a reset is reported as that, where its promise is kept by hand.
    const isAnother = (rule: string) => rule === "no-ignored-init-args" || (!runtime && rule === "no-racy-reset");
    expect(
      remaining.filter(({ rule }) => !isAnother(rule)),
      text,
    ).toEqual([]);
    expect(await run(text), text).toEqual(result);
  });

  test("all compile under strict", () => {
    const errors = typeErrorsOf(Object.fromEntries(fixed.map(({ text }, index) => [`shape${index}.ts`, text])));
    expect(Object.values(errors).flat()).toEqual([]);
  });
});

test.each([
  "const made = (db = new Db());\n  await made.open();\n  return made;",
  "const made = new Db();\n  db = made;\n  await made.open();\n  return made;",
])("onceValue leaves no unused local for %j", async (body) => {
  const code = `class Db { isOpen = false; async open() { await null; this.isOpen = true; } }
let db;\nasync function get() {\n  if (db) return db;\n  ${body}\n}
export const main = async () => (await Promise.race([get(), get()])).isOpen;`;
  const { text } = fixText(code, {
    filename: "a.mjs",
    allowUnsafe: true,
    runtime: { specifier: RUNTIME, hasSingleFlight: true },
  });
  expect(text).toContain("onceValue");
  expect(text).not.toMatch(/\bdb\b/);
  expect(await run(text)).toBe(true);
});

test.each([
  ['/**\n * Header.\n */ "use strict";', "\n"],
  ['"use strict";\n/* Copyright */', "\n"],
  ['"use strict";\n// Copyright\n//\n// All rights reserved.', "\n"],
  ['"use strict";\n', "\n\n"],
])("the import after %j keeps the file's spacing", (head, gap) => {
  const code = `${head}\nlet db;\nexport const get = () => (db ??= new Db());\n`;
  const { text } = fixText(code, {
    filename: "a.mjs",
    allowUnsafe: true,
    runtime: { specifier: RUNTIME, hasSingleFlight: true },
  });
  expect(text).toContain(`${head}\nimport { onceValue } from "${RUNTIME}";${gap}const`);
});

test("each object that borrows a method has its own pending run", async () => {
  const code = `const mixin = { async get() { this.name ??= await Promise.resolve(this.id); return this.name; } };
    export const main = () => Promise.all(["a", "b"].map((id) => Object.assign(Object.create(mixin), { id }).get()));`;
  const fixed = unsafeFix(code);
  expect(fixed).not.toBe(code);
  expect(await run(fixed)).toEqual(["a", "b"]);
});

test("a subclass in another file does not wait for its own run", async () => {
  const init = (more: string) => `async init() { if (this.ready) return; await null; ${more} this.ready = true; }`;
  const base = unsafeFix(`export class Base { ${init("")} }`);
  const sub = unsafeFix(
    `import { Base } from "base"; export class Sub extends Base { ${init("await super.init();")} }`,
  );
  const { Sub } = moduleOf(sub)(() => moduleOf(base)(() => ({}))) as { Sub: new () => { init(): Promise<void> } };
  expect([base, sub].map((text) => text.includes("pendingInit"))).toEqual([true, true]);
  await new Sub().init();
});

test("an unsafe fix is a suggestion that says what else it changes", () => {
  const [report] = lint("let p; export function get() { return (p ??= fetch(url)); }");
  expect(report?.fix).toBeUndefined();
  expect(report?.suggestions?.[0]?.desc).toBe(
    "Clear the slot when the promise rejects. A failure of `fetch()` on line 1 is now tried again.",
  );
});

test("clearing a failure beside a reset leaves an ignored rejection unhandled", () => {
  const code = `let worker; async function spawn() { throw new Error("no worker"); }
    export function start() { if (!worker) { worker = spawn(); } }
    export function stop() { worker.then((end) => end()); worker = undefined; }
    start();`;
  const { text, fixed } = fixText(code, { filename: "a.mjs", allowUnsafe: true });
  const { status, stderr } = spawnSync(process.execPath, ["--input-type=module"], { input: text, encoding: "utf8" });
  expect({ fixed, status }).toEqual({ fixed: 1, status: 1 });
  expect(stderr).toContain("Error: no worker");
});

test("a constructor function's first write is no reset", async () => {
  const code = `let runs = 0; const login = async () => ++runs;
    function Client() { this.session = null; }
    Client.prototype.get = function () { if (this.session) return Promise.resolve(this.session);
      return login().then((id) => { this.session = id; return id; }); };
    export const main = () => { const client = new Client(); return Promise.all([client.get(), client.get()]); };`;
  const fixed = unsafeFix(code);
  expect(fixed).toContain("function Client() { this.session = null; }");
  expect(await run(fixed)).toEqual([1, 1]);
});

test("a wrapper that moves to the module still retries a failure", async () => {
  const code = `import once from "lodash/once";
import { connect } from "db";
export async function handle() { const getDb = once(() => connect()); return await getDb(); }`;
  const { text } = fixText(code, {
    filename: "a.js",
    allowUnsafe: true,
    runtime: { specifier: RUNTIME, hasSingleFlight: true },
  });
  let runs = 0;
  const connect = () => (++runs === 1 ? Promise.reject(new Error("down")) : Promise.resolve(runs));
  const { handle } = moduleOf(text)(() => ({ connect })) as { handle(): Promise<number> };
  await expect(handle()).rejects.toThrow("down");
  expect([await handle(), await handle()]).toEqual([2, 2]);
  expect(text).toMatch(/^import /);
});

test("clearing a failure keeps a value that need not be a promise as it is", async () => {
  const code = `class View { constructor(make) { this.make = make; }
      init() { if (this.result !== undefined) return this.result; this.result = this.make();
        if (isPromise(this.result)) this.result.then(log); return this.result; } }
    const isPromise = (value) => value instanceof Promise;
    export const main = async () => typeof new View(() => "text").init();`;
  const { text, fixed } = fixText(code, { filename: "a.js", allowUnsafe: true });
  expect([fixed, await run(text)]).toEqual([1, "string"]);
});

test("ESLint is given a sound suggestion where the wrapper's import is the only one", () => {
  const code = 'import { once } from "lodash";\nexport const get = once(async () => await fetch(url));\n';
  const [report] = lint(code, { settings: { runtime: RUNTIME } });
  const { range: [start, end] = [0, 0], text = "" } = report?.suggestions?.[0]?.fix ?? {};
  expect((code.slice(0, start) + text + code.slice(end)).trim()).toBe(
    `import { onceValue } from "${RUNTIME}";\nexport const get = onceValue(async () => await fetch(url));`,
  );
});
