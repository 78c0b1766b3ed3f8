import { expect, test } from "vitest";
import { describeRule, lint } from "./lint.js";

const getter = "let v; export function get() { return (/*!*/v ??= make()); }";

describeRule("no-reentrant-init", {
  reported: {
    wrapper: {
      "a memoised function with no parameters": `import { memoize } from "lodash";
      export const theme = /*!*/memoize(() => ({ border: shade() })); function shade() { return theme().primary; }`,
      "a once wrapper": 'import once from "once"; export const get = /*!*/once(() => wrap(get()));',
      onceFunc: `import { onceFunc } from "eslint-plugin-lazy-init/runtime";
      const init = /*!*/onceFunc(async () => { await add(1); }); async function add(x) { await init(); }`,
    },
    recursion: {
      "a direct call": `${getter} function make() { return wrap(get()); }`,
      "a field initialiser": "let v; export function get() { return (/*!*/v ??= new A()); } class A { self = get(); }",
      "a static accessor":
        "class A { static #v; static get it() { return (/*!*/A.#v ??= new A()); } constructor() { A.it.add(); } }",
      "a callback that runs at once": `${getter} function make() { return names.map((n) => get().find(n)); }`,
      "a value that is awaited":
        "let v; export async function get() { /*!*/v ??= await make(); return v; } async function make() { return (await get()).x; }",
      "a flag set last":
        "let done; export function init() { if (/*!*/done) return; add(1); done = true; } function add(x) { init(); }",
    },
    deadlock: {
      "an awaited call":
        "let p; export function get() { return (/*!*/p ??= make()); } async function make() { await a(); await get(); }",
    },
  },
  silent: {
    "a getter that asks again after the run": `let db, run; export async function get() { if (db) return db;
      run ??= open().then((made) => { db = made; }).finally(() => { run = undefined; }); await run; return get(); }`,
    "a listener": `${getter} function make() { bus.on("x", () => get().n++); return {}; }`,
    "a timer": `${getter} function make() { setTimeout(() => get().start()); return {}; }`,
    "a slot that is filled first":
      "let v; export function get() { if (!v) { v = []; add(); } return v; } function add() { get().push(1); }",
    "an argument that turns the call off": `${getter} function make() { return send({ bare: true }); }
      export function send(o) { if (!o.bare) get(); }`,
    "a flag that breaks the cycle": `${getter} let busy; function make() { busy = true; log(); busy = false; return {}; }
      function log() { if (!busy) get(); }`,
    "another instance":
      "class A { get next() { return (this.n ??= new A()); } root() { return (this.r ??= this.up.root()); } }",
    "a call that nothing waits for":
      "let p; export function get() { return (p ??= make().catch(log)); } async function make() { await a(); void use(); } async function use() { await get(); }",
  },
});

test("shows the way back", () => {
  const [report] = lint(`${getter}\nfunction make() { return log(); }\nfunction log() { return get(); }`);
  expect(report).toMatchObject({ messageId: "recursion", line: 1 });
  expect(report?.message).toContain("(`make()` → `log()` → `get()` on line 3)");
});
