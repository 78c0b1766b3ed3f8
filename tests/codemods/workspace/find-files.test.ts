import fs from "node:fs";
import path from "node:path";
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
