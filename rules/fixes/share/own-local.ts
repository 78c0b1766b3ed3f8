import { isPartOf } from "../../analysis/model/run-code.js";
import { unwrapAwait } from "../../analysis/syntax/casts.js";
import { ancestorsOf, contains, enclosingFunction } from "../../analysis/syntax/tree.js";
import { mayTakeExpectedType } from "../run/expected-type.js";
import type { FixContext } from "../text/context.js";
import { insertAt, type TextEdit } from "../text/edits.js";
import type { Extent } from "./extent.js";
import { isOwnType } from "./stale-write.js";

/** In `db = await share(async () => { db = …; return db; })` the run declares a `db` of its own, if nobody can tell. */
export function ownLocalEdits({ file }: FixContext, extent: Extent): TextEdit[] {
  const { ending, nodes, site } = extent;
  if (ending.kind !== "local" || ending.keyword) return [];
  const { references } = ending.variable;
  const [first, ...later] = references
    .filter(({ identifier }) => isPartOf(extent, identifier))
    .toSorted((a, b) => a.identifier.range[0] - b.identifier.range[0]);
  const write = first?.identifier.parent;
  if (write?.type !== "AssignmentExpression" || write.operator !== "=" || write.left !== first?.identifier) return [];
  const isOnlyWrite =
    nodes.includes(write.parent) &&
    write.parent.range[0] === write.left.range[0] &&
    write.parent.type === "ExpressionStatement" &&
    later.every((each) => !each.isWrite() && !contains(write, each.identifier));
  // A closure, or a handler of the run's failure, would see the variable before the run has ended.
  const isWatched =
    references.some(({ identifier }) => enclosingFunction(identifier) !== site.fn) ||
    ancestorsOf(write, site.fn).some(({ type }) => type === "TryStatement");
  const made = unwrapAwait(write.right);
  const keepsType = isOwnType(made) || !mayTakeExpectedType(file, made);
  return isOnlyWrite && !isWatched && keepsType ? [insertAt(write.range[0], "const ")] : [];
}
