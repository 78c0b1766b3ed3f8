import type { TSESTree } from "@typescript-eslint/utils";
import type { Node } from "../../../rules/analysis/syntax/ast.js";
import { MAX_DEPTH, tooDeep } from "../limits.js";

/** The keys under which each type of node keeps its children. */
export type ChildKeys = Readonly<Record<string, readonly string[] | undefined>>;

type Children = Node | (Node | null)[] | null | undefined;
type Name = TSESTree.Identifier | TSESTree.JSXIdentifier;

export interface Walk {
  keys: ChildKeys;
  /** Sees every node but the identifiers, which are two in five, in the order of the text. */
  visit: (node: Node) => void;
  /** Gets the identifiers. */
  names: Name[];
}

/** Gives each node its `parent`. Throws a `SourceError` below `MAX_DEPTH` levels. */
export function link(program: Node, walk: Walk): void {
  enter(walk, program, undefined, 1);
}

function enter(walk: Walk, node: Node, parent: Node | undefined, depth: number): void {
  if (depth++ > MAX_DEPTH) throw tooDeep();
  node.parent = parent;
  // The common types are spelled out, since going through a node's keys is slow.
  switch (node.type) {
    case "Identifier":
      walk.names.push(node);
      if (!node.typeAnnotation && !(node.decorators as Node[] | undefined)?.length) return;
      break;
    case "JSXIdentifier":
      walk.names.push(node);
      return;
    case "MemberExpression":
      walk.visit(node);
      enter(walk, node.object, node, depth);
      enter(walk, node.property, node, depth);
      return;
    default:
      walk.visit(node);
  }
  for (const key of walk.keys[node.type] ?? []) {
    const children = (node as unknown as Record<string, Children>)[key];
    if (!children) continue;
    if (!Array.isArray(children)) enter(walk, children, node, depth);
    else for (const child of children) if (child) enter(walk, child, node, depth);
  }
}

/** A linked node and all below it, types included. */
export function nodesBelow(root: Node): Node[] {
  const found: Node[] = [];
  const add = (node: Node): void => {
    found.push(node);
    for (const child of Object.values(node).flat() as (Node | null | undefined)[])
      if (child?.parent === node) add(child);
  };
  add(root);
  return found;
}
