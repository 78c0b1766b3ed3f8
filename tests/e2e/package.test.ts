import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, inject, it, onTestFinished } from "vitest";
import { TYPED_SINGLETON, workspace } from "../setup.js";
import { ROOT } from "../workspace.js";
import { Consumer } from "./consumer.js";

it.each([
  ["publint", "--strict"],
  // The package is ESM, which every Node that it supports can also `require`.
  ["attw", "--ignore-rules=cjs-resolves-to-esm"],
])("%s finds nothing wrong with the tarball", (tool, flag) => {
  const { status, stdout } = workspace().run(path.join(ROOT, "node_modules/.bin", tool), [inject("tarball"), flag]);
  expect(status, stdout).toBe(0);
});

it("installs from a git URL, beside TypeScript 7", () => {
  const repository = workspace();
  const { stdout } = repository.run("git", ["ls-files", "-zco", "--exclude-standard"], { cwd: ROOT });
  for (const name of stdout.split("\0").filter((each) => each && fs.existsSync(path.join(ROOT, each)))) {
    repository.write({ [name]: fs.readFileSync(path.join(ROOT, name)) });
  }
  repository.commit();

  const user = new Consumer({ "registry.ts": TYPED_SINGLETON });
  onTestFinished(() => {
    user.remove();
  });
  user.install(`git+${pathToFileURL(repository.root).href}`, "typescript@7");
  const run = user.bin("lazy-init", "check");
  expect(run).toMatchObject({ status: 0, stderr: "" });
  expect(run.stdout).toContain("lazy-init/prefer-once-value");
});

it("ships every page that a shipped page links to", () => {
  const unpacked = workspace();
  unpacked.run("tar", ["-xzf", inject("tarball"), "--exclude=node_modules"]);
  const files = unpacked.snapshot();
  const targets = Object.keys(files)
    .filter((name) => name.endsWith(".md"))
    .flatMap((name) =>
      Array.from(files[name].matchAll(/\]\(([\w./-]+)(?:#[\w-]*)?\)/g), ([, link]) => path.join(name, "..", link)),
    );
  expect(targets).toContain("package/docs/fixing.md");
  expect(targets.filter((target) => !(target in files))).toEqual([]);
});
