import { describeRule } from "./lint.js";

const typed = (type: string, body: string) => `let v: ${type} | undefined; export function get() { ${body} }`;

describeRule("no-falsy-sentinel", {
  reported: {
    "falsy-result": {
      "a general memoiser":
        "export function memoize(fn) { const all = {}; return (k) => { const hit = all[k]; if (/*!*/hit) return hit; return (all[k] = fn(k)); }; }",
      "a number": typed("number", "if (/*!*/!v) v = measure(); return v;"),
      "a boolean": typed("boolean", "return (/*!*/v ||= probe());"),
      "an early return": typed("number", "if (/*!*/v) return v; v = measure(); return v;"),
      "a string that can be empty": typed("string", "return (/*!*/v ||= read() ?? '');"),
      "a trimmed string": typed("string", "return (/*!*/v ||= read().trim());"),
      "a boolean in JavaScript": "let v; export const get = () => /*!*/v || (v = /mac/.test(agent()));",
      "a number that starts as zero":
        "let w = 0; export function get() { if (/*!*/w) return w; const e = probe(); w = e.a - e.b; return w; }",
      "a number whose name only begins with a handle's":
        "let portCount: number | undefined; export function f() { return (/*!*/portCount ||= count()); }",
      "a field": "export class A { private n?: number; get size() { return (/*!*/this.n ||= count()); } }",
      "a value that its function goes on to use":
        "export class A { path(f) { /*!*/this.root ||= git().trim(); return this.root + f; } }",
    },
    "void-result": {
      "a void initialiser": "let done; function setUp() { listen(); } export function f() { /*!*/done ??= setUp(); }",
    },
  },
  silent: {
    "a general helper for objects only":
      "export function lazy<T extends object>(make: () => T) { let v: T | undefined; return () => (v ||= make()); }",
    "a command's output, which is empty only on failure": `let root; export function get() { if (root) return root; root = run("npm root").stdout.trim(); return root; }`,
    "a table of intervals": `const intervalMap = new Map(); export function get(k) { const hit = intervalMap.get(k); if (hit) return hit; const gap = next(k) - last(k); intervalMap.set(k, gap); return gap; }`,
    "a test for presence beside the one for truth":
      "const all = new Map(); export function size(k) { const hit = all.get(k); if (hit || all.has(k)) return hit; const n = read(k).length; all.set(k, n); return n; }",
    "??=": typed("number", "return (v ??= measure());"),
    "an object": typed("Db", "return (v ||= open());"),
    "a string of which nothing is known": typed("string", "return (v ||= hostname());"),
    "a fallback that is never zero": typed("number", "return (v ||= measure() || 1);"),
    "a number that is counted down":
      typed("number", "if (!v) v = refill(); return v;") + "export const use = () => v--;",
    "a sticky flag": "let seen = false; export function f(x) { seen ||= x > 9; return seen; }",
    "a time with its unit":
      "let startTimeMs: number | undefined; export function f() { return (startTimeMs ||= clock()); }",
    "the time of something":
      "let timeOfStart: number | undefined; export function f() { return (timeOfStart ||= clock()); }",
    "a timer's handle": "let timerId: number | undefined; export function f() { return (timerId ||= schedule()); }",
  },
});
