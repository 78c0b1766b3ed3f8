import ts from "typescript";
import { expressionAt, invocationOf } from "../program/expressions.js";
import { isStatic, modifierOf } from "../program/members.js";
import type { References } from "../program/references.js";
import { isFunctionValue } from "../program/syntax.js";
import type { Singleton } from "./singleton.js";

/** The functions that only return the instance, as `getDb()` returns `Db.getInstance()`. They are accessors too. */
export function forwardersOf(
  references: References,
  { accessor, isProperty, isAsync }: Pick<Singleton, "accessor" | "isProperty" | "isAsync">,
): ts.NamedDeclaration[] {
  const found = new Set([accessor]);
  for (const target of found) {
    for (const name of references.to(target)) {
      const fetch = target === accessor && isProperty ? expressionAt(name) : invocationOf(expressionAt(name));
      const hasArguments = fetch && ts.isCallExpression(fetch) && fetch.arguments.length > 0;
      const fn = fetch && !hasArguments ? functionReturning(fetch) : undefined;
      const isAlike = fn?.parameters.length === 0 && (isAsync || !modifierOf(fn, ts.SyntaxKind.AsyncKeyword));
      const declaration = isAlike ? topLevelDeclarationOf(fn) : undefined;
      if (declaration) found.add(declaration);
    }
  }
  return [...found].slice(1);
}

/** The function whose whole body is to return an expression. */
function functionReturning(expression: ts.Node): ts.SignatureDeclaration | undefined {
  const { parent } = ts.isAwaitExpression(expression.parent) ? expression.parent : expression;
  if (ts.isArrowFunction(parent)) return parent;
  const body = ts.isReturnStatement(parent) ? parent.parent : undefined;
  return body && ts.isBlock(body) && body.statements.length === 1 && ts.isFunctionLike(body.parent)
    ? body.parent
    : undefined;
}

function topLevelDeclarationOf(fn: ts.SignatureDeclaration): ts.NamedDeclaration | undefined {
  const declaration = isFunctionValue(fn) && ts.isVariableDeclaration(fn.parent) ? fn.parent : fn;
  const holder = ts.isVariableDeclaration(declaration)
    ? declaration.parent.parent
    : ts.isMethodDeclaration(declaration) && isStatic(declaration)
      ? declaration.parent
      : declaration;
  return declaration.name && ts.isSourceFile(holder.parent) ? declaration : undefined;
}
