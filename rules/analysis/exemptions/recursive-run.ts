import type { ResolvedFile } from "../model/resolved-file.js";
import type { Site } from "../model/sites.js";
import { isCall, type Node } from "../syntax/ast.js";
import { isOnFailure } from "../syntax/callbacks.js";
import { ancestorsOf, enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { exemption } from "./exemption.js";

/** A run that comes back to its own guard needs the slot filled first. */
export const recursiveRun = exemption("recursive-run", (file, { moments, fn }: Site) => {
  const hosts = new Set([fn, ...ancestorsOf(fn)]);
  const isBack = (node: Node): boolean => isCall(node) && hosts.has(file.functions.targetOf(node) ?? node);
  return [...moments.map(({ step }) => step.node), ...ownNodesOf(fn.body)].some(
    (node) => isBack(node) && !followsFailure(file, node),
  );
});

/** A handler that starts again after a failure is no part of the first run. */
function followsFailure(file: ResolvedFile, node: Node): boolean {
  const helper = enclosingFunction(node);
  const calls = helper && file.functions.isPrivate(helper) ? file.functions.callsTo(helper) : [];
  return calls.length > 0 && calls.every((call) => isOnFailure({ node: call }));
}
