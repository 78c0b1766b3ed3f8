import { expect, test } from "vitest";
import { describeRule, reportsOn } from "../../lint.js";

const getter = (body: string, rest = "") => `let p; export async function get(key) { ${body} } ${rest}`;
const kept = (rest: string) => getter("return (/*!*/p ??= connect().then(check));", rest);
const byHand = (executor: string) => getter(`return (/*!*/p ??= new Promise(${executor}));`);

describeRule("no-cached-rejection", {
  reported: {
    "never-cleared": {
      "a finally of another promise": kept(
        "export async function drain() { const db = await get(); return db.flush().finally(() => { p = null; }); }",
      ),
      "a catch of other work": kept("export async function ping() { try { await send(); } catch { p = null; } }"),
      "a finally of the teardown": kept(
        "export async function close() { try { (await p).end(); } finally { p = null; } }",
      ),
      "a listener that only a success adds": getter(
        "return (/*!*/p ??= connect().then((c) => { c.on('close', () => { p = null; }); return c; }));",
      ),
      "an import on one branch only": getter(
        "if (/*!*/!p) { if (bundled) p = import('a'); else p = fetch(u); } return p;",
      ),
      "a promise on one branch only": getter("if (/*!*/!p) p = lazy ? make() : Promise.resolve(given); return p;"),
      "a call that is named as an attempt": getter("await (/*!*/p ??= driver.tryConnect());"),
      "a cache that is bounded by size alone":
        "const c = new LRU({ max: 9 }); export function f(k) { if (/*!*/!c.has(k)) c.set(k, fetch(k)); return c.get(k); }",
      "a promise that only a catch shows":
        "let t; export function get() { if (/*!*/!t) { t = ask(); t.catch(log); } return t; }",
      "a promise that only another method shows":
        "export class A { start() { if (/*!*/!this.r) this.r = boot(); } async use() { await this.r; } }",
      "a promise that only a caller shows":
        "let t; function get() { return (/*!*/t ??= ask()); } export const use = () => get().then(show);",
      "a helper that passes a promise on": getter("await (/*!*/p ??= ask());", "function ask() { return api.get(u); }"),
      "a further condition on the run": getter("if (/*!*/!p && isEnabled()) p = fetch(u); return p;"),
      "a test that awaits the promise": getter(
        "await lock.acquire(); if (/*!*/reuse && (await p)) return; p = fetch(u); await p;",
      ),
      "a deferred that is rejected":
        getter(`if (/*!*/p) return p; const { promise, resolve, reject } = Promise.withResolvers();
        p = promise; load().then(resolve, reject); return promise;`),
      "a promise that every caller awaits":
        "let t; function get() { return (/*!*/t ??= make()); } export async function use() { show(await get()); }",
      "a promise in a record": `const c = new Map(); export function f(k) { const hit = c.get(k);
        if (/*!*/hit) return hit.result; const result = fetch(k); c.set(k, { result, k }); return result; }`,
      "a promise that is stored under a lock": getter(
        "return mutex.run(async () => { if (/*!*/!p) { await a(); p = fetch(u); } return p; });",
      ),
    },
    "kept-until-expiry": {
      "a timer, behind a test of the caller's arguments": `const all = new Map(); export function get(k, method) {
        if (/*!*/method === "get" && all.has(k)) return all.get(k); const p = fetch(k); all.set(k, p); setTimeout(() => all.delete(k), 60_000); return p; }`,
      "a timer": getter("if (/*!*/!p) { p = fetch(u); setTimeout(() => { p = null; }, 10 * 60_000); } return p;"),
      "a deadline that is set at the start": `let until; ${getter(
        "if (/*!*/!p || Date.now() > until) { p = fetch(u); until = Date.now() + 60_000; } return p;",
      )}`,
      "a deadline in a record": `const c = new Map(); export function f(k) { const hit = c.get(k);
        if (/*!*/hit && hit.until > Date.now()) return hit.promise;
        const promise = fetch(k); c.set(k, { promise, until: Date.now() + TTL }); return promise; }`,
    },
    "never-settles": {
      "a then with no way to reject": byHand("(resolve) => { fetch(u).then((r) => resolve(r)); }"),
      "a deferred": getter(
        "if (/*!*/p) return p; let done; p = new Promise((r) => { done = r; }); await load(); done();",
      ),
      "an async executor": byHand(
        "async (resolve, reject) => { const r = await fetch(u); r.ok ? resolve(r) : reject(r); }",
      ),
      "a handler for success alone": byHand("(resolve) => { const tag = script(); tag.onload = resolve; add(tag); }"),
    },
    "awaited-before-retry": {
      "a wait before the test": getter("if (p) await /*!*/p; if (!isOnDisk()) { p = fetch(u); await p; }"),
    },
  },
  silent: {
    "a caller's catch": kept("export async function use() { try { await get(); } catch (e) { p = null; throw e; } }"),
    "a caller's catch on a copy": kept("export function use() { const run = get(); run.catch(() => { p = null; }); }"),
    "a caller's catch that goes through another object": `export class A {
      async play() { try { await this.start(); } catch (e) { this.arm.park(); throw e; } }
      async start() { await (this.p ??= connect()); } forget() { this.p = null; } }
      export class Arm { park() { this.deck.forget(); } }`,
    "a back-off after a failure": getter(
      "return (p ??= fetch(u).catch((e) => { setTimeout(() => { p = null; }, 60_000); throw e; }));",
    ),
    "a deadline that only a success sets": `let until = 0; ${getter(
      "if (!p || Date.now() > until) p = fetch(u).then((r) => { until = Date.now() + 60_000; return r; }); return p;",
    )}`,
    "a key that a failure forgets": `let last; ${getter(
      "if (!p || last !== key) { last = key; p = fetch(key).catch((e) => { last = null; throw e; }); } return p;",
    )}`,
    "a record whose field is cleared": `const c = new Map(); export function f(k) { let e = c.get(k);
      if (!e) { e = { promise: fetch(k) }; c.set(k, e); e.promise.catch(() => { e.promise = null; }); } return e.promise; }`,
    "a digest": getter("await (p ??= crypto.subtle.digest('SHA-256', data));"),
    "an executor that catches": byHand("(resolve) => { fetch(u).then(resolve).catch(() => resolve(null)); }"),
    "an executor with a timeout": byHand("(resolve) => { fetch(u).then(resolve); setTimeout(resolve, 900); }"),
    "an event of the page": byHand("(resolve) => { window.addEventListener('load', resolve); }"),
    "a wait before the test, with a clear": getter(
      "if (p) await p; if (!isOnDisk()) { p = fetch(u); try { await p; } finally { p = null; } }",
    ),
    "a plain value in an asynchronous store": `export class A { async f(k) { await lock.acquire();
      const at = await this.s.get(k); if (!at) await this.s.set(k, stamp()); } }`,
    "an asynchronous store":
      "export class A { async f(k) { const old = await this.s.get(k); if (old !== k) await this.s.set(k, hash(k)); } }",
  },
});

