import ts from "typescript";
import { accessOn, callTaking, finalName, invocationOf, isAccess, isAssignedTo } from "./expressions.js";
import { withCasts } from "./syntax.js";

const MUTATES = /^(set|add|push|unshift|splice|delete|clear|pop|shift|sort|reverse)$/;

/** Whether an expression, or something reached through it, is assigned or mutated here. */
export function changes(node: ts.Node): boolean {
  const { parent } = withCasts(node);
  if (isAssignedTo(node) || isInPattern(node) || ts.isDeleteExpression(parent)) return true;
  if (ts.isPrefixUnaryExpression(parent) || ts.isPostfixUnaryExpression(parent))
    return /^(\+\+|--)|(\+\+|--)$/.test(parent.getText());
  const call = callTaking(node);
  if (call) return call.expression.getText() === "Object.assign" && call.arguments?.[0] === node;
  if (!isAccess(parent) || parent.expression !== withCasts(node)) return false;
  return (
    (MUTATES.test(finalName(accessOn(node) ?? node) ?? "") && invocationOf(parent) !== undefined) || changes(parent)
  );
}

/** The `a` of `[a] = list` or of `({ a } = object)`. */
function isInPattern(node: ts.Node): boolean {
  const { parent } = node;
  const isValue =
    ts.isShorthandPropertyAssignment(parent) || (ts.isPropertyAssignment(parent) && parent.initializer === node);
  const pattern = isValue ? parent.parent : ts.isArrayLiteralExpression(parent) ? parent : undefined;
  return pattern !== undefined && (isAssignedTo(pattern) || isInPattern(pattern));
}
