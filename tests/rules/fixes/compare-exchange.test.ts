import { expect, test } from "vitest";
import { autofix, lint } from "../lint.js";

const claim = (expected: string, value: string) =>
  `export function init(flags) { if (Atomics.load(flags, 0) === ${expected}) { Atomics.store(flags, 0, ${value}); setUp(); } }`;

test("a test for a small number becomes one exchange", () => {
  expect(autofix(claim("0", "1"))).toContain("Atomics.compareExchange(flags, 0, 0, 1) === 0");
});

test.each([
  ["a value that only the winner may make", claim("0", "nextId()")],
  ["a number that the array may not hold", claim("256", "1")],
])("%s makes it a suggestion", (_, code) => {
  expect(autofix(code)).toBe(code);
  expect(lint(code)[0]?.suggestions?.[0]?.desc).toMatch(/on line 1 is now evaluated before the test/);
});
