import type { TSESTree } from "@typescript-eslint/utils";
import type { Node } from "./ast.js";
import { consumerOf } from "./casts.js";
import { exitOf } from "./statements.js";
import { contains } from "./tree.js";

export type Branch =
  | TSESTree.IfStatement
  | TSESTree.WhileStatement
  | TSESTree.ConditionalExpression
  | TSESTree.LogicalExpression
  | TSESTree.AssignmentExpression
  | TSESTree.SwitchCase;

export function testOf(branch: Branch): Node | undefined {
  if (branch.type === "AssignmentExpression") return branch.left;
  if (branch.type !== "LogicalExpression") return branch.test ?? undefined;
  // A part of a longer condition is read with the whole.
  const consumer = consumerOf(branch);
  return "test" in consumer && consumer.test && contains(consumer.test, branch) ? undefined : branch.left;
}

/** The code that runs when the test holds, and when it does not. */
export function sidesOf(branch: Branch): [Node | undefined, Node | undefined] {
  switch (branch.type) {
    case "AssignmentExpression":
      return [undefined, branch];
    case "LogicalExpression":
      return branch.operator === "&&" ? [branch.right, undefined] : [undefined, branch.right];
    case "SwitchCase":
      return [branch, undefined];
    case "WhileStatement":
      return [branch.body, undefined];
    default:
      return [branch.consequent, branch.alternate ?? undefined];
  }
}

/** The `for…of` loop whose whole work is this test, which returns when it has found its item. */
export function searchLoopOf(branch: TSESTree.IfStatement): TSESTree.ForOfStatement | undefined {
  const { parent } = branch;
  const loop = parent.type === "BlockStatement" && parent.body.length === 1 ? parent.parent : parent;
  const returns =
    !branch.alternate && loop.type === "ForOfStatement" && exitOf(branch.consequent)?.type === "ReturnStatement";
  return returns ? loop : undefined;
}
