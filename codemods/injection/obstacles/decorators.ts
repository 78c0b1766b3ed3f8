import ts from "typescript";
import type { Codebase } from "../program/codebase.js";
import { bare, isFunctionValue, subtreeOf } from "../program/syntax.js";
import { isController, isRouteDecorator } from "../program/tsoa.js";
import { ClassFlow, isHarmlessLibrary } from "./class-flow.js";

/** Whether a decorator is known to leave the construction of its class to the code that says `new`, or to tsoa's routes. */
export function isHarmlessDecorator(code: Codebase, decorator: ts.Decorator): boolean {
  if (isRouteDecorator(code, decorator)) return isController(code, decorator.parent);
  const { expression } = decorator;
  const callee = ts.isCallExpression(expression) ? expression.expression : expression;
  if (isHarmlessLibrary(code, callee)) return true;

  const declaration = code.references.resolve(callee);
  const own = declaration && ts.isVariableDeclaration(declaration) ? declaration.initializer : declaration;
  if (!own || !code.project.owns(own) || !(ts.isFunctionDeclaration(own) || isFunctionValue(own))) return false;
  const applied = callee === expression ? [own] : returnedBy(own).map(bare);
  return applied.length > 0 && applied.every((fn) => leavesConstructorAlone(code, fn));
}

function leavesConstructorAlone(code: Codebase, fn: ts.Node): boolean {
  if (!(ts.isFunctionDeclaration(fn) || isFunctionValue(fn)) || !fn.body) return false;
  const flow = new ClassFlow(code, fn);
  // A decorator that also serves methods returns their descriptor, which is one of its later arguments.
  const isNoOtherClass = (result: ts.Node): boolean =>
    flow.values.has(result) ||
    result.getText() === "undefined" ||
    (ts.isCallExpression(result) && isHarmlessLibrary(code, result.expression)) ||
    !!flow.argumentAt(fn, 2)?.includes(result);
  return flow.follow(flow.argumentAt(fn, 0)) && returnedBy(fn).map(bare).every(isNoOtherClass);
}

function returnedBy({ body }: ts.FunctionLikeDeclaration): ts.Expression[] {
  if (!body || !ts.isBlock(body)) return body ? [body] : [];
  return subtreeOf(body, (node) => !ts.isFunctionLike(node))
    .filter(ts.isReturnStatement)
    .flatMap(({ expression }) => expression ?? []);
}
