import type { Workspace } from "../workspace.js";

/** The path of a Node of one major version: the one that the environment names, the running one, or conda-forge's. */
export function nodeOf(major: string, workspace: Workspace): string {
  const variable = `NODE_${major}`;
  const named = process.env[variable];
  if (named) return named;
  if (process.versions.node.startsWith(`${major}.`)) return process.execPath;

  const prefix = workspace.path(`.node${major}`);
  const from = ["--override-channels", "--channel", "conda-forge", `nodejs=${major}`];
  try {
    const { status, stderr } = workspace.run("micromamba", ["create", "--yes", "--quiet", "--prefix", prefix, ...from]);
    if (status !== 0) throw new Error(stderr);
  } catch (cause) {
    throw new Error(`No Node ${major}: install micromamba, or set ${variable} to the path of that version's node.`, {
      cause,
    });
  }
  return `${prefix}/bin/node`;
}
