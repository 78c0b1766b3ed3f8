import { describe, expect, test } from "vitest";
import { fixText } from "../../codemods/engine/fix.js";
import { definitions } from "../../rules/catalogue.js";
import { REASONS } from "../../rules/fixes/text/reasons.js";
import plugin from "../../rules/index.js";
import { blocksIn, readPage } from "../pages.js";
import { autofix, lint } from "./lint.js";

function examplesIn(markdown: string) {
  return blocksIn(markdown, "ts", "tsx", "js").map(({ language, code }) => ({ code, filename: `example.${language}` }));
}

describe.each(definitions)("the page of $name", ({ name, recommended }) => {
  const page = readPage(`docs/rules/${name}.md`);
  const examples = (heading: string) =>
    examplesIn(page.split(/^## /m).find((each) => each.startsWith(`${heading}\n`)) ?? "");
  // The two design rules would have something to say about many examples of the others.
  const rulesOn = ({ code, filename }: { code: string; filename: string }) =>
    lint(code, { filename, preset: recommended === "off" ? "all" : "strict" }).map(({ rule }) => rule);

  test("is linked from the rule", () => {
    expect(plugin.rules[name]?.meta?.docs?.url).toMatch(new RegExp(`/docs/rules/${name}\\.md$`));
  });

  test("has incorrect examples that the rule reports", () => {
    expect(examples("Incorrect")).not.toEqual([]);
    for (const example of examples("Incorrect")) expect(rulesOn(example), example.code).toContain(name);
  });

  test("has correct examples that no rule for defects reports", () => {
    expect(examples("Correct")).not.toEqual([]);
    for (const example of examples("Correct")) {
      const rules = rulesOn(example).filter((rule) => rule === name || rule?.startsWith("no-"));
      expect(rules, example.code).toEqual([]);
    }
  });
});

test("every reason for leaving a site is documented", () => {
  const pages = readPage("docs/fixing.md") + readPage("docs/injection.md");
  for (const reason of Object.keys(REASONS)) expect(pages).toContain(`\`${reason}\``);
});

test("each diff in docs/fixing.md is what the fix does", () => {
  const diffs = blocksIn(readPage("docs/fixing.md"), "diff").map(({ code }) => code);
  expect(diffs).not.toEqual([]);
  for (const diff of diffs) {
    const [before = "", after = ""] = [/^\+.*\n/gm, /^-.*\n/gm].map((other) =>
      diff.replace(other, "").replace(/^./gm, ""),
    );
    const runtime = after.includes("lazy-init-runtime")
      ? { specifier: "./lazy-init-runtime.js", hasSingleFlight: true }
      : undefined;
    expect(fixText(before, { filename: "example.ts", allowUnsafe: true, runtime }).text).toBe(after);
  }
});

test("the README's fix is the one that ESLint makes", () => {
  const [before, after] = examplesIn(readPage("README.md"));
  expect(autofix(before?.code ?? "")).toBe(after?.code);
  expect(readPage("README.md").replace(/\n> /g, " ")).toContain(lint(before?.code ?? "")[0]?.message);
});
