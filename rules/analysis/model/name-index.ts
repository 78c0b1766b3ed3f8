import type { Node } from "../syntax/ast.js";
import { append, cached } from "../syntax/collections.js";
import { keyName } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { descendantsOf, nodesMentioning } from "../syntax/tree.js";
import { parameterIdOf } from "./class-members.js";

/** Stands for the names that the engine calls by itself, as for `${value}`, `[...list]` or `JSON.stringify`. */
export const IMPLICIT = "<implicit>";

/** Up to this many names are each searched for in the text. For more, that would grow with their square. */
const MAX_SEARCHES = 3;

/** The identifiers, member accesses, properties and class members of a file that have a name, in the order of the text. */
export function nodesNamed(file: ParsedFile, name: string): readonly Node[] {
  const searched = file.memo(searches);
  if (name === IMPLICIT || (searched.size >= MAX_SEARCHES && !searched.has(name)))
    return file.memo(nodesByName).get(name) ?? [];
  const { text, ast } = file.source;
  return cached(searched, name, () => nodesMentioning(text, ast, name).filter((node) => ownNameOf(node) === name));
}

function searches(): Map<string, Node[]> {
  return new Map();
}

function nodesByName(file: ParsedFile): Map<string, Node[]> {
  const nodes = new Map<string, Node[]>();
  for (const node of descendantsOf(file.source.ast)) {
    const name = ownNameOf(node);
    if (name !== undefined) append(nodes, name, node);
    if (isImplicit(node, name)) append(nodes, IMPLICIT, node);
  }
  return nodes;
}

function isImplicit(node: Node, name = ""): boolean {
  if (node.type !== "Property" && node.type !== "MethodDefinition" && node.type !== "PropertyDefinition") return false;
  return (node.type === "Property" && node.kind === "get") || /^(toString|valueOf|toJSON|then|)$/.test(name);
}

function ownNameOf(node: Node): string | undefined {
  if (node.type === "Identifier") return node.name;
  if (node.type === "TSParameterProperty") return parameterIdOf(node).name;
  return node.type === "MemberExpression" || "key" in node ? keyName(node) : undefined;
}
