import { describeRule } from "./lint.js";

const loader = (late: string, reset = "export function reset() { value = flight = undefined; }") => `
  let value, flight, epoch = 0;
  export function get() {
    if (value) return value;
    if (/*!*/flight) return flight;
    const mine = load().then((v) => { ${late} return v; }).catch(report);
    flight = mine;
    return mine;
  }
  ${reset}`;

describeRule("no-racy-reset", {
  reported: {
    "stale-write": {
      "a write back": loader("value = v;"),
      "a reset that leaves the run": loader("value = v;", "export function reset() { value = undefined; }"),
      "a write back in a helper": `export class A {
      get() { if (this.value) return this.value; return (/*!*/this.flight ??= this.#load()); }
      async #load() { try { return (this.value = await read()); } finally { this.flight = null; } }
      reset() { this.value = null; } }`,
      "a write back by a waiter": `let value, flight; export async function get() {
      if (!value) { /*!*/flight ??= load().catch(report); value = await flight; } return value; }
      export function reset() { value = flight = undefined; }`,
      "a write back with no guard of its own": `let value, flight;
      export function ready() { return (/*!*/flight ??= load().then((v) => { value = v; }).catch(report)); }
      export function reset() { value = flight = undefined; }`,
    },
    "stale-clear": {
      "a clear of the successor": `let flight; export function get() { return (/*!*/flight ??= load().finally(() => { flight = null; })); }
      export function reset() { flight = null; }`,
      "a clear on failure": `let p; export const reset = () => { p = undefined; };
      export function get() { if (/*!*/!p) p = fetch(u).catch((e) => { p = undefined; throw e; }); return p; }`,
    },
  },
  silent: {
    "a close that waits for the run, as a compiler writes it": loader(
      "value = v;",
      "export async function close() { var a; await ((a = flight) == null ? void 0 : a.catch(log)); value = flight = undefined; }",
    ),
    "a run that keeps the table that a reset replaces": `let all = new Map(); export function clear() { all = new Map(); }
      export function get(k) { const own = all; if (!own.has(k)) own.set(k, load(k).catch((error) => { own.delete(k); throw error; })); return own.get(k); }`,
    "an identity check": loader("if (flight === mine) value = v;"),
    "a generation check": loader("if (mine.epoch !== epoch) return v; value = v;"),
    "a reset that waits": loader(
      "value = v;",
      "export async function reset() { await flight; value = flight = undefined; }",
    ),
    "a reset of a full slot only": loader(
      "value = v;",
      "export function reset() { if (value) value = flight = undefined; }",
    ),
    "a reset for tests": loader("value = v;", "export function resetForTests() { value = flight = undefined; }"),
    "a check in a helper": loader("assertCurrent(mine); value = v;"),
    "a check whose branch cleans up": `let value, flight; export async function get() { if (flight) return flight;
      const mine = (flight = load().catch(report)); const v = await mine;
      if (flight !== mine) { await v.close(); throw new Error("closed"); } value = v; }
      export function reset() { value = flight = undefined; }`,
    "a check before a helper": `${loader("if (flight === mine) keep(v);")} function keep(v) { value = v; }`,
    "no reset": loader("value = v;", ""),
    "a reset that awaits the getter": `let p; export async function reset() { await get(); p = undefined; }
      export function get() { if (!p) p = fetch(u).catch((e) => { p = undefined; throw e; }); return p; }`,
  },
});
