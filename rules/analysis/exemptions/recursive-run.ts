import type { Site } from "../model/sites.js";
import { isCall, type Node } from "../syntax/ast.js";
import { ancestorsOf, ownNodesOf } from "../syntax/tree.js";
import { exemption } from "./exemption.js";

/** A run that comes back to its own guard needs the slot filled first. */
export const recursiveRun = exemption("recursive-run", (file, { moments, fn }: Site) => {
  const hosts = new Set([fn, ...ancestorsOf(fn)]);
  const isBack = (node: Node): boolean => isCall(node) && hosts.has(file.functions.targetOf(node) ?? node);
  return moments.some(({ step }) => isBack(step.node)) || ownNodesOf(fn.body).some(isBack);
});
