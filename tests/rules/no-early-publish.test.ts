import { describeRule } from "./lint.js";

const getter = (body: string) => `let db; export async function get() { ${body} }`;

describeRule("no-early-publish", {
  reported: {
    earlyValue: {
      "a value whose set-up calls back": `let db; export const get = () => new Promise((resolve, reject) => { if (/*!*/db) return resolve(db);
      db = new Db(); db.exec(schema, (error) => (error ? reject(error) : resolve(db))); });`,
      "a table that a method of any name fills": `class Words { async #read() { this.table.set("a", await load()); }
      async look(word) { if (/*!*/!this.table) { this.table = new Map(); await this.#read(); } return this.table.get(word); } }`,
      "any method that an init helper awaits, although a failure starts again": `export class Feed {
        async init() { if (/*!*/this.reader) return; await this.#doInit(); }
        async #doInit() { this.reader = new Reader(); await this.reader.join(); this.reader.read().catch(() => this.#again()); }
        async #again() { this.reader = undefined; await this.init(); } }`,
      "a method awaited after the store": getter("if (/*!*/!db) { db = new Db(); await db.connect(); } return db;"),
      "the same after an early return": getter("if (/*!*/db) return db; db = create(); await db.connect(); return db;"),
      "a set-up function": getter("if (/*!*/!db) { db = new Db(); await migrate(db); } return db;"),
      "a set-up through a local": getter(
        "if (/*!*/!db) { const own = new Db(); db = own; await own.open(); } return db;",
      ),
      "a container filled afterwards": getter(
        "if (/*!*/!db) { db = new Map(); for (const r of await scan()) db.set(r.id, r); } return db;",
      ),
      "a property filled afterwards": getter("if (/*!*/!db) { db = {}; db.rows = await scan(); } return db;"),
      "a set-up in a helper": `export class A { async get() { if (/*!*/!this.db) { this.db = new Db(); await this.setUp(); } return this.db; }
      async setUp() { await this.db.migrate(); } }`,
      "a returned chain":
        "let db; export function get() { if (/*!*/db) return Promise.resolve(db); db = new Db(); return db.open().then(() => db); }",
      "an entry":
        "const m = new Map(); export async function get(k) { if (/*!*/!m.has(k)) { const c = new C(k); m.set(k, c); await c.open(); } return m.get(k); }",
      "a table filled from a stream": `let all; export async function get(k) {
      if (/*!*/!all) { all = new Map(); for await (const row of rows()) all.set(row.id, row); } return all.get(k); }`,
    },
  },
  silent: {
    "a deferred whose promise later callers get": `let deferred; export async function get() { if (deferred) return deferred.promise; deferred = Promise.withResolvers();
      try { const db = await open(); deferred.resolve(db); return db; } catch (error) { deferred.reject(error); deferred = undefined; throw error; } }`,
    "a store after the set-up, behind a lock": `import { Mutex } from "async-mutex"; const lock = new Mutex(); let db;
      export const get = () => lock.runExclusive(async () => { if (!db) { db = new Db(); await db.open(); } return db; });`,
    "a second call that only warns": getter("if (db) { log.warn('twice'); return; } db = new Db(); await db.open();"),
    "a use after the block": getter("db ??= new Db(); await db.query();"),
    "a readiness that every caller awaits": getter(
      "if (!db) { db = new Db(); await db.open(); } await db.ready; return db;",
    ),
    "an unrelated await": getter("if (!db) { db = new Db(); await audit('made'); } return db;"),
    "a recursive walk": `const nodes = new Map(); export async function load(k) { if (nodes.has(k)) return nodes.get(k);
      const n = new Node(k); nodes.set(k, n); await n.fill(await load(parent(k))); return n; }`,
    "a subscription that is read to its end": `let sub; export async function run() {
      if (sub) return; sub = subscribe(); for await (const message of sub) handle(message); }`,
  },
});
