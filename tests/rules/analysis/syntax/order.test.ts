import { expect, test } from "vitest";
import { runsBefore } from "../../../../rules/analysis/syntax/order.js";
import { analyse } from "../analyse.js";

function order(body: string) {
  const [file] = analyse(`async function f() { ${body} }`);
  const [[a], [b]] = [file.functions.callsNamed("a"), file.functions.callsNamed("b")];
  return [runsBefore(a, b), runsBefore(b, a)];
}

test.each([
  "a(); b();",
  "b(a());",
  "if (a()) b();",
  "if (c) a(); b();",
  "for (; c; b()) a();",
  "const { x = b() } = a();",
  "for (const { x = b() } of a());",
  "do a(); while (b());",
  "for (;;) { a(); if (c) break; return; } b();",
  "switch (c) { case 1: a(); case 2: b(); }",
  "switch (c) { case 1: a(); break; } b();",
  "switch (c) { case a(): break; case 2: b(); }",
  "try { a(); return; } catch {} b();",
  "try { return a(); } finally { b(); }",
  "g(() => { return a(); }); b();",
])("a runs before b in %s", (body) => expect(order(body)).toEqual([true, false]));

test.each([
  "if (c) a(); else b();",
  "c ? a() : b();",
  "if (c) return a(); b();",
  "if (c) { a(); throw e; } b();",
  "for (const x of xs) { if (c) { a(); continue; } b(); }",
  "switch (c) { case 1: a(); break; case 2: b(); }",
  "try { g(); } catch { a(); return; } b();",
])("neither runs before the other in %s", (body) => expect(order(body)).toEqual([false, false]));

test("a declared function may run on either side of its place", () => {
  expect(order("b(); function g() { a(); }")).toEqual([true, true]);
});
