import { describeRule } from "./lint.js";

const getter = (body: string) => `let db; export function get(url) { ${body} }`;

describeRule("no-ignored-init-args", {
  reported: {
    slot: {
      "an argument that chooses the kind": getter("if (/*!*/!db) db = url ? remote(url) : local(); return db;"),
      "a field from a factory": "export class A { pool(size) { return (/*!*/this.it ??= createPool(size)); } }",
      "a value whose name only begins with an error's":
        "let errorLog; export function get(file) { return (/*!*/errorLog ??= new Log(file)); }",
      "an argument": getter("return (/*!*/db ??= new Db(url));"),
      "an argument after an early return": getter("if (/*!*/db) return db; db = open({ url }); return db;"),
      "a setting made after creation": getter("if (/*!*/!db) { db = create(); db.defaults.url = url; } return db;"),
      "a constructor that returns the first instance":
        "export class A { constructor(url) { if (/*!*/A.it) return A.it; this.url = url; A.it = this; } }",
      "a derived local": getter("const options = parse(url); if (/*!*/!db) db = open(options); return db;"),
      "a destructured parameter": "let db; export const get = ({ url }) => (/*!*/db ??= open(url));",
      "a promise that is cleared on failure": getter(
        "return (/*!*/db ??= open(url).catch((e) => { db = null; throw e; }));",
      ),
      "a field's getter":
        "export class A { formatter(locale) { return (/*!*/this.f ??= new Intl.NumberFormat(locale)); } }",
      "a key that leaves an argument out":
        "const m = new Map(); export function get(name, size) { if (/*!*/!m.has(name)) m.set(name, new Font(name, size)); return m.get(name); }",
      "a field that its function goes on to use": `export class A {
      money(n, currency) { /*!*/this.f ??= new Intl.NumberFormat("en", { currency }); return this.f.format(n); } }`,
      "a key that leaves out an argument of a call": `const all = new Map(); export function get(name, language) {
      if (/*!*/!all.has(name)) all.set(name, compile(name, language)); return all.get(name); }`,
    },
    once: {
      once: 'import once from "once"; export const get = /*!*/once((url) => open(url));',
    },
    memoize: {
      memoize: 'import { memoize } from "underscore"; export const get = /*!*/memoize((a, b) => a + b);',
    },
  },
  silent: {
    "a latch": "let seen = false; export const from = (item) => seen || (seen = matches(item));",
    "an HTTP agent": "let auth; export function get(httpAgent) { if (!auth) auth = new Auth(httpAgent); return auth; }",
    "a guard that emits a warning": `let one; export function get(client) { if (!one) one = new Util(client); else client.emit("warn", "twice"); return one; }`,
    "a logger": `let binding; export function get(logger) { return (binding ??= new Binding(logger)); }`,
    "a signal": "let all; export function get(abortSignal) { return (all ??= new Feed(abortSignal)); }",
    "the first match of a search": "let found; export function note(node) { found ??= describe(node); }",
    "the first error": "const state = {}; export function fail(cause) { state.error ||= wrap(cause); }",
    "the head of a queue":
      "let head, tail; export function push(value) { const link = { value }; tail = head ? (tail.next = link) : (head = link); }",
    "a key":
      "const m = new Map(); export function get(url) { if (!m.has(url)) m.set(url, open(url)); return m.get(url); }",
    "a key that is made from the arguments":
      "const m = {}; export function get(a, b) { const k = a + b; return (m[k] ??= open(a, b)); }",
    "a run that is shared only while it lasts":
      "let db; export const get = (options) => (db ??= open(options).finally(() => { db = null; }));",
    "a key that is built in steps":
      "const m = {}; export function get(a, b) { const k = [a]; k.push(b); return (m[k] ??= new Db(a, b)); }",
    "a comparison": getter("if (db && db.url !== url) throw new Error('other'); return (db ??= open(url));"),
    "an argument that is handed on": getter("db ??= open(url); db.use(url); return db;"),
    "a function that only sets up": getter("if (db) return; db = open(url);"),
    "a first value kept as it is": getter("return (db ??= url);"),
    "a private getter with one argument": "let db; const get = (url) => (db ??= open(url)); get(URL); get(URL);",
    "a context that a field is made from":
      "export class A { type(context) { return (this.t ??= context.resolve(this)); } }",
    "memoize with a resolver":
      'import _ from "lodash"; export const get = _.memoize((a, b) => a + b, (a, b) => `${a}/${b}`);',
    "once around a callback": 'import once from "once"; export function f(cb) { s.on("end", once((e) => cb(e))); }',
  },
});
