import { expect, test } from "vitest";
import { lint } from "../../lint.js";

const GETTER = "let db; async function get() { if (!db) db = await open(); }";
const METHOD = "async ensure() { if (!this.db) this.db = await open(); }";
const isReported = (code: string) => lint(code).some(({ rule }) => rule === "no-check-then-create");

test.each([
  [
    "one chain of awaited calls",
    `${GETTER} async function main() { for (const x of xs) await get(); await get(); } main().catch(log);`,
  ],
  [
    "a factory that awaits a private step",
    `export class A { private ${METHOD} static async make() { const a = new A(); await a.ensure(); return a; } }`,
  ],
  [
    "an object that each call makes for itself",
    `class A { ${METHOD} } export async function run() { const a = new A(); await a.ensure(); await a.ensure(); }`,
  ],
  [
    "a lock in the owner's owner",
    `class A { ${METHOD} } export class B { #a = new A(); use() { return mutex.runExclusive(() => this.#a.ensure()); } }`,
  ],
  [
    "a getter that its maker keeps",
    `function make() { let db; return async () => (db ??= await open()); } export async function run() { const get = make(); await get(); }`,
  ],
  [
    "a task that an async function returns",
    "export async function run(ui) { let db; return ui.spin(async () => { db ??= await open(); }); }",
  ],
  [
    "a turn that schedules the next",
    "export function watch() { let db; const tick = async () => { db ??= await open(); setTimeout(tick); }; tick(); }",
  ],
])("no overlap: %s", (_, code) => expect(isReported(code)).toBe(false));

test.each([
  ["an export", `${GETTER} await get(); export { get };`],
  ["an exported caller", `${GETTER} export async function use() { await get(); }`],
  ["a handler", `${GETTER} app.get("/", async () => { await get(); });`],
  ["calls side by side", `${GETTER} await Promise.all([get(), get()]);`],
  ["a map", `${GETTER} await Promise.all(ids.map(async () => { await get(); }));`],
  ["two chains", `${GETTER} async function use() { await get(); } use(); use();`],
  ["a loop that does not wait", `${GETTER} for (const x of xs) void get();`],
  ["a lock and a caller outside it", `${GETTER} export const use = () => mutex.runExclusive(get); await get();`],
  [
    "a public method beside a locked caller",
    `export class A { ${METHOD} use() { return mutex.runExclusive(() => this.ensure()); } }`,
  ],
  [
    "an object that leaves the file",
    `class A { ${METHOD} } export async function make() { const a = new A(); await a.ensure(); return a; }`,
  ],
  [
    "a new object used side by side",
    `class A { ${METHOD} } export async function run() { const a = new A(); await Promise.all([a.ensure(), a.ensure()]); }`,
  ],
  [
    "a module's slot behind new objects",
    `let db; class A { async ensure() { db ??= await open(); } } export async function run() { await new A().ensure(); }`,
  ],
  [
    "a method that is handed on",
    `export class A { constructor() { bus.on("x", this.ensure.bind(this)); } private ${METHOD} }`,
  ],
  [
    "a getter that the module keeps",
    `function make() { let db; return async () => (db ??= await open()); } export const get = make();`,
  ],
  [
    "a wrapped handler that a factory returns",
    "export function make() { let db; return wrap(async () => { db ??= await open(); }); }",
  ],
  [
    "a turn that schedules the next before its wait",
    "export function watch() { let db; const tick = async () => { setTimeout(tick); db ??= await open(); }; tick(); }",
  ],
])("may overlap: %s", (_, code) => expect(isReported(code)).toBe(true));
