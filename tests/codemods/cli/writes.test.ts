// Ctrl-C and an editor's save, each at a chosen moment of a real run.
import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { ES_PACKAGE, SINGLETON, workspace } from "../../setup.js";
import { CLI, type Files } from "../../workspace.js";

const NAMES = ["a.js", "b.js", "c.js", "d.js", "e.js"];
const REGISTRY = `export class Registry {}\n${SINGLETON.replace("Map", "Registry")}`;
const USER = `import { getRegistry } from "./registry.js";
export class User {
  size() {
    return getRegistry().rows;
  }
}
`;
const each = (text: string): Files => Object.fromEntries(NAMES.map((name) => [name, text]));
const FIX = { files: each(SINGLETON), args: ["fix", "--runtime", "once"] };
const INJECT = { files: { ...each(USER), "registry.js": REGISTRY }, args: ["inject"] };

/** Runs `action` in the command's process, just after it has replaced its first file. */
function disturbed({ files, args }: typeof FIX, action: string) {
  const hook = `const fs = require("fs"), { renameSync } = fs;
    fs.renameSync = (...args) => { renameSync(...args); fs.renameSync = renameSync; ${action}; };`;
  const project = workspace({ ...ES_PACKAGE, ...files, "hook.cjs": hook });
  const before = project.snapshot();
  const run = spawnSync(process.execPath, ["-r", "./hook.cjs", CLI, ...args], { cwd: project.root, encoding: "utf8" });
  const changed = Object.entries(project.snapshot()).filter(([name, text]) => text !== before[name]);
  return { ...run, changed: changed.map(([name]) => name), project };
}

describe.each(["SIGINT", "SIGTERM"])("on %s", (signal) => {
  const interrupt = `process.kill(process.pid, "${signal}")`;

  it("fix stops between two files, and says where", () => {
    expect(disturbed(FIX, interrupt)).toMatchObject({
      signal,
      changed: ["a.js"],
      stderr: "lazy-init: stopped after 1 of 5 files. The others are as they were\n",
    });
  });

  it("inject writes all files", () => {
    expect(disturbed(INJECT, interrupt).changed).toEqual(NAMES);
  });
});

describe("when a file is saved during the run", () => {
  const save = 'fs.writeFileSync("d.js", "mine")';
  const stderr = expect.stringMatching(/^lazy-init: d\.js: changed while it was being rewritten.*\n$/);

  it("fix keeps the edit, and goes on", () => {
    const run = disturbed(FIX, save);
    expect(run).toMatchObject({ status: 2, stderr, changed: NAMES });
    expect(run.project.read("d.js")).toBe("mine");
  });

  it("inject keeps the edit, and takes back the rest", () => {
    const run = disturbed(INJECT, save);
    expect(run).toMatchObject({ status: 2, stderr, changed: ["d.js"] });
    expect(run.project.read("d.js")).toBe("mine");
  });
});
