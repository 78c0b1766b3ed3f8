import { isFunction, isLoop, type Node } from "./ast.js";
import { exitOf } from "./statements.js";
import { contains } from "./tree.js";

/**
 * Whether some path finishes `first` and later finishes `second`, within one turn of any loop around both. Operands
 * finish before their operator, and code in a callback counts where the callback is written.
 */
export function runsBefore(first: Node, second: Node): boolean {
  if (contains(first, second)) return false;
  if (contains(second, first)) return true;
  let early = first;
  let leaves = exitOf(first) !== undefined;
  for (; early.parent && !contains(early.parent, second); early = early.parent) leaves = leavesAfter(early, leaves);
  let late = second;
  while (late.parent && late.parent !== early.parent) late = late.parent;
  return comesFirst(early, late) && (!leaves || early.parent?.type === "TryStatement");
}

/** Whether a path through `node` jumps out of its parent, given whether it jumps out of `node` itself. */
function leavesAfter(node: Node, leaves: boolean): boolean {
  const { parent } = node;
  if (!parent || isFunction(parent) || isLoop(parent)) return false;
  switch (parent.type) {
    case "LabeledStatement":
    case "SwitchStatement":
      return false;
    case "SwitchCase":
      return node !== parent.test && (leaves || exitOf(parent.consequent.at(-1)) !== undefined);
    case "TryStatement":
      return leaves && (node !== parent.block || !parent.handler || exitOf(parent.handler.body) !== undefined);
    default:
      return leaves || exitOf(parent) !== undefined;
  }
}

/** The order in which one parent evaluates two of its children. Mostly it is that of the text. */
function comesFirst(early: Node, late: Node): boolean {
  const { parent } = early;
  const isWrittenFirst = early.range[0] < late.range[0];
  switch (parent?.type) {
    case "IfStatement":
    case "ConditionalExpression":
      return early === parent.test;
    case "ForStatement":
      return early !== parent.update && (isWrittenFirst || late === parent.update);
    case "ForInStatement":
    case "ForOfStatement":
      return late !== parent.right && (isWrittenFirst || early === parent.right);
    case "VariableDeclarator":
      return early === parent.init;
    default:
      // A declared function can be called from above and from below its place.
      return isWrittenFirst || early.type === "FunctionDeclaration" || late.type === "FunctionDeclaration";
  }
}
