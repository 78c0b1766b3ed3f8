import { expect, it } from "vitest";
import transform from "../../codemods/once-value.js";
import { SINGLETON, workspace } from "../setup.js";

function run(name: string, source: string): string | undefined {
  return transform({ path: workspace().path(name), source });
}

it("returns nothing for a file that it does not change", () => {
  expect(run("a.ts", "export const a = 1;\n")).toBeUndefined();
});

it("keeps a byte-order mark", () => {
  expect(run("a.js", `\ufeff${SINGLETON}`)).toMatch(/^\ufeffimport \{ onceValue \}/);
});

it("refuses a file that jscodeshift has decoded wrongly", () => {
  expect(() => run("a.js", `// caf\ufffd\n${SINGLETON}`)).toThrow("not in UTF-8");
});

it.each([
  ["a.vue", "<script setup>", "<template>{{ registry }}</template>"],
  ["a.svelte", "<script>", "<p>{registry}</p>"],
  ["a.svelte", "<script>", "<p>{$registry}</p>"],
])("keeps a variable that the markup of %s reads", (name, tag, markup) => {
  const script = `${tag}\n${SINGLETON.replace("export ", "")}</script>\n`;
  expect(run(name, script + markup)).toBeUndefined();
  expect(run(name, `${script}<p>text</p>`)).toMatch(/^<script[ \w]*>\nimport \{ onceValue \}[^]*<p>text<\/p>$/);
});
