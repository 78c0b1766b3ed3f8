import fs from "node:fs";
import { expect, it, onTestFinished, vi } from "vitest";
import { assertCommitted } from "../../../codemods/workspace/git-guard.js";
import { readSource } from "../../../codemods/workspace/source-file.js";
import { workspace } from "../../setup.js";
import type { Workspace } from "../../workspace.js";

const NAME = "src/é [a].js";

function committed(): Workspace {
  const project = workspace({ [NAME]: "old\n", ".gitignore": "local.js\n" });
  project.commit();
  return project;
}

function guard(project: Workspace, name: string): () => void {
  const path = project.path(name);
  return () => assertCommitted([{ path, before: readSource(path), text: "new" }]);
}

it.each(["--skip-worktree", "--assume-unchanged"])("sees an edit that %s hides", (flag) => {
  const project = committed();
  project.git("update-index", flag, NAME);
  expect(guard(project, NAME)).not.toThrow();
  project.write({ [NAME]: "mine\n" });
  expect(guard(project, NAME)).toThrow(/uncommitted changes in .*é \[a\]\.js, which skip-worktree or assume-unchanged/);
});

it.each(["local.js", "private/a.js"])("refuses the ignored file %s, until it is committed", (name) => {
  const project = committed();
  project.write({ [name]: "mine\n", ".git/info/exclude": "private/\n" });
  expect(guard(project, name)).toThrow(/git ignores .*--force/);
  project.git("add", "--force", name);
  project.commit();
  expect(guard(project, name)).not.toThrow();
});

it("asks a submodule and a worktree about their own files", () => {
  const project = committed();
  project.git("worktree", "add", "tree");
  project.git("-c", "protocol.file.allow=always", "submodule", "add", committed().root, "module");
  for (const name of [`tree/${NAME}`, `module/${NAME}`]) {
    expect(guard(project, name)).not.toThrow();
    project.write({ [name]: "mine\n" });
    expect(guard(project, name)).toThrow("uncommitted changes");
  }
});

it("is not misled by the variables that a git hook sets", () => {
  const [project, other] = [committed(), workspace({ "b.js": "" })];
  other.commit();
  vi.stubEnv("GIT_DIR", other.path(".git"));
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(guard(project, NAME)).not.toThrow();
});

it("refuses when git cannot tell", () => {
  const project = committed();
  fs.writeFileSync(project.path(".git/index"), "damaged");
  expect(guard(project, NAME)).toThrow("cannot tell whether");
});
