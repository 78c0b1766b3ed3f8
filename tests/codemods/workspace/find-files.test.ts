import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { findFiles } from "../../../codemods/workspace/find-files.js";
import { workspace } from "../../setup.js";
import type { Workspace } from "../../workspace.js";

const empty = (...names: string[]): Record<string, string> => Object.fromEntries(names.map((name) => [name, ""]));

function found(project: Workspace, paths: string[], ignored?: string[]): string[] {
  const { files } = findFiles(
    paths.map((each) => project.path(each)),
    ignored,
  );
  return files.map((file) => path.relative(project.root, file));
}

it("takes every source extension, and no declarations or dependencies", () => {
  const sources = ["cjs", "cts", "js", "jsx", "mjs", "mts", "svelte", "ts", "tsx", "vue"].map((each) => `a.${each}`);
  const others = ["a.d.ts", "a.d.mts", "a.json", "node_modules/b.js", "deep/node_modules/c/b.js", ".git/b.js"];
  expect(found(workspace(empty(...sources, ...others)), ["."])).toEqual(sources);
});

it("follows .gitignore files above, at and below the folder, the innermost first", () => {
  const project = workspace({
    ...empty(".git/HEAD", "app/a.js", "app/a.gen.js", "app/out/a.js", "app/lib/b.gen.js", "app/lib/c.js"),
    ".gitignore": "\ufeff*.gen.js\r\n",
    "app/.gitignore": "/out/",
    "app/lib/.gitignore": "!b.gen.js\nc.js",
  });
  expect(found(project, ["app"])).toEqual(["app/a.js", "app/lib/b.gen.js"]);
});

it("enters an ignored folder that is named", () => {
  const project = workspace({ ...empty(".git/HEAD", ".worktrees/one/a.js"), ".gitignore": ".worktrees" });
  expect(found(project, ["."])).toEqual([]);
  expect(found(project, [".worktrees/one"])).toEqual([".worktrees/one/a.js"]);
});

it("takes a named file whatever its name, and each file once", () => {
  const names = ["[id].ts", "(group)/{a,b}*.js", "!not.js", "ignored.js", "node_modules/a.js", "bin/tool", ".../a.js"];
  const project = workspace({ ...empty(...names), ".gitignore": "ignored.js" });
  expect(found(project, [...names, "."], ["*.js"])).toEqual(names);
});

it("passes over what --ignore matches", () => {
  expect(found(workspace(empty("a.js", "vendor/b.js", "c.spec.js")), ["."], ["vendor/", "*.spec.js"])).toEqual([
    "a.js",
  ]);
});

it("follows a link only when it is named", () => {
  const project = workspace(empty("outside/a.js", "app/b.js"));
  fs.symlinkSync(project.root, project.path("app/loop"));
  fs.symlinkSync(project.path("outside/a.js"), project.path("app/link.js"));
  expect(found(project, ["app"])).toEqual(["app/b.js"]);
  expect(found(project, ["app/link.js"])).toEqual(["outside/a.js"]);
});

it("takes a file that is tracked although ignored, and heeds .git/info/exclude", () => {
  const project = workspace({ ...empty("gen/kept.js", "gen/other.js", "mine.js"), ".gitignore": "gen/" });
  project.git("init");
  project.write({ ".git/info/exclude": "mine.js" });
  project.git("add", "--force", "gen/kept.js");
  expect(found(project, ["."])).toEqual(["gen/kept.js"]);
});

it("enters an ignored folder that is named, also in a repository", () => {
  const project = workspace({
    ...empty("gen/deep/a.js", "gen/deep/b.js"),
    ".gitignore": "gen/",
    "gen/.gitignore": "b.js",
  });
  project.commit();
  expect([found(project, ["gen"]), found(project, ["gen/deep"])]).toEqual([["gen/deep/a.js"], ["gen/deep/a.js"]]);
});

it("gives a submodule and a worktree their own rules", () => {
  const library = workspace({ ...empty("gen/a.js"), ".gitignore": "*.local.js" });
  library.commit();
  const project = workspace({ ...empty("gen/kept.js"), ".gitignore": "gen/" });
  project.git("init");
  project.git("add", "--force", "gen/kept.js");
  project.commit();
  project.git("-c", "protocol.file.allow=always", "submodule", "add", library.root, "module");
  project.git("worktree", "add", "tree");
  project.write(empty("module/b.local.js", "tree/gen/other.js"));
  expect(found(project, ["."])).toEqual(["gen/kept.js", "module/gen/a.js", "tree/gen/kept.js"]);
  expect(found(project, ["tree"])).toEqual(["tree/gen/kept.js"]);
});

it("finds what git lists, with git's help and without", () => {
  const folders = ["", "app/", "gen/", "app/gen/", "app/gen/gen/", "app/[x]/"];
  const patterns = ["gen/", "/gen", "gen/*", "gen/**", "*.js", "a.js", "*/", "*", "app/gen", "**/gen/a.js", "\\[x\\]"];
  const lines = fc.array(fc.constantFrom(...patterns, ...patterns.map((each) => `!${each}`)), { maxLength: 3 });
  const project = workspace(empty("package.json", ...folders.flatMap((each) => [`${each}a.js`, `${each}b.ts`])));
  project.git("init");
  const property = fc.property(lines, lines, lines, (...lists) => {
    const names = [".gitignore", "app/.gitignore", "app/gen/.gitignore"];
    project.write(Object.fromEntries(names.map((name, index) => [name, lists[index].join("\n")])));
    const listed = project.git("ls-files", "--others", "--exclude-standard").split("\n");
    const expected = listed.filter((name) => /\.[jt]s$/.test(name)).sort();
    expect(found(project, ["."]).sort()).toEqual(expected);
    fs.renameSync(project.path(".git"), project.path(".hg"));
    const withoutGit = found(project, ["."]).sort();
    fs.renameSync(project.path(".hg"), project.path(".git"));
    expect(withoutGit).toEqual(expected);
  });
  const examples: [string[], string[], string[]][] = [[["gen/", "a.js"], ["!gen/"], []]];
  fc.assert(property, { seed: 1, numRuns: Number(process.env.PROGRAMS ?? 60), examples });
});

it.each([
  ["page.php", "<div><script>start()</script></div>"],
  ["page.hbs", "{{title}}\n<script>start()</script>\n"],
  ["config.yml", "key: value\n"],
  ["data.json", "[]"],
  ["tool", "#!/bin/sh\nls\n"],
])("says that the named file %s was not checked", (name, text) => {
  const path = workspace({ [name]: text }).path(name);
  const message = expect.stringContaining("was not checked");
  expect(findFiles([path])).toMatchObject({ files: [], errors: [{ path, message }] });
});

it("takes a named Node script that holds a page in a string", () => {
  const project = workspace({ serve: "#!/usr/bin/env node\nsend(`<p><script>start()</script></p>`);\n" });
  expect(found(project, ["serve"])).toEqual(["serve"]);
});
