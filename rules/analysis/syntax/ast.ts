import type { TSESTree } from "@typescript-eslint/utils";

export type Node = TSESTree.Node;
export type FunctionNode =
  TSESTree.FunctionDeclaration | TSESTree.FunctionExpression | TSESTree.ArrowFunctionExpression;
export type ClassNode = TSESTree.ClassDeclaration | TSESTree.ClassExpression;
export type Call = TSESTree.CallExpression | TSESTree.NewExpression;
export type Range = readonly [start: number, end: number];

export function isFunction(node: Node | null | undefined): node is FunctionNode {
  const type = node?.type;
  return type === "ArrowFunctionExpression" || type === "FunctionExpression" || type === "FunctionDeclaration";
}

export function isClass(node: Node | null | undefined): node is ClassNode {
  const type = node?.type;
  return type === "ClassDeclaration" || type === "ClassExpression";
}

export function isCall(node: Node | null | undefined): node is Call {
  const type = node?.type;
  return type === "CallExpression" || type === "NewExpression";
}

const LOOPS = new Set(["ForStatement", "ForInStatement", "ForOfStatement", "WhileStatement", "DoWhileStatement"]);

export function isLoop(node: Node): boolean {
  return LOOPS.has(node.type);
}
