import ts from "typescript";
import type { Codebase } from "./codebase.js";
import { accessOn, callTaking, expressionAt, finalName, isAccess, isAssignedTo } from "./expressions.js";
import { classBindingOf, extendedBy } from "./hierarchy.js";
import { isStatic, isThis, thisOwnerOf } from "./members.js";
import { aliasingAt } from "./references.js";
import { bare, isInside, subtreeOf, withCasts } from "./syntax.js";
import { isInType } from "./types.js";

// What a mention of a class, a function or an object does with it.

/** Whether a name only picks a member, extends a class, tests for one, names a type or passes a declaration on. */
export function isPlainUse(name: ts.Node): boolean {
  const node = withCasts(expressionAt(name));
  const { parent } = node;
  if (isInType(name) || accessOn(node) || extendedBy(name) || aliasingAt(name)) return true;
  if (ts.isVariableDeclaration(parent)) {
    return ts.isObjectBindingPattern(parent.name) && parent.name.elements.every((each) => !each.dotDotDotToken);
  }
  if (isBoundTo(node) || ts.isTypeOfExpression(parent) || ts.isQualifiedName(parent)) return true;
  return ts.isBinaryExpression(parent) && parent.operatorToken.kind === ts.SyntaxKind.InstanceOfKeyword;
}

/** The expressions by which the code of a class or an object means the class or the object itself. */
export function selvesOf(container: ts.Node): ts.Node[] {
  return subtreeOf(container)
    .filter(isThis)
    .flatMap((node) => {
      const member = thisOwnerOf(node);
      if (!isInside(member, container)) return [];
      if (!ts.isClassLike(member.parent)) return ts.isClassLike(container) ? [] : node;
      if (classBindingOf(member.parent) !== container && member.parent !== container) return [];
      const access = accessOn(node);
      return isStatic(member) ? node : access && finalName(access) === "constructor" ? access : [];
    });
}

/** Whether a function is replaced, or treated as a mock. */
export function isFaked({ modules }: Codebase, node: ts.Node): boolean {
  if (isAssignedTo(node)) return true;
  if (!modules.isTestCode(node.getSourceFile())) return false;
  const [call, access] = [callTaking(node), accessOn(node)];
  return /^(mock|expect$)/.test((call ? finalName(call.expression) : access && finalName(access)) ?? "");
}

/** The second `Prefs` of `Prefs.warn.bind(Prefs)`, which only gives the method the `this` that a plain call would. */
function isBoundTo(node: ts.Node): boolean {
  const call = callTaking(node);
  const binder = call?.arguments?.[0] === node ? bare(call.expression) : undefined;
  const method =
    binder && isAccess(binder) && /^(bind|call|apply)$/.test(finalName(binder) ?? "")
      ? bare(binder.expression)
      : undefined;
  return method !== undefined && isAccess(method) && method.expression.getText() === node.getText();
}
