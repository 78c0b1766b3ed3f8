import { isInitial } from "../../analysis/model/direct-writes.js";
import { isLoop, type FunctionNode, type Node } from "../../analysis/syntax/ast.js";
import { dottedCallee, methodCall } from "../../analysis/syntax/names.js";
import { runsBefore } from "../../analysis/syntax/order.js";
import { ancestorsOf, contains, descendantsOf, ownNodesOf } from "../../analysis/syntax/tree.js";
import { ownerOf } from "../../analysis/syntax/variables.js";
import type { FixContext } from "../text/context.js";

// Whether a table's key can be written a second time.

/** Whether evaluating a key twice is the same as evaluating it once. */
export function isPureKey(key: Node): boolean {
  return descendantsOf(key).every((node) => {
    if (node.type !== "CallExpression") return !/^(New|Await|Yield|Assignment|Update)Expression$/.test(node.type);
    return (
      /^(toString|toLowerCase|toUpperCase|trim|join)$/.test(methodCall(node)?.method ?? "") ||
      /^(String|JSON\.stringify)$/.test(dottedCallee(node) ?? "")
    );
  });
}

/** The key is written again before and after the run, and has to mean the same there. */
export function isStableKey({ file }: FixContext, fn: FunctionNode, key: Node): boolean {
  const parts = descendantsOf(key).flatMap((node) => file.variables.of(node) ?? []);
  const isReassigned = parts.some((variable) =>
    variable.references.some(
      (each) => each.isWrite() && !each.init && (ownerOf(variable) !== fn || runsBefore(key, each.identifier)),
    ),
  );
  // In `for (…) { var key = …; }` the next turn changes the key while this turn's run is under way.
  const isShared = ancestorsOf(key, fn)
    .filter(isLoop)
    .some((loop) =>
      parts.some(
        ({ scope, references }) =>
          !contains(loop, scope.block) && references.some((each) => each.isWrite() && contains(loop, each.identifier)),
      ),
    );
  const isOverwritten = ownNodesOf(key).some((node) => {
    const slot = node.type === "MemberExpression" ? file.slots.of(node) : undefined;
    return slot && file.writes.to(slot).some((write) => !isInitial(write));
  });
  return isPureKey(key) && contains(fn, key) && !isReassigned && !isShared && !isOverwritten;
}
