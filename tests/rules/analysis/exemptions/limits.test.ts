// Defects that lie just outside what an exemption proves.
import { expect, test } from "vitest";
import { describeRule, lint } from "../../lint.js";

const getter = (body: string, name = "get") => `let x, n = 0, url; export async function ${name}(a) { ${body} }`;
const RACE = "if (/*!*/!x) x = await connect(); return x;";

describeRule("no-check-then-create", {
  reported: {
    lateValue: {
      "a teardown word in a getter's name": getter(RACE, "getEndPoint"),
      "a connection opened on the way to a delete": getter(RACE, "deleteUser"),
      "a teardown word in the slot's name":
        "let stop; export async function start() { if (/*!*/!stop) stop = await watch(); }",
      "a wrapped creation after an import": getter(
        "if (/*!*/x) return x; const { Bus } = await import('m'); x = audit(new Bus());",
      ),
      "a call of what was imported": getter(
        "if (/*!*/x) return x; const { default: pino } = await import('m'); x = pino();",
      ),
      "a renewal from the old value": getter(
        "if (/*!*/!x || x.expiresAt < Date.now()) x = await refresh(x); return x;",
      ),
      "a helper that is all that the run does": `${getter("if (/*!*/x) return; await login();", "check")}
        async function login() { x = await post(); }`,
      "a creation in a catch": getter("if (/*!*/x) return x; try { await look(); } catch { x = await create(); }"),
      "a table whose guard warns": `const all = new Map(); export async function start(k) {
        if (/*!*/all.has(k)) { log.warn("running"); return; } all.set(k, await spawn(k)); }`,
      "a creation after other fields are set":
        "export class A { async send() { this.at = await stamp(); if (/*!*/!this.out) this.out = await connect(); } }",
      "a listener of a queue": `let x; queue.on("job", async () => { ${RACE} });`,
      "a count of attempts": getter(`if (/*!*/x) return x; if (n > 3) return; n++; x = await connect();`),
      "a setting that is tested after it is written": getter(
        `if (/*!*/x) return x; url = a; if (!url) return; x = await connect();`,
      ),
    },
  },
  silent: {
    "an export that is looked up": getter("if (x) return x; const m = await import('m'); x = m.getDefaults();"),
    "a count that admits one": getter(`if (x) return x; if (n > 0) return; n++; x = await connect();`),
  },
});

const busy = (skip: string) => `let db, busy; export async function get() { if (db) return db;
  if (/*!*/busy) ${skip} busy = true; db = await open(); busy = false; return db; }`;

describeRule("no-racy-has-run", {
  reported: {
    lateFlag: {
      "a flag that can be forced":
        "let ok; export async function f(force) { if (/*!*/ok && !force) return; await g(); ok = true; }",
      "a key that is noted after its set-up":
        "const all = new Set(); export async function f(k) { if (/*!*/all.has(k)) return; await subscribe(k); all.add(k); }",
    },
    busyFlag: {
      "a getter that returns nothing yet": busy("return null;"),
      "a getter that pauses once": busy("{ await sleep(100); return db; }"),
      "a set-up that a caller counts on": `export class A { async use() { await this.connect(); this.db.run(); }
        async connect() { if (/*!*/this.busy) return; this.busy = true; try { this.db = await open(); } finally { this.busy = false; } } }`,
    },
    stuckFlag: { "waiters that a failure leaves": busy("return new Promise((resolve) => waiters.push(resolve));") },
    earlyFlag: {
      "a key that is noted before its load":
        "const all = new Set(); export async function load(k) { if (/*!*/all.has(k)) return; all.add(k); await inject(k); }",
      "a flag of any name that a caller counts on": `let on; async function f() { if (/*!*/!on) { on = true; await request(); } }
        export async function use() { await f(); read(); }`,
      "a callback that goes on itself":
        "let ready; app.use(async (next) => { if (/*!*/!ready) { ready = true; await migrate(); } next(); });",
      "a promise that only the first caller holds": `let installed; export function kit() { let done = Promise.resolve();
        if (/*!*/!installed) { done = fetch(u); installed = true; } return done.then(list); }`,
    },
  },
  silent: {
    "waiters, and a flag that a failure lowers": `let db, busy; export async function get() { if (db) return db;
      if (busy) return new Promise(enlist); busy = true; try { db = await open(); } finally { busy = false; } return db; }`,
    "a message that is sent once":
      "let warned; export async function f() { if (!warned) { warned = true; await mail(); } read(); }",
    "a close that is ensured":
      "let done; export async function ensureClosed() { if (done) return; await flush(); done = true; }",
  },
});

test("two defects of one slot get a report each", () => {
  const code = "let x; export async function get(theme) { if (!x) x = await open(theme); return x; }";
  expect(lint(code).map(({ rule }) => rule)).toEqual(["no-check-then-create", "no-ignored-init-args"]);
});

const request = (name: string) => `export class A { load(${name}) { if (/*!*/this.p) return this.p;
  this.p = fetch(${name}).finally(() => { this.p = null; }); return this.p; } }`;

describeRule("no-ignored-init-args", {
  reported: { slot: { "one shared request for all ids": request("userId") } },
  silent: { "one shared request, whatever the options": request("options") },
});
