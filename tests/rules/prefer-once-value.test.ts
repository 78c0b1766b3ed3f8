import { expect, test } from "vitest";
import { describeRule, lint } from "./lint.js";

const getter = (body: string) => `let v; export function get() { ${body} }`;

describeRule("prefer-once-value", {
  reported: {
    handWritten: {
      "a value whose name only begins with a handle's":
        "let dateFormat; export function get() { return (/*!*/dateFormat ??= new Intl.DateTimeFormat()); }",
      "a module variable": getter("if (/*!*/!v) v = new A(); return v;"),
      "a run that can throw": getter(
        "if (/*!*/v) return v; if (!key) throw new Error('no key'); v = new A(key); return v;",
      ),
      "a closure": "export function lazy(make) { let v; return () => (/*!*/v ??= make()); }",
      "a static field": "export class A { static #it; static get it() { return (/*!*/A.#it ??= new A()); } }",
      "a value that one function uses": getter("/*!*/v ??= new Encoder(); return v.encode(text);"),
      "a slot with a reset and a setter": `${getter("return (/*!*/v ??= new A());")} export function reset() { v = null; } export function set(a) { v = a; }`,
      "a setter that the file calls": `let db; export const get = () => (/*!*/db ??= new Db());
      export function use(next) { db = next; } export const fake = () => use(new Fake());`,
    },
  },
  silent: {
    "a function that works for each caller either way":
      "let tree; export function visit(how) { if (tree) { walk(tree, how); return tree; } tree = parseAndWalk(how); return tree; }",
    "a look-up that may find nothing yet":
      "const all = new Map(); let root; export const get = () => (root ??= all.get('root'));",
    "an instance field": "export class A { get it() { return (this.v ??= new B()); } }",
    "a table": "const t = {}; export const get = (k) => (t[k] ??= new A(k));",
    "a lookup that may find nothing": getter("return (v ??= document.querySelector('main'));"),
    "a lazy require": getter("return (v ??= require('fs'));"),
    "a value that other code replaces": `${getter("return (v ??= new A());")} export function next() { v = new B(); }`,
    "a value that later calls update": getter("if (!v) { v = { n: 0 }; } else { v.n++; } return v;"),
  },
});

test("does not call a synchronous singleton a race", () => {
  const [report] = lint(getter("return (v ??= new A());"));
  expect(report).toMatchObject({ messageId: "handWritten", line: 1 });
  expect(report?.message).not.toMatch(/race|racy|overlap/i);
});
