import ts from "typescript";
import type { Range } from "../../../rules/analysis/syntax/ast.js";
import { displayPath } from "../../workspace/printable.js";

// Helpers for the compiler's syntax tree. The rules' own, for ESTree, are in rules/analysis/ast.ts.

export type Invocation = ts.CallExpression | ts.NewExpression;
export type FunctionLike =
  ts.FunctionDeclaration | ts.FunctionExpression | ts.ArrowFunction | ts.MethodDeclaration | ts.ConstructorDeclaration;

export function rangeOf(node: ts.Node): Range {
  return [node.getStart(), node.end];
}

export function isInside(node: ts.Node, outer: ts.Node): boolean {
  return outer.pos <= node.pos && node.end <= outer.end && node.getSourceFile() === outer.getSourceFile();
}

/** `root` and all below it, in source order. Nodes for which `enters` says no are listed but not opened. */
export function subtreeOf(root: ts.Node, enters: (node: ts.Node) => boolean = () => true): ts.Node[] {
  const found: ts.Node[] = [];
  const stack = [root];
  for (let node = stack.pop(); node; node = stack.pop()) {
    found.push(node);
    if (!enters(node)) continue;
    const children: ts.Node[] = [];
    node.forEachChild((child) => void children.push(child));
    for (const child of children.reverse()) stack.push(child);
  }
  return found;
}

/** The outermost nodes that lie within a range. */
export function nodesAt(file: ts.SourceFile, [start, end]: Range): ts.Node[] {
  const isWithin = (node: ts.Node): boolean => node !== file && start <= node.getStart() && node.end <= end;
  return subtreeOf(file, (node) => node.pos < end && start < node.end && !isWithin(node)).filter(isWithin);
}

type Wrapper = ts.ParenthesizedExpression | ts.AssertionExpression | ts.NonNullExpression | ts.SatisfiesExpression;

function isWrapper(node: ts.Node): node is Wrapper {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isSatisfiesExpression(node)
  );
}

export function bare(node: ts.Node): ts.Node {
  return isWrapper(node) ? bare(node.expression) : node;
}

/** The node with the parentheses and casts around it. */
export function withCasts(node: ts.Node): ts.Node {
  return isWrapper(node.parent) && node.parent.expression === node ? withCasts(node.parent) : node;
}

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

export function isFunctionValue(node: ts.Node | undefined): node is ts.ArrowFunction | ts.FunctionExpression {
  return node !== undefined && (ts.isArrowFunction(node) || ts.isFunctionExpression(node));
}

export function isThis(node: ts.Node): boolean {
  return node.kind === ts.SyntaxKind.ThisKeyword;
}

/** The function, member or file that gives `this` its meaning at a node. */
export function thisOwnerOf(node: ts.Node): ts.Node {
  const isOwner = (each: ts.Node): boolean =>
    ts.isSourceFile(each) || ts.isClassElement(each) || (ts.isFunctionLike(each) && !ts.isArrowFunction(each));
  return ts.findAncestor(node.parent, isOwner) ?? node;
}

export function usesThis(fn: ts.Node): boolean {
  return subtreeOf(fn).some((node) => isThis(node) && thisOwnerOf(node) === fn);
}

export function modifierOf(node: ts.Node, ...kinds: ts.SyntaxKind[]): ts.Modifier | undefined {
  return ts.canHaveModifiers(node) ? ts.getModifiers(node)?.find(({ kind }) => kinds.includes(kind)) : undefined;
}

export function isStatic(member: ts.Node): boolean {
  return ts.isClassStaticBlockDeclaration(member) || modifierOf(member, ts.SyntaxKind.StaticKeyword) !== undefined;
}

/** The `private` or `protected` of a member. */
export function restrictionOf(member: ts.Node): ts.Modifier | undefined {
  return modifierOf(member, ts.SyntaxKind.PrivateKeyword, ts.SyntaxKind.ProtectedKeyword);
}

export function constructorOf(type: ts.ClassLikeDeclaration): ts.ConstructorDeclaration | undefined {
  return type.members.filter(ts.isConstructorDeclaration).find(({ body }) => body);
}

export function baseExpressionOf(type: ts.ClassLikeDeclaration): ts.ExpressionWithTypeArguments | undefined {
  return type.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
}

/** The statement of the file that holds a node. */
export function fileStatementOf(node: ts.Node): ts.Node {
  return ts.findAncestor(node, (each) => !ts.isSourceFile(each) && ts.isSourceFile(each.parent)) ?? node;
}

export function isJavaScript(file: ts.SourceFile): boolean {
  return /\.[cm]?jsx?$/.test(file.fileName);
}

/** Whether an identifier names a variable or a type in scope, as opposed to a property or a label. */
export function isScopedName(node: ts.Node): node is ts.Identifier {
  if (!ts.isIdentifier(node)) return false;
  const { parent } = node;
  if (ts.isPropertyAccessExpression(parent) || ts.isMetaProperty(parent)) return parent.name !== node;
  if (ts.isQualifiedName(parent)) return parent.left === node;
  if (ts.isBindingElement(parent) || ts.isImportSpecifier(parent)) return parent.propertyName !== node;
  if (ts.isExportSpecifier(parent)) {
    return !parent.parent.parent.moduleSpecifier && (parent.propertyName ?? parent.name) === node;
  }
  const isMember = ts.isClassElement(parent) || ts.isTypeElement(parent) || ts.isPropertyAssignment(parent);
  return !((isMember || ts.isJsxAttribute(parent) || ts.isEnumMember(parent)) && parent.name === node);
}

export function isInType(node: ts.Node): boolean {
  const type = ts.findAncestor(node, (each) => (ts.isStatement(each) ? "quit" : ts.isTypeNode(each)));
  if (!type || !ts.isExpressionWithTypeArguments(type)) return type !== undefined;
  const clause = type.parent;
  return ts.isHeritageClause(clause) && (!ts.isClassLike(clause.parent) || baseExpressionOf(clause.parent) !== type);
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

export function placeOf(node: ts.Node): string {
  const file = node.getSourceFile();
  return `${displayPath(file.fileName)}:${String(file.getLineAndCharacterOfPosition(node.getStart()).line + 1)}`;
}
