import ts from "typescript";
import type { Codebase } from "./codebase.js";
import type { Container } from "./containers.js";
import { callTaking, expressionAt, finalName, loadedBy } from "./expressions.js";
import { isTokenUse, keyOf, propertyNamed } from "./framework.js";
import { fileStatementOf, isScopedName, subtreeOf } from "./syntax.js";
import { isInType } from "./types.js";

/**
 * The top-level statements whose classes and functions a test's container may build. A test that replaces a service
 * still imports its file, and must not begin to make the singletons which that service uses.
 */
export function statementsBuiltBy(code: Codebase, container: Container): Set<ts.Node> {
  const { call, framework } = container;
  const { references, modules, project } = code;
  const file = call.getSourceFile();
  // A helper that makes the container may be given the classes by any test that imports it.
  const starts = [...modules.dependentsOf([file])].flatMap(({ statements }) =>
    statements.filter((each) => !ts.isImportDeclaration(each)),
  );
  const replaced = new Set(modules.isTest(file) ? replacedIn(code, container) : []);
  // NestJS builds only what a module lists. Angular also builds the root services that a class asks for.
  const counts = (name: ts.Node): boolean =>
    framework === "angular" || !(isInType(name) || isTokenUse(code, expressionAt(name)));
  const found = new Set<ts.Node>(starts);
  for (const statement of found) {
    for (const node of subtreeOf(statement)) {
      const specifier = loadedBy(node);
      const isName = isScopedName(node) || (ts.isIdentifier(node) && /^[A-Z]/.test(node.text));
      const declaration = specifier ? modules.resolve(specifier) : isName && counts(node) && references.resolve(node);
      if (!declaration || !project.owns(declaration) || replaced.has(declaration)) continue;
      const declarations = ts.isSourceFile(declaration) ? references.exportsOf(declaration).values() : [declaration];
      for (const each of declarations)
        if (project.owns(each) && !ts.isSourceFile(each)) found.add(fileStatementOf(each));
    }
  }
  return found;
}

/** The classes for which the statement that makes a container puts in something else. */
function replacedIn({ references }: Codebase, { call, framework }: Container): ts.Node[] {
  const isReplaced = (name: ts.Node): boolean => {
    const { parent } = name;
    if (keyOf(parent) !== "provide")
      return /^override(Provider|Guard|Interceptor|Pipe|Filter)$/.test(
        finalName(callTaking(name)?.expression ?? name) ?? "",
      );
    // In NestJS, another module's own provider of that class would be built all the same.
    return (
      ts.isObjectLiteralExpression(parent.parent) &&
      !!propertyNamed(parent.parent, "useValue") &&
      framework === "angular"
    );
  };
  const statement = ts.findAncestor(call, ts.isStatement) ?? call;
  return subtreeOf(statement)
    .filter(isScopedName)
    .filter(isReplaced)
    .flatMap((name) => references.resolve(name) ?? []);
}
