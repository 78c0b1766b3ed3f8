import type { Node } from "./ast.js";
import { MAX_HOPS } from "./limits.js";
import type { ParsedFile } from "./parsed-file.js";

/** The value of a number, of a product of numbers, or of a constant that holds one. */
export function numberOf(file: ParsedFile, expression: Node, hops = 0): number | undefined {
  const node = file.variables.follow(expression);
  if (node.type === "Literal") return typeof node.value === "number" ? node.value : undefined;
  if (node.type !== "BinaryExpression" || node.operator !== "*" || hops > MAX_HOPS) return undefined;
  const [left, right] = [numberOf(file, node.left, hops + 1), numberOf(file, node.right, hops + 1)];
  return left === undefined || right === undefined ? undefined : left * right;
}
