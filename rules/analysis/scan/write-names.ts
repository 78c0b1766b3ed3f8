import type { Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { keyName, lastName } from "../syntax/names.js";

// What a write goes to, as far as its own text tells.

export function isMarkingMethod(name: string): boolean {
  if (name.length < 6) return name === "fire";
  return /^(mark|set)(As|Has)?(Run|Ran|Done|Ready|Initiali[sz]ed|Loaded|Started|Completed?)$/.test(name);
}

export function isWritingMethod(name: string): boolean {
  const first = name[0];
  if (first === "s" || first === "m" || first === "f") return name === "set" || isMarkingMethod(name);
  return name === "add" || name === "delete" || name === "clear" || name === "deleteProperty";
}

/** The places that an assignment or a declaration writes. */
export function targetsOf(left: Node): Node[] {
  if (left.type === "ArrayPattern") return left.elements.flatMap((each) => (each ? targetsOf(each) : []));
  if (left.type === "ObjectPattern") return left.properties.flatMap(targetsOf);
  if (left.type === "Property") return targetsOf(left.value);
  if (left.type === "RestElement") return targetsOf(left.argument);
  return left.type === "AssignmentPattern" ? targetsOf(left.left) : [left];
}

/** The paths that one of the outline's writes goes to. For a call, that of the object whose method it is. */
export function pathsWrittenBy(write: Node): Node[] {
  if (write.type === "AssignmentExpression") return targetsOf(write.left);
  if (write.type === "UnaryExpression") return [write.argument];
  const callee = write.type === "CallExpression" ? unwrap(write.callee) : undefined;
  return callee?.type === "MemberExpression" ? [callee.object] : [];
}

/** The first node of a path: `this` in `this.rows[a]`. */
export function startOfPath(path: Node): Node {
  let node = unwrap(path);
  while (node.type === "MemberExpression") node = unwrap(node.object);
  return node;
}

/** The last name on a path, past any keys: `rows` in `this.rows[a][b]`. */
export function tableName(path: Node): string {
  let node = unwrap(path);
  while (node.type === "MemberExpression") {
    const name = keyName(node);
    if (name !== undefined) return name;
    node = unwrap(node.object);
  }
  return node.type === "Identifier" ? node.name : "";
}

/** Stands for the names that only scopes can tell: the entries of any table, symbol keys and hidden flags. */
export const ANY_ENTRY = "[]";

/** The name under which a write to `path` is looked up. */
export function writtenName(write: Node, path: Node): string {
  return (write.type === "CallExpression" ? undefined : lastName(path)) ?? ANY_ENTRY;
}
