import ts from "typescript";
import type { Codebase } from "../program/codebase.js";
import { accessOn, callTaking, finalName, isAssignedTo } from "../program/expressions.js";
import { bare, isFunctionValue, subtreeOf } from "../program/syntax.js";
import { isInType } from "../program/types.js";

/** Packages whose decorators neither construct a class nor read its constructor's parameters. */
const HARMLESS_PACKAGES =
  /^(mobx|autobind-decorator|bind-decorator|core-decorators|lodash-decorators|typescript-memoize)$/;
const ONLY_MARKS =
  /^(Object\.(seal|freeze|preventExtensions|defineProperty|getOwnPropertyNames)|Reflect\.\w*Metadata)$/;

/** Whether a decorator is known to leave the construction of its class to the code that says `new`. */
export function isHarmlessDecorator({ references, project, checker }: Codebase, { expression }: ts.Decorator): boolean {
  const callee = ts.isCallExpression(expression) ? expression.expression : expression;
  const root = subtreeOf(callee).find(ts.isIdentifier);
  const binding = root && checker.getSymbolAtLocation(root)?.declarations?.[0];
  const source = binding && ts.findAncestor(binding, ts.isImportDeclaration)?.moduleSpecifier;
  if (source && ts.isStringLiteral(source) && HARMLESS_PACKAGES.test(source.text)) return true;

  const declaration = references.resolve(callee);
  const own = declaration && ts.isVariableDeclaration(declaration) ? declaration.initializer : declaration;
  if (!own || !project.owns(own) || !(ts.isFunctionDeclaration(own) || isFunctionValue(own))) return false;
  const applied = callee === expression ? [own] : returnedBy(own).map(bare);
  return (
    applied.length > 0 &&
    applied.every((fn) => {
      if (!ts.isFunctionDeclaration(fn) && !isFunctionValue(fn)) return false;
      const [target] = fn.parameters;
      if (target && !ts.isIdentifier(target.name)) return false;
      const mentions = target ? references.to(target).filter((name) => !isInType(name)) : [];
      const results = returnedBy(fn).map(bare);
      return (
        !!fn.body &&
        results.every((each) => mentions.includes(each)) &&
        mentions.every((name) => results.includes(name) || isOnlyMarked(name))
      );
    })
  );
}

function returnedBy({ body }: ts.FunctionLikeDeclaration): ts.Expression[] {
  if (!body || !ts.isBlock(body)) return body ? [body] : [];
  return subtreeOf(body, (node) => !ts.isFunctionLike(node))
    .filter(ts.isReturnStatement)
    .flatMap(({ expression }) => expression ?? []);
}

/** Whether a use of the class, or of its prototype, reads its name, sets a property, or seals or labels it. */
function isOnlyMarked(node: ts.Node): boolean {
  const access = accessOn(node);
  if (!access)
    return (
      ONLY_MARKS.test(callTaking(node)?.expression.getText() ?? "") &&
      ts.isExpressionStatement(callTaking(node)?.parent ?? node)
    );
  const key = finalName(access);
  return key === "prototype" || key === "constructor" ? isOnlyMarked(access) : key === "name" || isAssignedTo(access);
}
