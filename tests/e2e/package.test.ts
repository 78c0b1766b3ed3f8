import path from "node:path";
import { expect, inject, it } from "vitest";
import { workspace } from "../setup.js";
import { ROOT } from "../workspace.js";

it.each([
  ["publint", "--strict"],
  // The plugin is ESM, which every Node that it supports can also `require`.
  ["attw", "--ignore-rules=cjs-resolves-to-esm"],
  ["attw", "--entrypoints=runtime"],
])("%s %s finds nothing wrong with the tarball", (tool, flag) => {
  const { status, stdout } = workspace().run(path.join(ROOT, "node_modules/.bin", tool), [inject("tarball"), flag]);
  expect(status, stdout).toBe(0);
});

it("ships every page that a shipped page links to", () => {
  const unpacked = workspace();
  unpacked.run("tar", ["-xzf", inject("tarball")]);
  const files = unpacked.snapshot();
  const targets = Object.keys(files)
    .filter((name) => name.endsWith(".md"))
    .flatMap((name) =>
      Array.from(files[name].matchAll(/\]\(([\w./-]+)(?:#[\w-]*)?\)/g), ([, link]) => path.join(name, "..", link)),
    );
  expect(targets).toContain("package/docs/fixing.md");
  expect(targets.filter((target) => !(target in files))).toEqual([]);
});
