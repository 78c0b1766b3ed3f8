import { describe, expect, test } from "vitest";
import { fixText } from "../../../codemods/engine/fix.js";
import { rulesOf } from "../../../rules/catalogue.js";
import type { Reason } from "../../../rules/fixes/text/reasons.js";
import { RUNTIME } from "./execute.js";

const fix = (code: string, allowUnsafe: boolean) =>
  fixText(code, {
    rules: {
      ...rulesOf("strict"),
      "prefer-injection": { level: "off" },
      "require-private-constructor": { level: "off" },
    },
    filename: /: [A-Z]|<\w>/.test(code) ? "a.ts" : "a.mjs",
    allowUnsafe,
    runtime: { specifier: RUNTIME, hasSingleFlight: true },
    isReachedFromOutside: () => false,
  });

const getter = (body: string, rest = "") => `export let db; export async function get(options) { ${body} } ${rest}`;

const lodash = (code: string) => `import { memoize, once } from "lodash"; ${code}`;

const left: Partial<Record<Reason, Record<string, string>>> = {
  "depends-on-caller": {
    "a wrapper that names a type of its function": lodash(
      "export function parse<T>(s: string): T { return memoize((x: string): T => JSON.parse(x))(s); }",
    ),
    "a wrapped function that reads `arguments`": lodash(
      "async function load() { return fetch(arguments[0]); } export const get = memoize(load);",
    ),
    "a run that ends with what every caller does": getter(
      "let out; if (db) { out = await db.rebuild(); } else { db = await open(); out = await db.rebuild(); } return out;",
    ),
    "an answer made from an argument": `let host; export function url(page) { if (host) return Promise.resolve(host + page);
      return new Promise((resolve) => listen((made) => { host = made; resolve(made + page); })); }`,
    "an executor that works for each caller": `let ids; export function next() { return new Promise((resolve, reject) => { if (ids) return resolve(ids.next());
      open().then((made) => { ids = made; resolve(made.next()); }, reject); }); }`,
    "a run that sets a component's state": `let cache; export function useData() { const [data, setData] = useState(cache);
      useEffect(() => { if (cache) return; load().then((v) => { cache = v; setData(v); }); }, []); return data; }`,
    "a run that answers its own request":
      "export let db; export async function route(res) { if (!db) { try { db = await open(); } catch { res.end(); return; } } }",
    "calls of one batch with arguments of their own": `export function audit() { let all;
      async function expand(names) { if (all) return all; all = await look(names); return all; }
      return Promise.all([expand([]), expand(["root"])]); }`,
    "a caller with rows of its own": getter("if (!db) { db = await create(options); return; } db.add(options);"),
    "a value that is for one language at a time": getter(
      "if (!db || db.language !== wanted) db = await open(wanted); return db;",
      "export let wanted;",
    ),
    "a filter that bypasses the cache": getter(
      "if (db && !options.where) return db; return (db = await count(options));",
    ),
  },
  "may-reenter": {
    "a retry through the getter": getter(
      "if (db) return db; try { db = await open(); } catch { return get(); } return db;",
    ),
    "a singleton that is handed to plugins":
      "let app; export function get() { if (!app) { app = new App(); for (const plugin of plugins) plugin.apply(app); } return app; }",
    "a singleton that is announced":
      "let app; export function get() { if (!app) { app = new App(); bus.emit('ready'); } return app; }",
    "a singleton whose listeners are called":
      "let app; export function get() { if (!app) { app = new App(); waiting.forEach((each) => each()); } return app; }",
    "a singleton whose helper calls listeners": `let app; export function get() { if (!app) { app = new App(); announce(); } return app; }
      function announce() { for (const each of waiting) each(); }`,
    "a flag that is raised before listeners are called":
      "let ready = false, db; export function get() { if (!ready) { ready = true; db = open(); for (const each of waiting) each(); } return db; }",
    "a stored value that the caller's task gets":
      "export let db; export async function use(task) { if (db) return; db = await open(); await task(db); }",
    "a stored value whose hooks are awaited": getter(
      "if (!db) { db = await open(); for (const hook of hooks) await hook(db); } return db;",
    ),
    "a singleton that its set-up fills":
      "let all; export function get() { if (!all) { all = []; add(); } return all; } function add() { get().push(1); }",
  },
  "reset-during-run": {
    "a clear that cannot see the run's name": `const jobs = new Map(); export const stop = () => jobs.clear();
      export async function add(id) { if (jobs.has(id)) return jobs.get(id);
        try { const job = fetch(id); jobs.set(id, job); await job; } finally { jobs.delete(id); } }`,
  },
  "no-place": {
    "a key that changes before the write":
      "const m = new Map(); export async function get(k) { if (m.has(k)) return m.get(k); k = k.trim(); const v = await load(k); m.set(k, v); return v; }",
    "a key that other code changes":
      "let lang; const t = {}; export const use = (l) => { lang = l; }; export async function get() { t[lang] ??= await load(lang); }",
  },
  "falsy-means-empty": {
    "a number that starts as zero": "export class A { n = 0; size() { return (this.n ||= count().length); } }",
    "a number that is reset to zero":
      "export class A { add() { this.n = 0; } size() { return (this.n ||= count().length); } }",
    "a boolean that is reset to false":
      "export class A { drop() { this.ok = false; } can() { return (this.ok ||= roles().includes('root')); } }",
    "a parameter property that starts as zero":
      "export class A { constructor(private n: number = 0) {} size(all: Row[] = rows): number { return (this.n ||= count().length); } }",
    "a table of zeros":
      "const memo = new Array(9).fill(0); export function size(i) { return (memo[i] ||= read(i).length); }",
    "a typed array": "const memo = new Int32Array(9); export function size(i) { return (memo[i] ||= read(i).length); }",
    "a holder that is replaced":
      "export let state = {}; export const drop = () => { state = { n: 0 }; }; export const size = () => (state.n ||= count().length);",
  },
  "per-subclass": {
    "new this()": "export class A { static get() { return (this.it ??= new this()); } }",
  },
  "callback-style": {
    "a jQuery promise":
      "let all; export function get() { if (all) return $.when(all); return $.getJSON(url).then((v) => (all = v)); }",
    "an error-first callback":
      "let db; export function get(cb) { if (db) return cb(null, db); open((err, v) => { db = v; cb(err, v); }); }",
  },
  "not-awaited": {
    "a helper that drops its promise": getter(
      "if (!db) start(); paint(db);",
      "function start() { open().then((made) => { db = made; }); }",
    ),
    "work that is started after an await": getter(
      "if (!db) { await login(); start(); } paint(db);",
      "async function start() { db = await open(); }",
    ),
  },
  "async-store": {
    "a remote cache": `export class A { async get(key) { const hit = await this.cache.get(key); if (hit) return hit;
      const made = await load(key); await this.cache.set(key, made); return made; } }`,
  },
  "read-elsewhere": {
    "an exported variable": "export let db; export const get = () => (db ??= new Db());",
  },
  "may-be-empty": {
    "a swallowed failure": "let db; export function get() { if (!db) { try { db = new Db(); } catch {} } return db; }",
  },
  "private-access": {
    "a private constructor":
      "let it: A | undefined; export class A { private constructor() {} static get(): A { return (it ??= new A()); } }",
  },
  "needs-judgement": {
    "a frozen export that the file assigns":
      "let db; function start() { db ??= open(); } module.exports = { db, start, stub(fake) { this.db = fake; } };",
    "a wrapper of a variable that is set later": lodash(
      "let find; export const use = (f) => { find = f; }; export const get = (k) => memoize(find)(k);",
    ),
    "a wrapper of a member that is set later": lodash(
      "const app = {}; export function warn() { once(app.log.warn)(); }",
    ),
    "a getter that reads its promise after catching its failure":
      "let ready; export async function get() { ready ||= fetch(url); try { await ready; } catch {} return ready.then(up, down); }",
  },
  "used-before-declared": {
    "a var below a return":
      "export function Service() { const api = { get }; return api; var db; function get() { return (db ??= new Db()); } }",
    "a var below an export and a require":
      "exports.get = get; require('./plugin'); var db; function get() { return (db ??= new Db()); }",
    "a wrapper whose function is called above it": lodash(
      "export const first = banner(); function banner() { return once(show)(); }",
    ),
    "a wrapper of a class further down": lodash(
      "export function boot() { once(Metrics.start)(); } class Metrics { static start() {} }",
    ),
    "a var below its first use": "get(); var db; export function get() { return (db ??= new Db()); }",
  },
  "unknown-type": {
    "a run that relies on an earlier test": `let db: Db | undefined; export function get(): Db {
      if (!process.env.URL) throw new Error("no URL"); return (db ??= new Db(process.env.URL)); }`,
    "a type of the getter's own":
      "let it: Box | undefined; export function get<T>(): Box { return (it ??= new Box<T>()); }",
  },
  "cannot-be-emptied": {
    "a promise that others rely on":
      "export let p: Promise<Db>; export function get(): Promise<Db> { return (p ??= open()); }",
  },
  "suppressed-line": {
    "@ts-expect-error": getter("if (!db) {\n// @ts-expect-error\ndb = await open(1);\n}"),
  },
  "tangled-flow": {
    "a hit that gives something else than the slot": getter("return db ? ro : (db = await open());", "const ro = {};"),
    "a key that the turns of a loop share":
      "const t = {}; export function all(names) { for (var i = 0; i < names.length; i++) { var k = names[i]; if (!t[k]) t[k] = fetch(k); } return Promise.all(names.map((n) => t[n])); }",
    "a key that changes before the failure":
      "const m = new Map(); export function get(k) { let p = m.get(k); if (!p) m.set(k, (p = fetch(k))); k = k.trim(); log(k); return p; }",
    "a singleton taken by destructuring":
      "let db; export function get() { if (!db) ({ db } = createAll()); return db; }",
    "a yield within the run":
      "export let db; export async function* rows() { if (!db) { yield 0; db = await open(); } }",
    "a semicolon that belongs to the next line": getter(
      "db ??= await open()\nreturn db\n",
      "export function reset() {\ndb = null\n;[1].forEach(log)\n}",
    ),
  },
};

