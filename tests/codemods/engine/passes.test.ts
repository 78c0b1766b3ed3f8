// The engine under a toy rule, so that overlapping, shared and faulty fixes can be had on demand.
import { expect, it, vi } from "vitest";
import { fixText, type FixOutcome, type FixTextOptions } from "../../../codemods/engine/fix.js";
import type { Finding, RuleDefinition } from "../../../rules/define-rule.js";
import type { TextEdit } from "../../../rules/fixes/text/edits.js";
import type { Fix } from "../../../rules/fixes/text/result.js";

vi.mock("../../../rules/catalogue.js", () => {
  const fixOf = (edits: TextEdit[], rest?: Partial<Fix>): Fix => ({
    grade: "safe",
    title: "Do it.",
    edits,
    imports: [],
    ...rest,
  });
  const toy: RuleDefinition = {
    name: "toy",
    recommended: "error",
    description: "",
    type: "problem",
    messages: { found: "" },
    find(file) {
      const calls = file.functions.allCalls.map((node) => ({
        node,
        name: file.source.text.slice(...node.callee.range),
      }));
      const pair = fixOf(
        calls.filter(({ name }) => name === "pair").map(({ node }) => ({ range: node.range, text: "0" })),
      );
      return calls.map(({ node, name }): Finding => {
        const to = (text: string, rest?: Partial<Fix>) => () => fixOf([{ range: node.range, text }], rest);
        const inner = node.arguments.map((each) => file.source.text.slice(...each.range)).join();
        const fixes: Record<string, Partial<Finding>> = {
          unwrap: { fix: to(inner) },
          grow: { fix: to("[\n\n]") },
          risky: { fix: to("0", { grade: "unsafe" }) },
          optional: { fix: to("0"), suggestOnly: true },
          imported: { fix: to("onceValue", { imports: ["onceValue"] }) },
          pair: { fix: () => pair },
          spoil: { fix: to(")") },
          endless: { fix: to("endless()") },
        };
        return { node, messageId: "found", ...fixes[name] };
      });
    },
  };
  return { definitions: [toy], rulesOf: () => ({ [toy.name]: { level: "error" } }) };
});

const fix = (text: string, options?: Partial<FixTextOptions>): FixOutcome =>
  fixText(text, { filename: "a.js", ...options });

it("applies overlapping fixes in turn, and a shared fix once", () => {
  expect(fix("unwrap(unwrap(unwrap(1))); pair(); pair();")).toMatchObject({
    text: "1; 0; 0;",
    fixed: 5,
    remaining: [],
  });
});

it("imports the runtime once for all fixes", () => {
  const { text } = fix("imported();\nimported();\n", { runtime: { specifier: "once" } });
  expect(text).toBe('import { onceValue } from "once";\n\nonceValue;\nonceValue;\n');
});

it("applies an unsafe fix only when allowed, and a suggestion never", () => {
  const text = "risky(); optional(); other();";
  const judgement = { kind: "left", reason: "needs-judgement" };
  expect(fix(text)).toMatchObject({ text, remaining: [{ kind: "unsafe" }, judgement, judgement] });
  expect(fix(text, { allowUnsafe: true }).text).toBe("0; optional(); other();");
});

it("places what is left in the result, or on request in the input", () => {
  const text = "unwrap(grow()); other();";
  expect(fix(text).remaining).toMatchObject([{ line: 3, column: 4 }]);
  expect(fix(text, { placesInInput: true }).remaining).toMatchObject([{ line: 1, column: 17 }]);
});

it("gives up on a rewrite that does not parse or does not end", () => {
  expect(() => fix("spoil();")).toThrow("was left as it is, because its rewrite does not parse");
  expect(() => fix("endless();")).toThrow("do not come to an end");
});

it("honours our disable comments, and leaves all others alone", () => {
  const text = `/* eslint prefer-const: "error", other/rule: "error", no-such-rule: ["error", } */
let a = 1; // eslint-disable-line other/unknown, no-console
// eslint-disable-next-line lazy-init/toy -- wanted
unwrap(1);
unwrap(2); // eslint-disable-line no-undef
/* eslint-disable */
unwrap(3);`;
  expect(fix(text)).toMatchObject({ text: text.replace("unwrap(2)", "2"), fixed: 1, remaining: [] });
  expect(fix('/* eslint lazy-init/toy: "off" */ unwrap(1);').fixed).toBe(0);
});

it.each([
  ["a.js", "const view = <p />;"],
  ["a.js", "with (scope) { var mode = 0644; } if (done) return;"],
  ["a.js", "@sealed class A { @field b: number = 1; }"],
  ["a.mjs", 'import data from "./a.json" with { type: "json" }; await data;'],
  ["a.cjs", "var await, package;"],
  ["a.ts", "const a = <T,>(b: T) => <string>b satisfies string;"],
  ["a.tsx", "const a = <T,>(b: T) => <p>{b}</p>;"],
  ["a.cts", "export = 1;"],
  ["/elsewhere/node_modules/.hidden/tool", "var a;"],
])("parses %s: %s", (filename, code) => {
  expect(fix(`${code}\nunwrap(1);`, { filename }).text).toBe(`${code}\n1;`);
});

it.each([
  [
    "a.vue",
    `<!-- <script>other()</script> -->
<template><template v-if="a > b"><script>other()</script></template><p>😀 {{ other() }}</p></template>
<script lang="ts">let a: 1 = unwrap(1)</script>
<script setup lang="ts" generic="T extends Array<1>">\r\nlet b = unwrap(1)\r\n</script>
<docs><script>other()</script></docs>`,
  ],
  [
    "a.svelte",
    `<svelte:head><script>other()</script></svelte:head>
<script type="application/ld+json">{ "a": 1, "b": 2 }</script>
<script module>export const a = unwrap(1);</script>
<script>export let b; $: c = unwrap(1);</script>
{@html "<script>other()</script>"}{#if b}<p class="a">{other(c)}</p>{/if}`,
  ],
])("rewrites only the component's own scripts in %s", (filename, text) => {
  expect(fix(text, { filename })).toMatchObject({ text: text.replaceAll("unwrap(1)", "1"), fixed: 2, remaining: [] });
});

it.each([
  [
    "a.html",
    `<!doctype html><title><script>other()</script></title><!-- <script>other()</script> -->
<SCRIPT>let a = unwrap(1) // note</SCRIPT><script type="module" lang="en">let a = unwrap(1)</script>
<script type="importmap">{ "a": 1, "b": 2 }</script><script type="text/x-template">{{ other() }}</script>
<script src="a.js"></script><textarea><script>other()</script></textarea>`,
  ],
  [
    "a.astro",
    `---\r\nconst a: string = "<script>" + unwrap(1);\r\nif (!a) return;\r\n---
<p>{other()} --- </p><script>const a: number = unwrap(1)</script>`,
  ],
])("rewrites each script of the page %s on its own", (filename, text) => {
  expect(fix(text, { filename })).toMatchObject({ text: text.replaceAll("unwrap(1)", "1"), fixed: 2, remaining: [] });
});

it("says why it cannot read a component", () => {
  expect(() => fix('<script lang="coffee">a -></script>', { filename: "a.vue" })).toThrow('"coffee"');
  expect(() => fix("<script>a</script>\n".repeat(2000), { filename: "a.html" })).toThrow("has 2000 scripts");
  expect(() => fix("---\nlet a;", { filename: "a.astro" })).toThrow("never closed");
  expect(() => fix("<script>a", { filename: "a.svelte" })).toThrow("never closed");
  expect(() => fix("<p />\n\n<script>a b</script>", { filename: "a.svelte" })).toThrow("at line 3");
});
