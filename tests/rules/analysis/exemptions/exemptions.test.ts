import fs from "node:fs";
import { expect, test } from "vitest";
import { verdictOn } from "../../../../rules/analysis/hazards/verdicts.js";
import { analyse } from "../analyse.js";

const getter = (body: string, name = "get") => `let x; export async function ${name}(a) { ${body} }`;

/** For each file of the folder, code whose first guard is not reported for that reason. */
const LOOK_ALIKES = {
  buffer: getter("if (!x) x = await f(); const item = x; x = undefined; return item;"),
  "callee-shares-run": `${getter("x ??= await db.open(); return x;")} const db = new Pool();
    class Pool { open() { if (!this.p) this.p = fetch(u); return this.p; } }`,
  "callee-tests-again": `const t = new Map(); export async function all() { if (t.size === 0) add(await f()); }
    function add(k) { if (!t.has(k)) t.set(k, new Item()); }`,
  "outcome-is-final": "export class Response { body() { return (this.x ??= this.read().then(decode)); } }",
  "default-on-the-way": "export class A { async init() { this.a = await f(); if (!this.b) this.b = await g(); } }",
  "entry-expires":
    "const t = new LRU({ ttl: 500 }); export function get(k) { if (!t.has(k)) t.set(k, fetch(k)); return t.get(k); }",
  "failure-is-cleared": getter("if (!x) x = fetch(u).catch((e) => { x = undefined; throw e; }); return x;"),
  "first-error": "let firstError; export async function note() { if (!firstError) firstError = await f(); }",
  "incidental-write": `${getter("if (x) return; await work();", "poll")} async function work() { if (await g()) x = await f(); }`,
  "later-callers-wait":
    "export class A { async get() { if (!this.x) { this.x = new Client(); await this.x.connect(); } await this.x.ready; return this.x; } }",
  "loser-is-dropped": getter(
    "if (x) return x; const v = await create(); if (x) { v.close(); return x; } x = v; return x;",
  ),
  "mark-is-state": getter("if (!x) { if (await f()) x = true; }", "check"),
  "not-shared": "export async function run() { let x; await (async () => { if (!x) x = await f(); })(); }",
  "nothing-made-twice": getter("if (!x) x = await import('m'); return x;"),
  "one-at-a-time": "let x; export const get = () => mutex.runExclusive(async () => { if (!x) x = await f(); });",
  "recursive-run": getter("if (!x) { x = new Graph(); await x.load(); if (a) await get(); } return x;"),
  "replaces-placeholder": "let x; export function get() { if (!x) { f().then((v) => { x = v; }); x = a; } }",
  "run-is-shared": `let p; ${getter("if (x) return x; if (p) return p; p = f(); x = await p; return x;")}`,
  "second-call-is-misuse": getter("if (x) throw new Error(); x = await f();"),
  "skips-on-purpose": getter("if (x) return false; x = true; await f(); return true;", "init"),
  "state-update": getter("if (!x || a) x = await merge(x);"),
  teardown: getter("if (!x) { await f(); x = true; }", "close"),
  "newly-issued": `let p, token; export function get() { if (p) return p; if (token) return token; return (p = issue().then((issued) => (token = issued)).catch(log)); }
    export function invalidate() { token = undefined; }`,
  toggle: getter("if (x) { x = null; } else { x = await f(); }"),
  "visited-set":
    "const seen = new Set(); export async function walk(k) { if (seen.has(k)) return; seen.add(k); await f(k); }",
  "write-is-checked": `let p, v; export function get() { if (!p) { const run = fetch(u).then((r) => { if (p === run) v = r; }).catch(log); p = run; } return p; }
    export function reset() { p = v = undefined; }`,
};

test.each(Object.entries(LOOK_ALIKES))("%s", (reason, code) => {
  const [file] = analyse(code);
  const verdict = verdictOn(file, file.suspects[0]);
  expect(verdict?.kind === "exempt" ? verdict.reason : verdict?.kind).toBe(reason);
});

test("every exemption has an example", () => {
  const reasons = fs.readdirSync("rules/analysis/exemptions").map((name) => name.replace(".ts", ""));
  expect(reasons.sort()).toEqual([...Object.keys(LOOK_ALIKES), "exemption"].sort());
});
