import { isCall, type Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { dottedCallee, methodCall } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import { ancestorsOf, contains, enclosingFunction } from "../syntax/tree.js";
import type { Write } from "./direct-writes.js";
import type { GuardedFile } from "./guards.js";
import { isSharedWait } from "./shared-waits.js";
import type { Site } from "./sites.js";
import { ingredientsOf, originOf } from "./uses.js";

const OPTIONAL = /^(IfStatement|SwitchCase|CatchClause|(Conditional|Logical)Expression)$/;

/**
 * The wait to blame for a race: the one for the value itself, or else the first that every caller makes for work of its
 * own. A path's `first` may be optional, or over at once, and removing it would mend nothing.
 */
export function gapOf(file: GuardedFile, { guard, moments }: Site, first: Node, write: Write): Node {
  const { fn, value, node } = write;
  if (!fn || first.type !== "AwaitExpression") return first;
  const isInside = (wait: Node): boolean => enclosingFunction(wait) === fn && runsBefore(wait, node);
  const waits = moments.flatMap(({ step: { node: wait }, filled }) =>
    !filled && wait.type === "AwaitExpression" && isInside(wait) ? wait : [],
  );
  const isOwnWork = (wait: Node): boolean =>
    wait.type === "AwaitExpression" && takesTime(wait.argument) && !isSharedWait(file, guard, wait.argument, fn);
  const origin = value && originOf(file, value);
  const inputs = new Set(value ? ingredientsOf(file, value, fn) : []);
  const feeding = waits.filter((wait) => wait === origin).concat(waits.filter((wait) => inputs.has(wait)));
  const isOnEveryPath = (wait: Node): boolean =>
    ancestorsOf(wait, fn).every((outer) => !OPTIONAL.test(outer.type) || contains(outer, node));
  return feeding.find(isOwnWork) ?? waits.find((wait) => isOnEveryPath(wait) && isOwnWork(wait)) ?? first;
}

/** Not a value that is there already, nor the body of a response that has arrived. */
function takesTime(awaited: Node): boolean {
  const call = unwrap(awaited);
  if (!isCall(call)) return call.type !== "Literal";
  const isUnpacking =
    call.arguments.length === 0 && /^(json|text|arrayBuffer|blob)$/.test(methodCall(call)?.method ?? "");
  return !isUnpacking && dottedCallee(call) !== "Promise.resolve";
}
