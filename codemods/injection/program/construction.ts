import ts from "typescript";
import type { ClassLike, Hierarchy } from "./hierarchy.js";
import { isThis, thisOwnerOf } from "./members.js";
import { isInside, subtreeOf } from "./syntax.js";

// What runs while an object is built, before all its fields are set.

/** Whether a node lies in a class's constructor, or in a field initialiser that is not itself a function. */
export function runsOnConstruction(node: ts.Node, type: ts.ClassLikeDeclaration): boolean {
  const member = type.members.find((each) => isInside(node, each));
  if (!member || !ts.isPropertyDeclaration(member)) return member !== undefined && ts.isConstructorDeclaration(member);
  return !!member.initializer && !ts.isFunctionLike(member.initializer);
}

/** Whether code that runs on construction may reach the class's methods through `this`. */
export function callsOwnMethod(code: ts.Node, type: ts.ClassLikeDeclaration): boolean {
  return subtreeOf(code).some((node) => {
    if (!isThis(node) || thisOwnerOf(node).parent !== type || !runsOnConstruction(node, type)) return false;
    const { parent } = node;
    if (!ts.isPropertyAccessExpression(parent)) return true;
    const isGetter = type.members.some((each) => ts.isAccessor(each) && each.name.getText() === parent.name.text);
    return (
      isGetter ||
      (ts.isCallExpression(parent.parent) &&
        (parent.parent.expression === parent || parent.parent.arguments.includes(parent)))
    );
  });
}

/** The furthest base class whose constructor may call a method that `type` overrides. */
export function baseThatCalls(hierarchy: Hierarchy, type: ClassLike): ClassLike | undefined {
  const ancestors = hierarchy.ancestorsOf(type);
  const inherited = new Set(ancestors.flatMap(({ members }) => members.map(({ name }) => name?.getText())));
  const overrides = type.members.some(({ name }) => name && inherited.has(name.getText()));
  return overrides ? ancestors.findLast((each) => callsOwnMethod(each, each)) : undefined;
}
