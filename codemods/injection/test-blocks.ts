import ts from "typescript";
import { receiverOf } from "./syntax.js";

/** The call that is given the function around a node, if its callee matches. */
function blockOf(node: ts.Node, callee: RegExp): ts.Node | undefined {
  const fn = ts.findAncestor(node, ts.isFunctionLike);
  const call = fn && receiverOf(fn);
  return call && callee.test(call.expression.getText()) ? call : undefined;
}

/** The test runner's hook, such as `beforeEach(…)`, that runs a node. */
export function hookOf(node: ts.Node): ts.Node | undefined {
  return blockOf(node, /^(\w+\.)?(before|after)(Each|All)?$/);
}
