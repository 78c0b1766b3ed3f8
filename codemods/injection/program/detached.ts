import ts from "typescript";
import type { Codebase } from "./codebase.js";
import { accessOn, callTaking, expressionAt, finalName, invocationOf, isAccess } from "./expressions.js";
import { usesThis } from "./members.js";
import { isFaked } from "./mentions.js";
import { isInType } from "./types.js";

/** The places that take a method away from its object. They work only for as long as the method does without `this`. */
export function detachedUsesOf(code: Codebase, method: ts.MethodDeclaration): ts.Node[] {
  const { references, checker, project } = code;
  const isContract = (declaration: ts.Node | undefined): boolean => {
    if (!declaration || !(ts.isMethodSignature(declaration) || ts.isMethodDeclaration(declaration))) return false;
    const [instance, contract] = [
      checker.getTypeAtLocation(method.parent),
      checker.getTypeAtLocation(declaration.parent),
    ];
    return (
      project.owns(declaration) &&
      !ts.isObjectLiteralExpression(declaration.parent) &&
      checker.isTypeAssignableTo(instance, contract)
    );
  };
  return (usesThis(method) ? [] : references.spelled(method.name.getText())).flatMap((name) => {
    const node = expressionAt(name);
    const isDestructured = ts.isBindingElement(name.parent) && (name.parent.propertyName ?? name.parent.name) === name;
    if ((!isAccess(node) && !isDestructured) || invocationOf(node) || isInType(name) || isOnlyTested(node)) return [];
    const declaration = references.resolve(isDestructured ? name.parent.name : name);
    // Without types, a callback of this name may be the method.
    if (!declaration && callTaking(node)) return node;
    if ((declaration !== method && !isContract(declaration)) || isFaked(code, node)) return [];
    const access = accessOn(node);
    if (!access) return node;
    const isGivenItsObject =
      isAccess(node) && invocationOf(access)?.arguments?.[0]?.getText() === node.expression.getText();
    return /^(bind|call|apply)$/.test(finalName(access) ?? "") && !isGivenItsObject ? node : [];
  });
}

function isOnlyTested({ parent }: ts.Node): boolean {
  return ts.isTypeOfExpression(parent) || ts.isIfStatement(parent) || ts.isPrefixUnaryExpression(parent);
}
