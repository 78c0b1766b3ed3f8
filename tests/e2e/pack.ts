import path from "node:path";
import type { TestProject } from "vitest/node";
import { ROOT, Workspace } from "../workspace.js";

declare module "vitest" {
  interface ProvidedContext {
    tarball: string;
  }
}

/** Packs the project once for all hosts. */
export default function setup(project: TestProject): () => void {
  const folder = new Workspace();
  const { status, stdout, stderr } = folder.run("npm", ["pack", "--pack-destination", folder.root], { cwd: ROOT });
  if (status !== 0) throw new Error(stdout + stderr);
  project.provide("tarball", path.join(folder.root, stdout.trim().split("\n").at(-1) ?? ""));
  return () => {
    folder.remove();
  };
}
