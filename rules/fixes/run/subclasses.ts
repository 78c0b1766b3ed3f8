import { isClass, type ClassNode, type Node } from "../../analysis/syntax/ast.js";
import { memberOf } from "../../analysis/syntax/members.js";
import { keyName } from "../../analysis/syntax/names.js";
import { descendantsOf, nodesMentioning } from "../../analysis/syntax/tree.js";
import type { FixContext } from "../text/context.js";

/** Whether a static slot that is reached through `this` is meant to hold one value for each subclass. */
export function mayDifferBySubclass({ file }: FixContext, type: Node, code: Node): boolean {
  if (!isClass(type) || isFinal(type)) return false;
  const extendsIt = (node: Node): boolean =>
    isClass(node) && !!node.superClass && file.functions.classOf(node.superClass) === type;
  const isClassItself = (node: Node): boolean =>
    node.type === "ThisExpression" && (node.parent.type !== "MemberExpression" || keyName(node.parent) === "name");
  return (
    nodesMentioning(file.source.text, file.source.ast, "extends").some(extendsIt) ||
    descendantsOf(code).some(isClassItself)
  );
}

export function isFinal(type: ClassNode): boolean {
  const constructor = memberOf(type, "constructor");
  return constructor?.type === "MethodDefinition" && constructor.accessibility === "private";
}
