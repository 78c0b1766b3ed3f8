import ts from "typescript";
import type { Range } from "../../../rules/analysis/syntax/ast.js";
import { displayPath } from "../../workspace/printable.js";

// Helpers for the compiler's syntax tree. The rules' own, for ESTree, are in rules/analysis/ast.ts.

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

export function isFunctionValue(node: ts.Node | undefined): node is ts.ArrowFunction | ts.FunctionExpression {
  return node !== undefined && (ts.isArrowFunction(node) || ts.isFunctionExpression(node));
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

export function placeOf(node: ts.Node): string {
  const file = node.getSourceFile();
  return `${displayPath(file.fileName)}:${String(file.getLineAndCharacterOfPosition(node.getStart()).line + 1)}`;
}

/** Outermost first. */
export function statementsAround(node: ts.Node): ts.Statement[] {
  const statement = ts.findAncestor(node, (each) => ts.isStatement(each) && "statements" in each.parent) as
    ts.Statement | undefined;
  return statement ? [...statementsAround(statement.parent), statement] : [];
}
