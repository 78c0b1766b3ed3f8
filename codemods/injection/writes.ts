import ts from "typescript";
import { accessOn, dressed, invocationOf, isAccess, isAssigned, lastName, receiverOf } from "./syntax.js";

const MUTATES = /^(set|add|push|unshift|splice|delete|clear|pop|shift|sort|reverse)$/;

/** Whether an expression, or something reached through it, is assigned or mutated here. */
export function changes(node: ts.Node): boolean {
  const { parent } = dressed(node);
  if (isAssigned(node) || isInPattern(node) || ts.isDeleteExpression(parent)) return true;
  if (ts.isPrefixUnaryExpression(parent) || ts.isPostfixUnaryExpression(parent))
    return /^(\+\+|--)|(\+\+|--)$/.test(parent.getText());
  const call = receiverOf(node);
  if (call) return call.expression.getText() === "Object.assign" && call.arguments?.[0] === node;
  if (!isAccess(parent) || parent.expression !== dressed(node)) return false;
  return (
    (MUTATES.test(lastName(accessOn(node) ?? node) ?? "") && invocationOf(parent) !== undefined) || changes(parent)
  );
}

/** The `a` of `[a] = list` or of `({ a } = object)`. */
function isInPattern(node: ts.Node): boolean {
  const { parent } = node;
  const isValue =
    ts.isShorthandPropertyAssignment(parent) || (ts.isPropertyAssignment(parent) && parent.initializer === node);
  const pattern = isValue ? parent.parent : ts.isArrayLiteralExpression(parent) ? parent : undefined;
  return pattern !== undefined && (isAssigned(pattern) || isInPattern(pattern));
}
