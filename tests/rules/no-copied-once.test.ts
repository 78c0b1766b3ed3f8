import { describeRule } from "./lint.js";

const lazy = "let v; const holder = { id: 1, get value() { return (v ??= make()); } };";
const context = "interface Ctx { pool?: Pool } function poolOf(c: Ctx) { return (c.pool ??= openPool()); }";
const variable = "let db; function start() { if (!db) db = open(); }";

describeRule("no-copied-once", {
  reported: {
    frozen: {
      "a value that only a later event fills": `export function make() { let db; function open() { db ??= connect(); }
      bus.on("wake", () => { open(); }); return { /*!*/db, open }; }`,
      "module.exports": `${variable} module.exports = { /*!*/db, start };`,
      "exports.name": `${variable} exports.db = /*!*/db; exports.start = start;`,
      "a default export": `${variable} export default { /*!*/db, start };`,
      "a factory's result": `export function make() { ${variable} return { /*!*/db, start }; }`,
      "an object that is exported by its name": `${variable} const api = { /*!*/db, start }; export default api;`,
    },
    forced: {
      "a spread of a lazy getter": `${lazy} export const copy = { /*!*/...holder };`,
      "a rest pattern": `${lazy} export const { id, /*!*/...rest } = holder;`,
      "Object.assign": `${lazy} /*!*/Object.assign(target, holder);`,
      "a JSON round trip": `${lazy} /*!*/JSON.parse(JSON.stringify(holder));`,
      "a getter over a once wrapper": `import once from "once"; const load = once(read);
      const holder = { get value() { return load(); } }; export const copy = { /*!*/...holder };`,
    },
    duplicated: {
      "a typed holder": `${context} export const fork = (c: Ctx) => ({ /*!*/...c });`,
      "a module's holder":
        "const state = {}; export const get = () => (state.db ??= open()); export const fork = () => /*!*/structuredClone(state);",
      "a slot that its function goes on to use": `interface Log { out?: Out }
      export function write(log: Log) { log.out ??= open(); log.out.add(1); } export const child = (log: Log) => ({ /*!*/...log });`,
      "a clone that keeps its prototype": `export class Q { sql() { return (this.text ??= compile(this)); }
      clone() { return /*!*/Object.assign(Object.create(Q.prototype), this); } }`,
      "a slot that the object's own method fills": `const base = { agent: null, get() { return (this.agent ??= { socket: dial() }); } };
      export const fork = () => ({ /*!*/...base });`,
    },
    "in-flight": {
      "an instance with a run under way": `export class A { ready() { return (this.p ??= this.load().catch(report)); }
      clone() { return /*!*/Object.assign(new A(), this); } }`,
    },
    "once-object": {
      "a once object of the runtime": `import { Once } from "eslint-plugin-lazy-init/runtime";
      const once = new Once(); export const copy = { /*!*/...once };`,
    },
    "flag-only": {
      "a flag whose result JSON drops": `interface Sheet { ready: boolean; at?: Map<string, number> }
      export function find(s: Sheet) { if (!s.ready) { s.at = new Map(); s.ready = true; } }
      export const copy = (s: Sheet) => /*!*/JSON.parse(JSON.stringify(s));`,
    },
  },
  silent: {
    "a copy of a variable that the getter names itself":
      "let state = {}; export function all() { return (state.list ??= read()); } export function start() { open({ ...state }); }",
    "a list that an earlier call's option has filled": `export function build(text) { let notes;
      const out = compile(text, { logger: { warn(note) { notes ??= []; notes.push(note); } } }); return { notes, out }; }`,
    "a value that an earlier visitor has filled": `export function scan(tree) { let found; function note(node) { found ??= describe(node); }
      tree.eachChild((node) => { note(node); }); return { found, tree }; }`,
    "a field that a guard only validates": `export class A { run() { if (this.data.acl && this.data.acl.open) throw new Error("no");
      this.data.acl = fetch(url).then(read); return this.data.acl; } copy() { return structuredClone(this.data); } }`,
    "a getter that is left out": `${lazy} export const { value, ...rest } = holder;`,
    "a plain getter": "const holder = { get now() { return Date.now(); } }; export const copy = { ...holder };",
    "a slot that the copy replaces": `${context} export const fork = (c: Ctx) => ({ ...c, pool: undefined });`,
    "a slot that is filled first": `${context} export function fork(c: Ctx) { poolOf(c); return { ...c }; }`,
    "a default":
      "interface O { n?: number } function f(o: O) { return (o.n ??= 5); } export const g = (o: O) => ({ ...o });",
    "a mixin": "const m = { ready() { return (this.p ??= fetch(u).catch(report)); } }; Object.assign(A.prototype, m);",
    "a live binding": `${variable} export { db, start };`,
    "an export after the start": `${variable} start(); module.exports = { db };`,
    "a snapshot taken on demand": `${variable} export const state = () => ({ db, start });`,
    "a spread of a wrapper's holder": `import once from "once"; const holder = { load: once(read) }; export const copy = { ...holder };`,
    "a default of an options object": `interface O { log?: Log } export function run(options: O) { options.log ??= make(); options.log.info(); }
      export const extend = (options: O) => ({ ...options });`,
    "a plain copy of this":
      "export class Q { sql() { return (this.text ??= compile(this)); } toJSON() { return Object.assign({}, this); } }",
    "an exported object that is kept up to date": `let db; function start() { if (!db) api.db = db = open(); }
      const api = { db, start }; export default api;`,
  },
});
