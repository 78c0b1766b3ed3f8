import path from "node:path";
import type { TestProject } from "vitest/node";
import { ROOT, Workspace } from "../workspace.js";

declare module "vitest" {
  interface ProvidedContext {
    tarball: string;
    /** A folder in which pnpm and both lines of Yarn are installed. */
    tools: string;
  }
}

/** Packs the project once for all hosts, and installs the other package managers. */
export default function setup(project: TestProject): () => void {
  const folder = new Workspace();
  const { status, stdout, stderr } = folder.run("npm", ["pack", "--pack-destination", folder.root], { cwd: ROOT });
  if (status !== 0) throw new Error(stdout + stderr);
  project.provide("tarball", path.join(folder.root, stdout.trim().split("\n").at(-1) ?? ""));
  folder.write({ "package.json": {} });
  const managers = ["pnpm@10", "yarn@1", "yarn4@npm:@yarnpkg/cli-dist@4"];
  const install = folder.run("npm", ["install", "--prefer-offline", "--no-audit", "--ignore-scripts", ...managers]);
  if (install.status !== 0) throw new Error(install.stderr);
  project.provide("tools", folder.root);
  return () => {
    folder.remove();
  };
}
