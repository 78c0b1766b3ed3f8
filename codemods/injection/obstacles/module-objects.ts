import ts from "typescript";
import type { Codebase } from "../program/codebase.js";
import { accessOn, finalName, invocationOf } from "../program/expressions.js";
import { isPlainUse } from "../program/mentions.js";
import type { Link } from "../program/modules.js";
import { aliasingAt } from "../program/references.js";
import { isFunctionValue, isJavaScript, withCasts } from "../program/syntax.js";

/** The places where a module's object of exports is used other than to pick a name from it. */
export function usesOfModuleObject({ references, checker }: Codebase, { specifier, from, to }: Link): ts.Node[] {
  const { parent } = specifier;
  const usesOf = (name: ts.BindingName): ts.Node[] => {
    if (!ts.isIdentifier(name)) return name.elements.filter((each) => "dotDotDotToken" in each && each.dotDotDotToken);
    const symbol = checker.getSymbolAtLocation(name);
    const mentions = references.spelled(name.text).filter((each) => each !== name && each.getSourceFile() === from);
    return mentions.filter(
      (each) =>
        !isPlainUse(each) &&
        (ts.isShorthandPropertyAssignment(each.parent) || checker.getSymbolAtLocation(each) === symbol),
    );
  };
  if (ts.isImportDeclaration(parent)) {
    const bindings = parent.importClause?.namedBindings;
    return bindings && ts.isNamespaceImport(bindings) ? usesOf(bindings.name) : [];
  }
  if (!ts.isCallExpression(parent)) return [];
  const isRequire = ts.isIdentifier(parent.expression);
  if (isRequire && !isJavaScript(from)) return [parent];
  if (isRequire && references.exportsOf(to).has("export=")) return [];
  const then = isRequire ? undefined : accessOn(parent);
  const [handler] = (then && finalName(then) === "then" ? invocationOf(then)?.arguments : undefined) ?? [];
  if (isFunctionValue(handler)) return handler.parameters.flatMap(({ name }) => usesOf(name));
  const outer = withCasts(parent).parent;
  const module = ts.isAwaitExpression(outer) ? outer : parent;
  const consumer = withCasts(module).parent;
  if (ts.isExpressionStatement(consumer) || ts.isVoidExpression(consumer)) return [];
  if (!isRequire && module === parent) return [parent];
  if (ts.isVariableDeclaration(consumer)) return usesOf(consumer.name);
  return accessOn(module) || aliasingAt(module) ? [] : [module];
}
