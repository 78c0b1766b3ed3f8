import { pathToFileURL } from "node:url";
import fs from "node:fs";
import path from "node:path";
import { expect, inject, onTestFinished } from "vitest";
import { workspace } from "../setup.js";
import { ROOT, type Run } from "../workspace.js";
import { Consumer } from "./consumer.js";

export const NAME = "eslint-plugin-lazy-init";

/** Each one's program among the tools that the global set-up has installed, and its arguments for an install. */
const MANAGERS = {
  npm: { program: undefined, install: ["install", "--prefer-offline", "--no-audit"] },
  pnpm: { program: "pnpm/bin/pnpm.cjs", install: ["install", "--prefer-offline", "--no-frozen-lockfile"] },
  "yarn 1": { program: "yarn/bin/yarn.js", install: ["install", "--non-interactive"] },
  "yarn 4": { program: "yarn4/bin/yarn.js", install: ["install", "--no-immutable"] },
};
export type Manager = keyof typeof MANAGERS;

/** A project, for the length of a test, with `manifest` installed by one package manager. */
export function installedWith(
  manager: Manager,
  manifest: object,
): { user: Consumer; lazyInit: (...args: string[]) => Run } {
  const user = new Consumer({ "package.json": { private: true, type: "module", ...manifest } });
  onTestFinished(() => {
    user.remove();
  });
  const { program, install } = MANAGERS[manager];
  // Yarn has a registry of its own unless it is told npm's.
  const registry = user.run("npm", ["config", "get", "registry"]).stdout.trim();
  const env = { [manager === "yarn 4" ? "YARN_NPM_REGISTRY_SERVER" : "YARN_REGISTRY"]: registry };
  const run = (...args: string[]) =>
    program
      ? user.run(process.execPath, [path.join(inject("tools"), "node_modules", program), ...args], { env })
      : user.run("npm", args);
  const { status, stdout, stderr } = run(...install);
  expect(status, stdout + stderr).toBe(0);
  // Yarn 4 makes no node_modules.
  return {
    user,
    lazyInit: (...args) => (manager === "yarn 4" ? run("lazy-init", ...args) : user.bin("lazy-init", ...args)),
  };
}

/** The URL of a repository, for the length of a test, that has the checkout's files as they are now. */
export function gitUrl(): string {
  const repository = workspace();
  const { stdout } = repository.run("git", ["ls-files", "-zco", "--exclude-standard"], { cwd: ROOT });
  for (const name of stdout.split("\0").filter((each) => each && fs.existsSync(path.join(ROOT, each)))) {
    repository.write({ [name]: fs.readFileSync(path.join(ROOT, name)) });
  }
  repository.commit();
  const commit = repository.run("git", ["rev-parse", "HEAD"]).stdout.trim();
  return `git+${pathToFileURL(repository.root).href}#${commit}`;
}
