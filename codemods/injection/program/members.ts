import ts from "typescript";
import { subtreeOf } from "./syntax.js";

// Class members, and what `this` means.

export function isThis(node: ts.Node): boolean {
  return node.kind === ts.SyntaxKind.ThisKeyword;
}

/** The function, member or file that gives `this` its meaning at a node. */
export function thisOwnerOf(node: ts.Node): ts.Node {
  const isOwner = (each: ts.Node): boolean =>
    ts.isSourceFile(each) || ts.isClassElement(each) || (ts.isFunctionLike(each) && !ts.isArrowFunction(each));
  return ts.findAncestor(node.parent, isOwner) ?? node;
}

export function usesThis(fn: ts.Node): boolean {
  return subtreeOf(fn).some((node) => isThis(node) && thisOwnerOf(node) === fn);
}

export function modifierOf(node: ts.Node, ...kinds: ts.SyntaxKind[]): ts.Modifier | undefined {
  return ts.canHaveModifiers(node) ? ts.getModifiers(node)?.find(({ kind }) => kinds.includes(kind)) : undefined;
}

export function isStatic(member: ts.Node): boolean {
  return ts.isClassStaticBlockDeclaration(member) || modifierOf(member, ts.SyntaxKind.StaticKeyword) !== undefined;
}

/** The `private` or `protected` of a member. */
export function restrictionOf(member: ts.Node): ts.Modifier | undefined {
  return modifierOf(member, ts.SyntaxKind.PrivateKeyword, ts.SyntaxKind.ProtectedKeyword);
}

export function constructorOf(type: ts.ClassLikeDeclaration): ts.ConstructorDeclaration | undefined {
  return type.members.filter(ts.isConstructorDeclaration).find(({ body }) => body);
}

export function baseExpressionOf(type: ts.ClassLikeDeclaration): ts.ExpressionWithTypeArguments | undefined {
  return type.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
}