const token = (reset: string) => `export class A {
  async get() { if (this.token) return this.token;
    return (/*!*/this.p ??= (async () => { try { const r = await fetch(u); if (!r.ok) throw new Error(); this.token = r; }
      finally { this.p = null; } })()); }
  ${reset} }`;

const twoSlots = (drop: string) => `export class A { async get() { if (this.db) return this.db;
  /*!*/this.p ??= open().catch(report); return (this.db = await this.p); }
  async close() { await this.p; this.db = null; ${drop} } }`;

describeRule("no-racy-reset", {
  reported: {
    "stale-write": {
      "a test of the result alone": token("signOut() { this.token = null; }"),
      "a setter that may be given nothing": token("setToken(token: string | undefined) { this.token = token; }"),
    },
    "half-reset": { "a close that leaves the promise": twoSlots("") },
    "replaced-run": {
      "an expiry": `const c = new Map(); export function f(k) { const hit = c.get(k);
        if (/*!*/hit && Date.now() - hit.at < 100) return hit.price;
        const price = ask(); price.catch(() => c.delete(k)); c.set(k, { at: Date.now(), price }); return price; }`,
    },
  },
  silent: {
    "a close that drops both": twoSlots("this.p = null;"),
    "a setter that is always given a value": token("setToken(token: string) { this.token = token; }"),
    "a reset whose only caller waits": token(
      "async stop() { await this.p; this.#drop(); } #drop() { this.token = null; }",
    ),
    "a reset that looks for the run's result": token(
      "dropped(token) { if (this.token === token) { this.token = null; this.p = null; } }",
    ),
    "the function that defines the getter": `export function setUp() { const own = this; own.p = null; own.value = null;
      own.open = () => (own.p ??= connect().then((v) => { own.value = v; }).catch(report)); }`,
  },
});

const booting = (init: string) => `export class A { constructor() { this.ready = this.init(); }
  async init() { ${init} } async query() { await /*!*/this.ready; return this.db.run(); } }`;

describeRule("no-reentrant-init", {
  reported: {
    deadlock: {
      "a set-up that awaits a method that awaits it": booting("this.db = await open(); await this.query();"),
    },
    recursion: {
      "a subclass's constructor": `class Base { static shared() { if (/*!*/!this.made) this.made = new this(); return this.made; } }
        export class Own extends Base { constructor() { super(); Own.shared(); } }`,
    },
  },
  silent: {
    "a call before the promise is stored": booting("await this.query();"),
    "a call that the set-up does not wait for": booting("this.db = await open(); void this.query();"),
    "a subclass that asks another": `class Base { static shared() { if (!this.made) this.made = new this(); return this.made; } }
      class Log extends Base {} export class Own extends Base { constructor() { super(); Log.shared(); } }`,
    "a run that empties the slot first": `let next; export function kick() { if (next) return next;
      next = sleep(5).then(() => { next = undefined; return kick(); }); return next; }`,
    "a method that is lent another this": `export class A { static get all() { return (A.made ??= A.build()); }
      static add() { this.all.push(1); } static build() { const draft = { all: [] }; A.add.call(draft); return draft.all; } }`,
  },
});

test("a failure that the guard awaits never gets to expire", () => {
  const code = `let p; export async function get() { const last = await p; if (!last || Date.now() > last.expiresAt) p = fetch(u); return p; }`;
  expect(reportsOn(code).filter(({ rule }) => rule === "no-cached-rejection")).toMatchObject([
    { messageId: "never-cleared" },
  ]);
});
