import fs from "node:fs";
import { expect, it } from "vitest";
import { definitions } from "../../rules/catalogue.js";
import { browseUrlOf, docsUrl } from "../../rules/docs-url.js";
import { readPage } from "../pages.js";

it.each([
  "acme/lint",
  "github:acme/lint#main",
  "https://github.com/acme/lint/",
  "git+https://name:secret@github.com/acme/lint.git",
  "git://github.com/acme/lint.git",
  "git@github.com:acme/lint.git",
  "git+ssh://git@github.com:22/acme/lint.git",
])("browses %s", (url) => {
  const expected = "https://github.com/acme/lint/blob/HEAD";
  expect([browseUrlOf(url), browseUrlOf({ url, directory: "./tools/a b" })]).toEqual([
    expected,
    `${expected}/tools/a%20b`,
  ]);
});

it.each([
  ["gitlab:acme/lint", "https://gitlab.com/acme/lint/blob/HEAD"],
  ["bitbucket:acme/lint", "https://bitbucket.org/acme/lint/src/HEAD"],
  ["git+file:///srv/lint.git", undefined],
  ["../lint", undefined],
  [undefined, undefined],
])("takes %s to %s", (url, expected) => {
  expect(browseUrlOf(url)).toBe(expected);
});

it("links every rule to its page in the repository, or else to the installed one", () => {
  const repository = browseUrlOf(JSON.parse(readPage("package.json")).repository);
  for (const { name } of definitions) {
    if (repository) expect(docsUrl(name)).toBe(`${repository}/docs/rules/${name}.md`);
    else expect(fs.readFileSync(new URL(docsUrl(name)), "utf8")).toContain(`# lazy-init/${name}\n`);
  }
});
