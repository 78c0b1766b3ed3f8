import ts from "typescript";
import { receiverOf, type Invocation } from "./syntax.js";

/** A test runner's hook, such as `beforeEach(…)`. */
export function isHook({ expression }: Invocation): boolean {
  return /^(\w+\.)?(before|after)(Each|All)?$/.test(expression.getText());
}

function isCase({ expression }: Invocation): boolean {
  return /^(it|test)\b(?!\.(describe|before|after))/.test(expression.getText());
}

/** The hook or the single test that runs a node. */
function blockOf(node: ts.Node): Invocation | undefined {
  const isBlock = (each: ts.Node): boolean => {
    const call = ts.isFunctionLike(each) || each === node ? receiverOf(each) : undefined;
    return call !== undefined && (isHook(call) || isCase(call));
  };
  const body = ts.findAncestor(node, isBlock);
  return body && receiverOf(body);
}

export function hookOf(node: ts.Node): Invocation | undefined {
  const block = blockOf(node);
  return block && isHook(block) ? block : undefined;
}

/** Whether what is made at `node` may still be in use once `other` has run. Each test is taken to use only its own objects. */
export function mayOutlast(node: ts.Node, other: ts.Node): boolean {
  const [own, theirs] = [blockOf(node), blockOf(other)];
  if (!own || !theirs) return true;
  if (own === theirs) return other.pos > node.pos;
  if (!isHook(own)) return false;
  const isAfterTest = /\bafter/.test(theirs.expression.getText());
  return !own.expression.getText().endsWith("Each") || !isHook(theirs) || (!isAfterTest && other.pos > node.pos);
}

export function areInOneBlock(node: ts.Node, other: ts.Node): boolean {
  return blockOf(node) !== undefined && blockOf(node) === blockOf(other);
}
