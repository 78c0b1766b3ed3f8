import type { FunctionNode, Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { dottedCallee, lastName } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { conditionsOn } from "../syntax/statements.js";
import { contains, descendantsOf } from "../syntax/tree.js";
import { meansExpiry } from "../syntax/vocabulary.js";
import type { Guard } from "./guards.js";
import { ingredientsOf } from "./uses.js";

/**
 * The other conditions that send a caller into the run although the slot is full: `stale` in `if (!db || stale)`, but
 * not `enabled` in `if (!db && enabled)`. A test that cannot be taken apart counts whole.
 */
export function bypassesOf(guard: Guard): Node[] {
  const { test, read, skipped, exit, runsWhen, alone } = guard;
  if (alone) return [];
  const inner = exit && skipped ? conditionsOn(exit).filter((each) => contains(skipped, each)) : [];
  const isRead = (node: Node): boolean =>
    contains(node, read) ||
    descendantsOf(node).some((each) => !!guard.snapshot && lastName(each) === guard.snapshot.name);
  const found: Node[] = [];
  let [node, runs] = [unwrap(test), runsWhen];
  while (node.type === "LogicalExpression" || (node.type === "UnaryExpression" && node.operator === "!")) {
    if (node.type === "UnaryExpression") {
      [node, runs] = [unwrap(node.argument), !runs];
      continue;
    }
    const [own, other] = isRead(node.left) ? [node.left, node.right] : [node.right, node.left];
    if ((node.operator === "&&") !== runs) found.push(other);
    node = unwrap(own);
  }
  const asksMore =
    !isRead(node) ||
    descendantsOf(node).some((each) => "optional" in each && each.optional && contains(each, read) && each !== read);
  return [...found, ...inner, ...(asksMore ? [node] : [])];
}

/** Whether a condition compares with the clock, as far as its words and those of its locals show. */
export function readsClock(file: ParsedFile, test: Node, fn: FunctionNode): boolean {
  return ingredientsOf(file, test, fn).some((node) => meansExpiry(lastName(node)) || dottedCallee(node) === "Date");
}
