import { describeRule } from "./lint.js";

const getter = (body: string) => `let p: Promise<Db> | undefined; export async function get() { ${body} }`;

describeRule("no-cached-rejection", {
  reported: {
    wrapper: {
      "a wrapper that a factory returns":
        'import memoize from "memoizee"; export function reader(api) { return /*!*/memoize(async (id) => await api.load(id)); }',
      "a wrapper whose result is awaited":
        'import once from "lodash/once"; const getDb = /*!*/once(() => connect()); export async function all() { return (await getDb()).rows; }',
      once: 'import { once } from "ramda"; export const get = /*!*/once(async () => connect());',
      memoize: 'import memoize from "lodash/memoize"; export const get = /*!*/memoize((k) => fetch(k));',
      "memoize-one":
        'import one from "memoize-one"; export const get = /*!*/one(async (k) => (await fetch(k)).json());',
    },
    "never-cleared": {
      "a failure that only a forced call gets past":
        "let p; export function get(force) { if (/*!*/force || !p) p = fetch(url); return p; }",
      "a chain that returns a rejection": `const load = () => pause().then((ok) => (ok ? 1 : Promise.reject(new Error()))), pause = () => sleep(1);
      let p; export const get = () => (/*!*/p ??= load());`,
      "a declared promise": getter("return (/*!*/p ??= connect());"),
      "a promise that is awaited":
        "let p; export async function f() { /*!*/p ??= connect(); return (await p).query(); }",
      "a promise by its name": "let dbPromise; export const get = () => (/*!*/dbPromise ??= connect());",
      "a handler that throws again": getter("return (/*!*/p ??= connect().catch((e) => { log(e); throw e; }));"),
      "a handler that rejects again": getter("return (/*!*/p ??= connect().catch((e) => Promise.reject(e)));"),
      "an executor that rejects": getter(
        "return (/*!*/p ??= new Promise((ok, fail) => s.on('open', ok).on('error', fail)));",
      ),
      "a reset that no failure calls": `${getter("return (/*!*/p ??= connect());")} export function reset() { p = undefined; }`,
      "a promise beside a flag":
        "let started, run; export function f() { if (/*!*/!started) { started = true; run = fetch(url); } return run; }",
      "work after an import": getter("return (/*!*/p ??= import('shiki').then((m) => m.createHighlighter()));"),
      "a table": "const t = {}; export const get = (k) => (/*!*/t[k] ??= fetch(k));",
    },
    "cleared-on-success": {
      "a clear on success": getter("return (/*!*/p ??= connect().then((db) => { p = undefined; return db; }));"),
      "a clear after a bare await": getter("/*!*/p ??= connect(); const db = await p; p = undefined; return db;"),
    },
  },
  silent: {
    "an entry whose look-up has retries of its own":
      "const tags = {}; export function list(k) { return (tags[k] ??= retry(() => read(k)).then(pick)); }",
    "the outcome of a result written as a constructor function":
      "function Result() {} Result.prototype.outcome = function () { return (this.p ??= new Promise((ok, fail) => this.on(ok, fail))); };",
    "the start of a transaction": `export class SqlTransaction { run() { return (this.started ??= fetch(u)); } }`,
    "the begin of a transaction": `export async function send(q) { if (!this.ready) this.ready = this.begin().then(() => true); await this.ready; return run(q); }`,
    "a clear after a pause":
      "let next; export const save = () => (next ??= sleep(5).then(() => { next = undefined; return persist(); }));",
    "a clear in .catch": getter("return (p ??= connect().catch((e) => { p = undefined; throw e; }));"),
    "a clear in .finally": getter("return (p ??= connect().finally(() => { p = undefined; }));"),
    "a clear in then's second argument": getter(
      "return (p ??= connect().then(use, (e) => { p = undefined; throw e; }));",
    ),
    "a clear by name": `${getter("p ??= connect(); p.catch(forget); return p;")} function forget() { p = undefined; }`,
    "a clear in catch": getter("try { return await (p ??= connect()); } catch (e) { p = undefined; throw e; }"),
    "a clear by a timer": getter("if (!p) { p = connect(); setTimeout(() => { p = undefined; }, 50); } return p;"),
    "a fallback": getter("return (p ??= connect().catch(() => offline));"),
    "an initialiser that catches": getter(
      "return (p ??= (async () => { try { return await connect(); } catch { return offline; } })());",
    ),
    "the tail of a queue": getter("if (p) p = p.then(connect); else p = connect(); return p;"),
    "a deferred":
      "let promiseResolvers; export const get = () => (promiseResolvers ??= Promise.withResolvers()).promise;",
    "a stored outcome":
      "class D { get() { return (this.p ??= (async () => { if (this.failed) throw this.error; })()); } }",
    "a response's body": getter("return (p ??= response.text());"),
    "an import": getter("return (p ??= import('db').then((m) => m.default));"),
    teardown: "let p; export async function close() { await (p ??= flush()); }",
    "an expiring entry": getter("if (!p || Date.now() > expiry) p = connect(); return p;"),
    "a cache with its own policy":
      "const c = new LRU({ ttl: 900 }); export function f(k) { if (!c.has(k)) c.set(k, fetch(k)); return c.get(k); }",
    "p-memoize": 'import pMemoize from "p-memoize"; export const get = pMemoize((k) => fetch(k));',
    onceValue:
      'import { onceValue } from "eslint-plugin-lazy-init/runtime"; export const get = onceValue(() => fetch(url));',
  },
});
