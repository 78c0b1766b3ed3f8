import { expect, test } from "vitest";
import { describeRule, lint } from "./lint.js";

const getter = (body: string) => `let db; export async function get() { ${body} }`;
const method = (body: string, rest = "") => `export class A { async get(key) { ${body} } ${rest} }`;
const keyed = (body: string) => `const m = new Map(), t = {}; export async function get(key) { ${body} }`;

describeRule("no-check-then-create", {
  reported: {
    lateValue: {
      "a store that is asked with an awaited has":
        "export async function get(store, k) { if (/*!*/await store.has(k)) return store.get(k); const v = await create(k); await store.set(k, v); return v; }",
      "a then step that is declared elsewhere":
        "let db; const keep = (opened) => { db = opened; }; export function get() { if (/*!*/!db) connect().then(keep); }",
      "a helper that is handed the getter's callback": `export class Store { get(cb) { if (/*!*/this.db) return cb(this.db); this.open(cb); }
        open(cb) { connect((error, db) => { this.db = db; cb(db); }); } }`,
      "a remote store of any name":
        "export async function get(deps, k) { const r = deps.backend; let v = await r.get(k); if (/*!*/!v) { v = await create(k); await r.set(k, v); } return v; }",
      "a property of what a filling helper returns": `export class Api { async url() { return /*!*/this.host ?? (await this.discover()).host; }
        async discover() { this.host = await connect(); return this; } }`,
      "a helper that makes the same key": method(
        "const hit = this.all.get(userKey(key)); if (/*!*/!hit) { return await this.renew(key); } return hit;",
        "async renew(id) { const user = await load(id); this.all.set(userKey(id), user); return user; }",
      ),
      "a listener that resolves": `let child; export function get() { if (/*!*/child) return Promise.resolve(child); const made = fork();
      return new Promise((resolve) => made.on("message", () => { child = made; resolve(made); })); }`,
      "a chain that retries through its getter": `let db; export function get(left = 2) { if (/*!*/db) return Promise.resolve(db);
      return open().then((made) => (db = made)).catch((error) => { if (!left) throw error; return sleep(1).then(() => get(left - 1)); }); }`,
      "a semaphore with several permits":
        "const gate = new Semaphore(4); let db; export const get = () => gate.use(async () => (/*!*/db ??= await open()));",
      "a nested destructuring with a default":
        "let db; export async function get() { if (/*!*/!db) ({ all: [db = none] } = await open()); return db; }",
      "a negated test": getter("if (/*!*/!db) db = await connect(); return db;"),
      "an early return": getter("if (/*!*/db) return db; db = await connect(); return db;"),
      "an else branch": getter("if (/*!*/db) { return db; } else { db = await connect(); return db; }"),
      "??=": getter("return (/*!*/db ??= await connect());"),
      "||=": getter("/*!*/db ||= await connect();"),
      "x = x ?? v": getter("db = /*!*/db ?? (await connect());"),
      "x || (x = v)": getter("return /*!*/db || (db = await connect());"),
      "a ternary": getter("return /*!*/db ? db : (db = await connect());"),
      typeof: getter("if (/*!*/typeof db === 'undefined') db = await connect();"),
      "a Yoda test": getter("if (/*!*/null == db) db = await connect();"),
      "both empty values": getter("if (/*!*/db === null || db === undefined) db = await connect();"),
      "a named condition": getter("const missing = !db; if (/*!*/missing) db = await connect();"),
      "a local copy": getter("let own = db; if (/*!*/!own) { own = await connect(); db = own; } return own;"),
      "a destructuring write": getter("if (/*!*/!db) ({ db } = await connect());"),
      "a read between the await and the write": getter("if (/*!*/!db) { const c = await connect(); log(db); db = c; }"),
      "a constructor after an import": getter("if (/*!*/!db) { const { Db } = await import('db'); db = new Db(); }"),
      "for await": getter("if (/*!*/!db) { const rows = []; for await (const r of scan()) rows.push(r); db = rows; }"),
      "a retry loop": getter("if (/*!*/db) return db; for (;;) { try { db = await connect(); return db; } catch {} }"),
      "a loop that tries until it has a value": getter(
        "while (/*!*/!db) db = await connect().catch(pause); return db;",
      ),
      "two slots that one write fills":
        "let a = null, b = null; export async function f() { if (/*!*/a === null || b === null) [a, b] = await load(); }",
      "a table that is tested by its size": keyed(
        "if (/*!*/m.size > 0) return m; for (const row of await scan()) m.set(row.id, row); return m;",
      ),
      "an inner table": keyed(
        "let inner = m.get(key); if (!inner) m.set(key, (inner = new Map())); if (/*!*/!inner.has(1)) inner.set(1, await load());",
      ),
      "an outer guard around a shared inner one": method(`if (/*!*/!this.channel) { while (this.p) await this.p;
      if (!this.db) { this.p = new Promise(hold); try { this.db = await connect(); } finally { this.p = null; } }
      this.channel = await this.db.channel(); }`),
      "an empty list": "let all = []; export async function get() { if (/*!*/all.length === 0) all = await load(); }",
      "a generator": "let db; export function* get() { if (/*!*/!db) db = yield connect(); return db; }",
      ".then": "let db; export function get() { if (/*!*/db) return db; return connect().then((c) => (db = c)); }",
      "an error-first callback":
        "let db; export function get(cb) { if (/*!*/db) return cb(null, db); connect((err, c) => { db = c; cb(err, c); }); }",
      "a promise executor": `let db; export const get = () => new Promise((resolve) => {
      if (/*!*/db) return resolve(db); const r = open(); r.onsuccess = () => { db = r.result; resolve(db); }; });`,
      "a field": method("if (/*!*/!this.db) this.db = await connect();"),
      "a private field": method("/*!*/this.#db ??= await connect();", "#db;"),
      "a destructured field": method(
        "const { db } = this; if (/*!*/db) return db; return (this.db = await connect());",
      ),
      "a predicate method": method("if (/*!*/!this.has()) this.db = await connect();", "has() { return !!this.db; }"),
      "an accessor": method("if (/*!*/!this.db) this._db = await connect();", "get db() { return this._db; }"),
      "a write in a helper": method(
        "if (/*!*/!this.db) await this.open();",
        "async open() { this.db = await connect(); }",
      ),
      "a write through a setter": method("if (/*!*/!this.db) this.use(await connect());", "use(db) { this.db = db; }"),
      "an expiring value": method("if (/*!*/!this.token || this.expiry < Date.now()) this.token = await login();"),
      "a prototype method":
        "function A() {} A.prototype.get = async function () { /*!*/this.db ??= await connect(); };",
      "an object's method": "export const a = { db: null, async get() { /*!*/this.db ??= await connect(); } };",
      "a global": "export async function get() { if (/*!*/!globalThis.db) globalThis.db = await connect(); }",
      "a CommonJS export": "exports.get = async () => { if (/*!*/!exports.db) exports.db = await connect(); };",
      "a ref": "function useDb() { const r = useRef(null); return async () => (/*!*/r.current ??= await connect()); }",
      "a closure": "export function lazy(make) { let v; return async () => (/*!*/v ??= await make()); }",
      "has and set": keyed("if (/*!*/!m.has(key)) m.set(key, await load(key));"),
      "get and set": keyed(
        "const hit = m.get(key); if (/*!*/hit) return hit; const v = await load(key); m.set(key, v);",
      ),
      in: keyed("if (/*!*/!(key in t)) t[key] = await load(key);"),
      "Object.hasOwn": keyed("if (/*!*/!Object.hasOwn(t, key)) t[key] = await load(key);"),
      "parallel turns of one call":
        "export async function f(xs) { let db; await Promise.all(xs.map(async () => { /*!*/db ??= await connect(); })); }",
      "a limit above one": `import pLimit from "p-limit"; const limit = pLimit(4); let db;
      export const get = () => limit(async () => (/*!*/db ??= await connect()));`,
      "a lock that each call makes": `import { Mutex } from "async-mutex"; let db;
      export function get() { const lock = new Mutex(); return lock.runExclusive(async () => (/*!*/db ??= await connect())); }`,
    },
    leakingRetest: {
      "a second test after the creation": getter(
        "if (/*!*/!db) { const c = await connect(); if (!db) db = c; } return db;",
      ),
      "a second test after starting something": getter(
        "if (/*!*/!db) { const made = await listen(); if (!db) db = made; }",
      ),
    },
  },
  silent: {
    "a then step that stores what its callee keeps": `let db, opening; function open() { return (opening ??= connect().catch(log)); }
      export function get() { if (db) return db; return open().then((opened) => (db = opened)); }`,
    "a helper that tests again under its own name for the key": `const all = new Map(); export async function get(id) { if (all.has(id)) return all.get(id); keep(await read(id)); }
      function keep(row) { if (!all.has(row.id)) all.set(row.id, new Row(row)); }`,
    "a repair that replaces the object whose state was tested": `export class Mic { async wake() { if (this.stale || !this.track.enabled) await this.restart(); }
      async restart() { await this.use(await capture()); } async use(track) { this.track = track; await settle(); this.track.enabled = !this.muted; } }`,
    "a buffer whose item goes into a new object": `export class A { async fill() { while (!this.next) this.next = await this.read(); }
  async take() { await this.fill(); const table = new Table(this.next); this.next = undefined; return table; } }`,
    "a guard that rejects a second call": method(
      "if (this.watcher) return Promise.reject(new Error('watching already')); this.watcher = await watch(key);",
    ),
    "the first error of a batch":
      "let error; export function step(done) { if (error) return done(); work((err, row) => { if (err) error = err; done(row); }); }",
    "a helper that writes another entry of the table": method(
      "const hit = this.all.get(userKey(key)); if (!hit) { return await this.renew(key); } return hit;",
      "async renew(id) { const team = await load(id); this.all.set(teamKey(id), team); return team; }",
    ),
    "work that only the first listener starts": `let db; export const get = () => new Promise((resolve) => { if (db) return resolve(db);
      bus.once("db", resolve); if (bus.listenerCount("db") === 1) open().then((made) => { db = made; bus.emit("db", made); }); });`,
    "a list of waiters for each key": `const all = new Map(), waiting = new Map(); export function get(k, cb) { if (all.has(k)) return cb(null, all.get(k));
      const list = waiting.get(k); if (list) return void list.push(cb); waiting.set(k, [cb]);
      look(k, (err, v) => { all.set(k, v); const cbs = waiting.get(k); waiting.delete(k); for (const each of cbs) each(err, v); }); }`,
    "an object of this file that shares runs": `class Group { runs = new Map(); do(k, fn) { if (!this.runs.has(k)) this.runs.set(k, fn().finally(() => this.runs.delete(k))); return this.runs.get(k); } }
      const group = new Group(); let db; export async function get() { if (db) return db; return group.do("db", async () => (db = await open())); }`,
    "a semaphore with one permit":
      "const gate = new Semaphore(1); let db; export const get = () => gate.use(async () => (db ??= await open()));",
    "a wrapper of this file that queues": `function inTurn(fn) { let last = Promise.resolve(); return () => { const run = last.then(fn); last = run.catch(String); return run; }; }
      let db; export const get = inTurn(async () => (db ??= await open()));`,
    "a wait for the caller before": `let db, last; export async function get() { const previous = last; let pass; last = new Promise((resolve) => (pass = resolve));
      await previous; try { return (db ??= await open()); } finally { pass(); } }`,
    "work that only the first waiter starts": `let db; const waiters = []; export const get = () => new Promise((resolve) => { if (db) return resolve(db);
      waiters.push(resolve); if (waiters.length === 1) open().then((made) => { db = made; for (const each of waiters.splice(0)) each(made); }); });`,
    "a callback inside a shared promise": `let db, opening; export function get() { if (db) return Promise.resolve(db);
      opening ??= new Promise((resolve) => { const request = open(); request.onsuccess = () => resolve((db = request.result)); request.onerror = () => resolve(); }); return opening; }`,
    "a local": "export async function f() { let db; if (!db) db = await connect(); return db; }",
    "a parameter's field": "export async function f(o) { if (!o.db) o.db = await connect(); }",
    "turns of a loop": "export async function f(xs) { let db; for (const x of xs) db ??= await connect(); }",
    "a helper that one call awaits":
      "export async function f() { let db; const get = async () => (db ??= await connect()); await get(); await get(); }",
    "top-level await": "let db; if (!db) db = await connect();",
    "an await after the block": getter("if (!db) db = create(); await db.query();"),
    "an await before the test": getter("await ready; if (!db) db = create(); return db;"),
    "an await on another path": getter("if (!db) { if (remote) return await fetch(); db = create(); } return db;"),
    "an imported export": getter("db ??= (await import('db')).default; return db;"),
    "a second test with synchronous creation": getter("if (db) return db; const c = await read(); db ??= new Db(c);"),
    "a loser that is closed": getter("if (!db) { const c = await connect(); if (db) await c.close(); else db = c; }"),
    "an update of a full slot": getter("if (db) db = await db.reopen();"),
    "a guard that throws": getter("if (db) throw new Error('twice'); db = await connect();"),
    teardown: "let done; export async function close() { if (!done) done = await flush(); }",
    "an environment variable of an imported process":
      'import process from "node:process"; export async function f() { process.env.A ??= await ask(); }',
    "a write by the promise that is stored at once": method(
      "if (this.p) return this.p; const p = this.open().catch(report); this.p = p; return p;",
      "async open() { await a(); this.p = b().catch(report); }",
    ),
    "a slot that every call rewrites": method(
      "if (!this.tag) this.tag = await head(); this.tag = await put(this.tag);",
    ),
    "a check for duplicates": keyed("if (m.has(key)) return log.warn('twice'); m.set(key, await load(key));"),
    "a wrapper that is named for sharing a run":
      "let db; export const get = singleFlight(async () => (db ??= await connect()));",
    "a queue behind an awaited helper": `export class A { get() { return (this.tail = this.tail.then(async () => { await timed(async () => this.#open()); })); }
      async #open() { this.db ??= await connect(); } }`,
    "an environment variable": "export async function f() { process.env.A ??= await ask(); }",
    "a default on the way": `class A { async connect() { this.pool = await open(); if (!this.schema) this.schema = await ask(); } }`,
    "a sibling promise": method(
      "if (this.db) return this.db; if (this.p) return this.p; this.p = this.#open().finally(() => { this.p = null; }); return this.p;",
      "async #open() { return (this.db = await connect()); }",
    ),
    "a deferred": method(`if (this.db) return; if (this.wait) return this.wait.promise; this.wait = new Deferred();
      try { this.db = await connect(); } finally { this.wait.resolve(); this.wait = null; }`),
    "a list of waiters": `let db; const waiters = []; export function get(cb) { if (db) return cb(null, db);
      waiters.push(cb); if (waiters.length > 1) return; connect((err, c) => { db = c; flush(err); }); }`,
    "a getter that shares its run": `import { onceValue } from "eslint-plugin-lazy-init/runtime";
      const open = onceValue(connect); let db; export async function get() { db ??= await open(); }`,
    "a stream's _write":
      "export class S extends Writable { async _write(c, e, done) { this.file ??= await open(); done(); } }",
    "a test's hook": "let db; beforeEach(async () => { db ??= await connect(); });",
    "a helper of this file that shares the run": `const runs = new Map(); let db;
      function join(k, f) { if (!runs.has(k)) runs.set(k, f().finally(() => runs.delete(k))); return runs.get(k); }
      export async function get() { if (db) return db; return join("db", async () => (db = await connect())); }`,
    "a queue": `let db, tail = Promise.resolve();
      export function get() { tail = tail.then(async () => (db ??= await connect())); return tail; }`,
    "async-lock": `import AsyncLock from "async-lock"; const l = new AsyncLock(); let db;
      export const get = () => l.acquire("db", async () => (db ??= await connect()));`,
    "p-limit": `import pLimit from "p-limit"; const one = pLimit(1); let db;
      export const get = () => one(async () => (db ??= await connect()));`,
    "p-queue": `import PQueue from "p-queue"; const q = new PQueue({ concurrency: 1 }); let db;
      export const get = () => q.add(async () => (db ??= await connect()));`,
    "navigator.locks": `let db; export const get = () => navigator.locks.request("db", async () => (db ??= await connect()));`,
    "a function that only the constructor calls":
      "class A { constructor() { this.ready = this.#open(); } async #open() { this.db ??= await connect(); } }",
    "a named task that only a lock runs": `let db; async function open() { if (!db) db = await connect(); }
      export const get = () => mutex.runExclusive(open);`,
    "the kind of an awaited value": method(
      "const c = await this.c; if (typeof c === 'string') return c; this.c = drain(c).catch(report);",
    ),
    "a renewal on both sides": method("const next = this.s ? await clone(this.s) : await dial(); this.s = next;"),
  },
});

test("names the slot, the await, the work and the remedy, at the test", () => {
  const [report] = lint("let db;\nexport async function get() {\n  if (!db) {\n    db = await connect(url);\n  }\n}");
  expect(report).toMatchObject({ messageId: "lateValue", line: 3, column: 7, endColumn: 10 });
  expect(report?.message).toBe(
    "`db` is tested here but set only after the `await` on line 4, so overlapping callers each run `connect()` and the last result overwrites the others. Have overlapping callers share one run. Impact: effect (see `connect()` on line 4).",
  );
});
