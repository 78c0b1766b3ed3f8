import path from "node:path";
import ts from "typescript";
import type { Codebase } from "./codebase.js";
import { callTaking, finalName } from "./expressions.js";
import { subtreeOf } from "./syntax.js";
import { CONTROLLER_BUILDER, importsRoutes } from "./tsoa-config.js";

// tsoa's generated routes build a controller for each request, or ask the project's `iocModule` for it.

/** The package from which the file imports the first name of an expression. */
export function packageBehind({ checker }: Codebase, expression: ts.Node): string | undefined {
  const root = subtreeOf(expression).find(ts.isIdentifier);
  const binding = root && checker.getSymbolAtLocation(root)?.declarations?.[0];
  const source = binding && ts.findAncestor(binding, ts.isImportDeclaration)?.moduleSpecifier;
  return source && ts.isStringLiteral(source) ? source.text : undefined;
}

export function isFromTsoa(code: Codebase, expression: ts.Node): boolean {
  return /^(tsoa|@tsoa\/runtime)$/.test(packageBehind(code, expression) ?? "");
}

export function isRouteDecorator(code: Codebase, { expression }: ts.Decorator): boolean {
  return (
    ts.isCallExpression(expression) && finalName(expression.expression) === "Route" && isFromTsoa(code, expression)
  );
}

/** Whether routes that the project imports build objects of a class. */
export function isController(code: Codebase, type: ts.Node): boolean {
  return (
    ts.isClassDeclaration(type) &&
    code.modules.linksTo(type.getSourceFile()).some(({ isIndirect }) => isIndirect) &&
    !!ts.getDecorators(type)?.some((each) => isRouteDecorator(code, each))
  );
}

/** Every mention of the generated `RegisterRoutes`. */
export function routeRegistrationsIn({ project: { tsoa, files }, references }: Codebase): ts.Node[] {
  const imports = files.flatMap(({ statements }) => statements.filter((each) => tsoa && importsRoutes(tsoa, each)));
  return imports
    .flatMap((each) => subtreeOf(each).filter(ts.isImportSpecifier))
    .flatMap(({ name }) =>
      references
        .spelled(name.text)
        .filter((each) => each.getSourceFile() === name.getSourceFile() && !ts.isImportSpecifier(each.parent)),
    );
}

/** The function that the generated routes call to authenticate a request. */
export function authenticatorOf({ project, references }: Codebase): ts.Node | undefined {
  const file = project.files.find(({ fileName }) => path.resolve(fileName) === project.tsoa?.authentication);
  return file && references.exportsOf(file).get("expressAuthentication");
}

/** The list in the `app.use(buildControllers([…]))` that an earlier run has put just before a registration. */
export function controllerListBefore({ parent: statement }: ts.Node): ts.ArrayLiteralExpression | undefined {
  const siblings = "statements" in statement.parent ? (statement.parent as ts.Block).statements : [];
  const previous = siblings.find(({ end }) => end === statement.pos);
  return previous && subtreeOf(previous).find(isControllerList);
}

function isControllerList(node: ts.Node): node is ts.ArrayLiteralExpression {
  return ts.isArrayLiteralExpression(node) && finalName(callTaking(node)?.expression ?? node) === CONTROLLER_BUILDER;
}

/** The first `Users` of `[Users, () => new Users(db)]` in such a list. */
export function isControllerKey({ project }: Codebase, { parent }: ts.Node): boolean {
  return (
    project.tsoa?.container !== undefined && ts.isArrayLiteralExpression(parent) && isControllerList(parent.parent)
  );
}
