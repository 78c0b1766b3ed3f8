import type { TSESTree } from "@typescript-eslint/utils";
import { isClass, type ClassNode, type Node } from "./ast.js";
import { keyName } from "./names.js";

const members = new WeakMap<Node, Map<string, Node>>();

/** A member of a class or an object literal. Of an accessor pair, the getter. */
export function memberOf(
  owner: ClassNode | TSESTree.ObjectExpression,
  name: string,
  isStatic = false,
): Node | undefined {
  let byName = members.get(owner);
  if (!byName) {
    byName = new Map();
    for (const member of isClass(owner) ? owner.body.body : owner.properties) {
      if (!("key" in member) || ("kind" in member && member.kind === "set")) continue;
      byName.set(`${"static" in member && member.static ? "static " : ""}${keyName(member) ?? ""}`, member);
    }
    members.set(owner, byName);
  }
  return byName.get(isStatic ? `static ${name}` : name);
}

/** The function, field or static block that gives `this` its meaning at a node. */
export function thisBinderOf(node: Node): Node | undefined {
  for (let outer = node.parent; outer; outer = outer.parent) {
    if (outer.type === "FunctionExpression" || outer.type === "FunctionDeclaration") return outer;
    if (outer.parent?.type === "ClassBody") return outer;
  }
  return undefined;
}

/** The value that an object literal gives to an option. */
export function optionOf(options: Node | undefined, name: string): Node | undefined {
  const member = options?.type === "ObjectExpression" ? memberOf(options, name) : undefined;
  return member?.type === "Property" ? member.value : undefined;
}

/** ESLint's own parser gives a class and its members no list of decorators at all. */
export function decoratorsOf(node: Node | undefined): readonly TSESTree.Decorator[] {
  return (node && "decorators" in node ? node.decorators : undefined) ?? [];
}
