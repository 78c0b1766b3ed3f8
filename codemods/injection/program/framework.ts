import ts from "typescript";
import type { Codebase } from "./codebase.js";
import { callTaking, finalName } from "./expressions.js";
import { bare, withCasts } from "./syntax.js";

// The names that come from NestJS or Angular, and the places where code hands a class to their containers.

export type Framework = "nest" | "angular";

/** The package that has each framework's decorators. */
export const CORE_PACKAGE: Record<Framework, string> = { nest: "@nestjs/common", angular: "@angular/core" };

const TOKEN_KEY = /^(provide|useExisting|inject|deps|exports)$/;
const TOKEN_CALL = /^(inject|Inject|get|resolve|overrideProvider)$/;
const CLASS_KEY = /^(useClass|providers|viewProviders|controllers|imports|declarations|bootstrap|component)$/;

export function mentionsFramework({ text }: ts.SourceFile): boolean {
  return /["']@(nestjs|angular)\//.test(text);
}

/** The framework that exports what a name or a path means, and its name there. It need not be installed. */
export function frameworkNameOf(code: Codebase, whole: ts.Node): { framework: Framework; name: string } | undefined {
  const node = bare(whole);
  const head = ts.isPropertyAccessExpression(node) ? node.expression : node;
  const binding = ts.isIdentifier(head) ? code.checker.getSymbolAtLocation(head)?.declarations?.[0] : undefined;
  const specifier = ts.findAncestor(binding, ts.isImportDeclaration)?.moduleSpecifier.getText();
  const declared = code.references.resolve(node)?.getSourceFile().fileName;
  const scope = /^["']@(nestjs|angular)\//.exec(specifier ?? "") ?? /\/@(nestjs|angular)\//.exec(declared ?? "");
  const name = finalName(
    head === node && binding && ts.isImportSpecifier(binding) ? (binding.propertyName ?? node) : node,
  );
  return scope && name !== undefined ? { framework: scope[1] === "nestjs" ? "nest" : "angular", name } : undefined;
}

export function isFrameworkCall(code: Codebase, node: ts.Node | undefined, names: RegExp): boolean {
  return !!node && ts.isCallOrNewExpression(node) && names.test(frameworkNameOf(code, node.expression)?.name ?? "");
}

/** The call in a class's decorator of one of these names. */
export function decoratorCallOf(
  code: Codebase,
  type: ts.ClassLikeDeclaration,
  names: RegExp,
): ts.CallExpression | undefined {
  return (ts.getDecorators(type) ?? [])
    .map(({ expression }) => expression)
    .filter(ts.isCallExpression)
    .find((call) => isFrameworkCall(code, call, names));
}

/** The object that is written out as one of a call's arguments. */
export function optionsOf(call: ts.CallExpression | undefined, index = 0): ts.ObjectLiteralExpression | undefined {
  const argument = call?.arguments[index];
  const value = argument && bare(argument);
  return value && ts.isObjectLiteralExpression(value) ? value : undefined;
}

export function propertyNamed(
  object: ts.ObjectLiteralExpression | undefined,
  key: string,
): ts.ObjectLiteralElementLike | undefined {
  return object?.properties.find((each) => keyOf(each) === key);
}

export function settingOf(object: ts.ObjectLiteralExpression | undefined, key: string): ts.Node | undefined {
  const property = propertyNamed(object, key);
  return property && ts.isPropertyAssignment(property) ? bare(property.initializer) : undefined;
}

export function keyOf(property: ts.Node): string {
  const name = ts.isObjectLiteralElement(property) ? property.name : undefined;
  return name && (ts.isIdentifier(name) || ts.isStringLiteral(name)) ? name.text : "";
}

/** The value itself, or the list that is written out around it. */
export function withLists(value: ts.Node): ts.Node {
  const node = withCasts(value);
  return ts.isArrayLiteralExpression(node.parent) ? withLists(node.parent) : node;
}

/** Whether a class only names what a container is asked for, as in `inject(Db)` or `provide: Db`. */
export function isTokenUse(code: Codebase, node: ts.Node): boolean {
  return isGivenTo(code, node, TOKEN_KEY, TOKEN_CALL);
}

/** Whether a class goes to a framework, which may construct it but calls none of its static members. */
export function isHandedToFramework(code: Codebase, node: ts.Node): boolean {
  return isTokenUse(code, node) || isGivenTo(code, node, CLASS_KEY, /./);
}

function isGivenTo(code: Codebase, node: ts.Node, keys: RegExp, calls: RegExp): boolean {
  const value = withLists(node);
  const { parent } = value;
  if (ts.isArrowFunction(parent) && isFrameworkCall(code, callTaking(parent), /^forwardRef$/))
    return isGivenTo(code, parent.parent, keys, calls);
  if (ts.isPropertyAssignment(parent)) return keys.test(keyOf(parent)) && mentionsFramework(node.getSourceFile());
  return isFrameworkCall(code, callTaking(value), calls);
}

/** Whether the project has a provider of the kind that a migration writes, for a singleton's name in lower case. */
export function hasProvider({ project }: Codebase, name: string): boolean {
  const declared =
    /(?:\bSymbol|\bInjectionToken<.*>)\(["'](\w+)|^@Injectable\([^]*?^(?:export )?class (\w+)|^export class (\w+)Module\b/gm;
  return project.files
    .filter(mentionsFramework)
    .some(({ text }) => [...text.matchAll(declared)].some(([, ...names]) => names.join("").toLowerCase() === name));
}
