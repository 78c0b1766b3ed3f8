import type { TSESTree } from "@typescript-eslint/utils";
import { isCall, type Node } from "./ast.js";
import { unwrap } from "./casts.js";

/** The name in `a.name`, `a["name"]`, `a.#name`, `{ name: … }` or a class member. */
export function keyName(
  node: { computed?: boolean } & ({ key: Node; property?: undefined } | { property: Node; key?: undefined }),
): string | undefined {
  const key = node.property ?? node.key;
  if (key.type === "Literal") return String(key.value);
  if (node.computed) return undefined;
  if (key.type === "PrivateIdentifier") return `#${key.name}`;
  return key.type === "Identifier" ? key.name : undefined;
}

/** The last name of a path: `c` in `a.b.c`. */
export function lastName(node: Node): string | undefined {
  const inner = unwrap(node);
  if (inner.type === "Identifier") return inner.name;
  return inner.type === "MemberExpression" ? keyName(inner) : undefined;
}

export interface MethodCall {
  receiver: Node;
  method: string;
  args: Node[];
}

export function methodCall(node: Node): MethodCall | undefined {
  if (node.type !== "CallExpression") return undefined;
  const callee = unwrap(node.callee);
  if (callee.type !== "MemberExpression") return undefined;
  const method = keyName(callee);
  return method === undefined ? undefined : { receiver: unwrap(callee.object), method, args: node.arguments };
}

/** `Object.assign` for `Object.assign(…)` and `fetch` for `fetch(…)`; nothing for longer paths. */
export function dottedCallee(node: Node): string | undefined {
  if (!isCall(node)) return undefined;
  const call = methodCall(node);
  if (call) return call.receiver.type === "Identifier" ? `${call.receiver.name}.${call.method}` : undefined;
  const callee = unwrap(node.callee);
  return callee.type === "Identifier" ? callee.name : undefined;
}

/** Whether an identifier stands for a variable, as opposed to naming a property or a label. */
export function isVariableUse(node: Node): node is TSESTree.Identifier {
  if (node.type !== "Identifier") return false;
  const { parent } = node;
  if (parent.type === "MemberExpression") return parent.object === node || parent.computed;
  if ("key" in parent && parent.key === node) {
    return ("computed" in parent && parent.computed) || ("value" in parent && parent.value === node);
  }
  return !("label" in parent);
}
