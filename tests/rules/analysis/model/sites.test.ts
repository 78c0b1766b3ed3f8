import { expect, test } from "vitest";
import { textOf } from "../../../../rules/analysis/syntax/source.js";
import { analyse } from "../analyse.js";

/** Each site as its slot's name and, for each fill, the suspension before it. */
function sitesOf(code: string) {
  return analyse(code).flatMap((file) =>
    file.sites
      .where(() => true)
      .map(({ slot, fills }) => [
        slot.name,
        ...fills.map(({ suspension }) => suspension && textOf(file.source, suspension)),
      ]),
  );
}

const inGetter = (body: string) => sitesOf(`let x; async function f() { ${body} }`);

test("all rules share one analysis", () => {
  expect(new Set(analyse("", 3)).size).toBe(1);
});

test.each([
  ["this and an alias of it", "class A { f() { const self = this; if (!this.x) self.x = g(); } }"],
  ["a class and static this", "class A { static f() { if (!A.x) this.x = g(); } }"],
  ["a dot and a string key", "const o = {}; function f() { if (!o.x) o['x'] = g(); }"],
  ["the global objects", "function f() { if (!window.x) globalThis.x = g(); }"],
  ["a constant alias", "const o = { a: {} }; function f() { const { a } = o; if (!a.x) o.a.x = g(); }"],
  ["casts", "let x; function f() { if (!(x as any)) x! = g(); }"],
])("one slot is spelled as %s", (_, code) => {
  expect(sitesOf(code)).toEqual([["x", undefined]]);
});

test.each([
  ["a shadowing variable", "let x; function f() { if (!x) { let x; x = g(); } }"],
  ["another function's this", "class A { f() { if (!this.x) g(function () { this.x = 1; }); } }"],
  ["another key", "const t = {}; function f(a, b) { if (!t[a]) t[b] = g(); }"],
  ["a write on the full side", "let x; function f() { if (x) x = g(); }"],
  ["a write that runs either way", "let x; function f() { if (!x) log(); x = g(); }"],
])("%s makes no site", (_, code) => {
  expect(sitesOf(code)).toEqual([]);
});

test("order comes from control flow, not from position", () => {
  expect(inGetter("if (!x) x = await a;")).toEqual([["x", "await a"]]);
  expect(inGetter("if (!x) { if (c) { await a; return; } x = g(); }")).toEqual([["x", undefined]]);
  expect(inGetter("if (!x) for (;;) { if (c) { x = g(); break; } await a; }")).toEqual([["x", undefined, "await a"]]);
  expect(inGetter("if (!x) try { return g(); } finally { await a; } if (c) x = g();")).toEqual([]);
  expect(inGetter("if (!x) { try { await a; return; } catch {} x = g(); }")).toEqual([["x", "await a"]]);
});

test("follows writes into functions of the same file", () => {
  const helpers = "async function a() { await b(); } async function b() { x = await c; }";
  expect(sitesOf(`let x; async function f() { if (!x) await a(); } ${helpers}`)).toEqual([["x", "await c"]]);
});

test("a local of one name stands for another slot in each function", () => {
  const getter = (name: string) => `${name}() { const hit = this._${name}; if (hit) return hit; this._${name} = g(); }`;
  expect(sitesOf(`class A { ${getter("a")} ${getter("b")} }`).map(([name]) => name)).toEqual(["_a", "_b"]);
});

test("a call that only shares a writer's name leads nowhere", () => {
  expect(sitesOf("class A { load() { this.x = g(); } f(other) { if (!this.x) other.load(); } }")).toEqual([]);
});

test("many branches in a row do not multiply the paths", () => {
  const branches = Array.from({ length: 200 }, (_, index) => `if (c${index}) await a;`).join(" ");
  expect(inGetter(`if (!x) { ${branches} x = g(); }`)[0]).toHaveLength(3);
});

test("a setter's call is a write, whatever was asked before", () => {
  const [file] = analyse("let x; function set(value) { x = value; } function f() { set(g()); }");
  const [call] = file.functions.callsNamed("set");
  const writes = file.writes.at(call);
  expect(writes.map(({ slot }) => slot.name)).toEqual(["x"]);
  expect(file.writes.to(writes[0].slot).at(-1)).toBe(writes[0]);
  expect(file.writes.at(call)).toEqual(writes);
});
