import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { ROOT } from "../../workspace.js";
import { fallback, native, resultsOf, variablesOf } from "./both-parsers.js";

const folder = path.join(ROOT, "tests/cases");
const cases = fs.readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".ts"));

it.each(cases)("both parsers give the same findings, fixes and variables in %s", (name) => {
  const text = fs.readFileSync(path.join(folder, name), "utf8");
  expect(resultsOf(native, text, name)).toEqual(resultsOf(fallback, text, name));
  expect(variablesOf(native, text, name)).toEqual(variablesOf(fallback, text, name));
});

describe("our scopes are typescript-eslint's", () => {
  it.each([
    "let a; { let a; a++; } for (let a of [a]) a; for (a in a); for (var b = 0; ; ) { var c = b; }",
    "let a, b; [a, { b = a, ...a }] = a; ({ a, [a]: b } = b); a ??= b; (a as any) = 1; a! += 1; a = b as any;",
    "const { a = 1, b: [c = a] = [] } = d; function f(e = a, { g = e } = {}, ...h) { var a; return [a, g, h]; }",
    "let a; switch (a) { case a: let a; } try { var b; } catch ({ a = b }) { a; } a: for (;;) break a;",
    "type E = any; try {} catch (e: E) { e as E; }",
    "const f = function f(f) { return f; }, g = function g() { g; }; function h(): void; function h() { h; }",
    "let a; @a class A extends a { static a = A; [a] = (a) => a; static { var a; a; } m(@a a) { a.a; } } new A();",
    "class A<T> implements I { constructor(private a: T, readonly b = a) {} } interface I extends N.J {} namespace N {}",
    "const A = 1; function f<A>(a: A): typeof A { return A; } type B = { a: A; [A]: 1; m(A: 1): A is 1 };",
    "type A<T> = T extends [infer U, (a: infer V) => 1] ? U | V : U; type U = { [K in A<1>]: K }; type N = [U: U];",
    "enum E { a, b = a } namespace N { export var a = E.a; } namespace N.M { a; } import c = N.M; declare global { var d }",
    'import a, { b as c, type d } from "a"; import * as e from "e"; export { a, c as e }; export { a as z } from "a"; export default e; export type { d };',
    "const Row = 1, row = 2, a = 3; <Row a={a} {...row}><row /><row.A></row.A></Row>; import.meta.a;",
  ])("%s", (text) => {
    const variables = variablesOf(native, text, "a.tsx");
    expect(variables).toEqual(variablesOf(fallback, text, "a.tsx"));
    expect(variables).not.toEqual([]);
  });
});