test("two callback-style guards of one slot are both left as such", () => {
  const guard = (name: string) =>
    `export function ${name}(cb) { if (db) return cb(null, db); open((err, v) => { db = v; cb(err, v); }); }`;
  expect(fix(`let db; ${guard("read")} ${guard("write")}`, true).remaining).toMatchObject([
    { reason: "callback-style" },
    { reason: "callback-style" },
  ]);
});

describe.each(Object.entries(left))("%s", (reason, examples) => {
  test.each(Object.entries(examples))("leaves %s", (_, code) => {
    expect(fix(code, true)).toMatchObject({ text: code, remaining: [{ kind: "left", reason }] });
  });
});

test.each(
  Object.entries({
    "a result that may be empty": "let el; export function width() { el ??= query('#app'); return el.width; }",
    "a cast result": "let el: El | null = null; export function get(): El { return (el ??= query('#app') as El); }",
    "set-up after the store":
      "let app; export function get() { if (!app) { app = new App(); install(app); } return app; }",
    "a flag before a function that is handed in":
      "export function guard(fn) { let invoked = false, result; return async () => { if (!invoked) { invoked = true; result = await fn(); } return result; }; }",
    "an event whose listener may call the reset": getter(
      "if (!db) db = await login(); return db;",
      "bus.on('login', () => { db = null; }); async function login() { const made = await open(); bus.emit('login'); return made; }",
    ),
    "a table of an object that is restored from JSON": `export class A { t = {}; async get(k) { this.t[k] ??= await load(k); return this.t[k]; }
      static from(json) { return Object.assign(new A(), JSON.parse(json)); } }`,
    "a wrapper of a function of the module": lodash(
      "function show() {} export function banner() { return once(show)(); }",
    ),
    "a forced run": getter("if (!db || options.force) db = await open(); return db;"),
    "a result that the next close() would close": getter(
      "return (db ??= await open());",
      "export function close() { db?.end(); db = null; }",
    ),
    "a reset that takes the value": getter(
      "return (db ??= await open());",
      "export function flush() { const old = db; db = null; finish(old); }",
    ),
    "a hook that may call the reset": getter(
      "if (!db) { await options.before.run(); db = await open(); } return db;",
      "export function drop() { db = null; }",
    ),
    "a cache that the caller may skip": getter("if (options.useCache && db) return db; db = await open(); return db;"),
    "a handler that may retry": getter(
      "if (db) return db; try { db = await open(); } catch { await hooks.onError(); } return db;",
    ),
  }),
)("%s is rewritten only with --unsafe", (_, code) => {
  expect(fix(code, false)).toMatchObject({ text: code, remaining: [{ kind: "unsafe" }] });
  expect(fix(code, true)).toMatchObject({ fixed: 1, remaining: [] });
});
