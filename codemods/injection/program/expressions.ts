import ts from "typescript";
import { bare, withCasts } from "./syntax.js";

// Calls, property accesses and assignments.

export type Invocation = ts.CallExpression | ts.NewExpression;

export function isInvocation(node: ts.Node): node is Invocation {
  return ts.isCallExpression(node) || ts.isNewExpression(node);
}

export function isExit({ expression }: Invocation): boolean {
  return /^(process|Deno)\.(exit|abort)$/.test(expression.getText());
}

/** The call or `new` whose callee an expression is. */
export function invocationOf(callee: ts.Node): Invocation | undefined {
  const outer = withCasts(callee);
  return isInvocation(outer.parent) && outer.parent.expression === outer ? outer.parent : undefined;
}

/** The call or `new` that takes an expression as an argument. */
export function callTaking(argument: ts.Node): Invocation | undefined {
  const outer = withCasts(argument);
  return isInvocation(outer.parent) && outer.parent.expression !== outer ? outer.parent : undefined;
}

/** `a.b` for `a`, also for `a["b"]`. */
export function accessOn(object: ts.Node): ts.AccessExpression | undefined {
  const outer = withCasts(object);
  const { parent } = outer;
  return isAccess(parent) && parent.expression === outer && finalName(parent) !== undefined ? parent : undefined;
}

export function isAccess(node: ts.Node): node is ts.AccessExpression {
  return ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
}

/** The last name of a path: `c` in `a.b.c`. */
export function finalName(whole: ts.Node): string | undefined {
  const node = bare(whole);
  if (ts.isPropertyAccessExpression(node)) return node.name.text;
  if (ts.isElementAccessExpression(node)) {
    return ts.isStringLiteralLike(node.argumentExpression) ? node.argumentExpression.text : undefined;
  }
  return ts.isMemberName(node) ? node.text : undefined;
}

/** The expression that a name ends: `a.b` for its `b`. */
export function expressionAt(name: ts.Node): ts.Node {
  return isAccess(name.parent) && name.parent.expression !== name ? name.parent : name;
}

export function isAssignment(node: ts.Node): node is ts.BinaryExpression {
  const kind = ts.isBinaryExpression(node) ? node.operatorToken.kind : ts.SyntaxKind.Unknown;
  return ts.SyntaxKind.FirstAssignment <= kind && kind <= ts.SyntaxKind.LastAssignment;
}

export function isAssignedTo(node: ts.Node): boolean {
  const outer = withCasts(node);
  return isAssignment(outer.parent) && outer.parent.left === outer;
}

/** The specifier in `require("x")` or `import("x")`. */
export function loadedBy(node: ts.Node): ts.StringLiteralLike | undefined {
  if (!ts.isCallExpression(node)) return undefined;
  const { expression, arguments: args } = node;
  const loads =
    expression.kind === ts.SyntaxKind.ImportKeyword || (ts.isIdentifier(expression) && expression.text === "require");
  return loads && args[0] && ts.isStringLiteralLike(args[0]) ? args[0] : undefined;
}

/** `module.exports`, `exports.name` or `module.exports.name`. */
export function isExportsTarget(node: ts.Node): boolean {
  return isAccess(node) && /^(module\.exports(\.[\w$]+)?|exports\.[\w$]+)$/.test(node.getText());
}
