import ts from "typescript";
import type { Codebase } from "../program/codebase.js";
import { expressionAt, invocationOf } from "../program/expressions.js";
import { isStatic, modifierOf } from "../program/members.js";
import { aliasingAt } from "../program/references.js";
import { isFunctionValue } from "../program/syntax.js";
import { loadedValueOf } from "./constants.js";
import { isReadForInstance, type Singleton } from "./singleton.js";

type Accessors = Pick<Singleton, "accessor" | "readers" | "isProperty" | "isAsync">;

/**
 * The functions that only return the instance, as `getDb()` returns `Db.getInstance()`, and the constants that hold it,
 * in those files for which `mayAlias` holds.
 */
export function forwardersOf(
  code: Codebase,
  singleton: Accessors,
  mayAlias: (file: ts.SourceFile) => boolean,
): Pick<Singleton, "forwarders" | "aliases"> {
  const found = new Set([singleton.accessor, ...singleton.readers]);
  const aliases: ts.NamedDeclaration[] = [];
  for (const target of found) {
    const isRead = isReadForInstance({ ...singleton, aliases }, target);
    for (const name of code.references.to(target)) {
      const fetch = isRead ? expressionAt(name) : invocationOf(expressionAt(name));
      if (!fetch || (ts.isCallExpression(fetch) && fetch.arguments.length > 0)) continue;
      const constant = fetch.parent as ts.NamedDeclaration;
      // `const b = a` is followed as a second name of `a` already.
      const isFollowed = isRead && !ts.isClassElement(target) && aliasingAt(name) !== undefined;
      if (
        !isFollowed &&
        loadedValueOf(code, constant) === fetch &&
        mayAlias(fetch.getSourceFile()) &&
        !found.has(constant)
      ) {
        aliases.push(constant);
        found.add(constant);
      }
      const fn = functionReturning(fetch);
      const isAlike = fn?.parameters.length === 0 && (singleton.isAsync || !modifierOf(fn, ts.SyntaxKind.AsyncKeyword));
      const declaration = isAlike ? topLevelDeclarationOf(fn) : undefined;
      if (declaration) found.add(declaration);
    }
  }
  return { forwarders: [...found].slice(1), aliases };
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
  const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  const holder = isStatic(declaration) ? declaration.parent : statement;
  return declaration.name && ts.isSourceFile(holder.parent) ? declaration : undefined;
}
