import ts from "typescript";
import type { Codebase } from "./codebase.js";
import { callsOwnMethod, runsOnConstruction } from "./construction.js";
import { expressionAt, invocationOf } from "./expressions.js";
import {
  CORE_PACKAGE,
  decoratorCallOf,
  frameworkNameOf,
  isHandedToFramework,
  isTokenUse,
  optionsOf,
  propertyNamed,
  type Framework,
} from "./framework.js";
import { classAt, classBindingOf, type ClassLike } from "./hierarchy.js";
import { baseExpressionOf, constructorOf, isStatic } from "./members.js";
import { isPlainUse } from "./mentions.js";
import { isScopedName, subtreeOf } from "./syntax.js";
import { isInType } from "./types.js";

// The classes that a container builds, and how it can give them an instance.

const MANAGED: Record<Framework, RegExp> = {
  nest: /^(Injectable|Controller|Catch|Module|Resolver|Scalar|Plugin|WebSocketGateway|Processor|(Command|Query|Events)Handler)$/,
  angular: /^(Injectable|Component|Directive|Pipe|NgModule)$/,
};

/**
 * `field` is `inject()` in Angular and a property with `@Inject()` in NestJS. It leaves the constructor alone, but works
 * only for objects that the container builds. `by-hand` is a class with a framework's decorator that only `new` builds.
 */
export type Reception = "field" | "constructor" | "by-hand";

export function managingDecoratorOf(
  code: Codebase,
  framework: Framework,
  type: ClassLike,
): ts.CallExpression | undefined {
  const call = decoratorCallOf(code, type, MANAGED[framework]);
  return call && frameworkNameOf(code, call.expression)?.framework === framework ? call : undefined;
}

/** Nothing for a class that the framework does not know. */
export function receptionOf(code: Codebase, framework: Framework, type: ClassLike): Reception | undefined {
  const { hierarchy } = code;
  const line = [type, ...hierarchy.descendantsOf(type)];
  if (!line.some((each) => isBuiltByContainer(code, framework, each)))
    return managingDecoratorOf(code, framework, type) ? "by-hand" : undefined;
  const top = hierarchy.ancestorsOf(type).at(-1) ?? type;
  const family = [top, ...hierarchy.descendantsOf(top)];
  if (family.some((each) => isBuiltByHand(code, each))) return "constructor";
  if (framework === "angular") return hasInjectFunction(code) ? "field" : "constructor";
  const inherits = family.length > 1 || (baseExpressionOf(type) !== undefined && !constructorOf(type));
  return inherits && family.every((each) => buildsQuietly(code, each)) ? "field" : "constructor";
}

/** The places that hand a class on as a value. */
export function handoversOf({ references }: Codebase, type: ClassLike): ts.Node[] {
  return references
    .to(classBindingOf(type))
    .filter((name) => !isPlainUse(name))
    .map(expressionAt)
    .filter((node) => !invocationOf(node));
}

function isBuiltByContainer(code: Codebase, framework: Framework, type: ClassLike): boolean {
  const decorator = managingDecoratorOf(code, framework, type);
  if (framework === "angular") return !!decorator && !propertyNamed(optionsOf(decorator), "useFactory");
  const handovers = handoversOf(code, type).filter((node) => !isTokenUse(code, node));
  if (decorator) return handovers.length > 0 || !isBuiltByHand(code, type);
  // NestJS also builds a class without a decorator, if that has nothing to inject.
  const isListed = (node: ts.Node): boolean => isHandedToFramework(code, node) && isListedAsProvider(node);
  return !constructorOf(type)?.parameters.length && handovers.some(isListed);
}

function isListedAsProvider(node: ts.Node): boolean {
  const holder = ts.findAncestor(node, (each) => ts.isPropertyAssignment(each) || ts.isCallExpression(each));
  return /^(providers|useClass|Use(Guards|Pipes|Interceptors|Filters))\b/.test(holder?.getText() ?? "");
}

function isBuiltByHand({ references }: Codebase, type: ClassLike): boolean {
  return references.to(classBindingOf(type)).some((name) => invocationOf(expressionAt(name)));
}

/** A `new` of some class that is not named, such as `new handler()`, whose result could be an object of this class. */
export function unnamedConstructionOf(
  { project, references, checker }: Codebase,
  type: ClassLike,
): ts.Node | undefined {
  const instance = checker.getTypeAtLocation(type);
  return project.files
    .flatMap((file) => subtreeOf(file).filter(ts.isNewExpression))
    .find((node) => {
      const callee = references.resolve(node.expression);
      if (!callee || !project.owns(callee) || classAt(callee) || ts.isFunctionDeclaration(callee)) return false;
      const made = checker.getTypeAtLocation(node);
      const bound = made.isTypeParameter() ? made.getConstraint() : made;
      return !bound || checker.isTypeAssignableTo(instance, bound);
    });
}

/** Whether building an object runs none of the project's code, and so cannot miss a property that is set afterwards. */
function buildsQuietly({ references, project }: Codebase, type: ClassLike): boolean {
  const isOwnCode = (name: ts.Node): boolean => {
    const declaration = isInType(name) || ts.findAncestor(name, ts.isDecorator) ? undefined : references.resolve(name);
    if (!declaration || !project.owns(declaration) || ts.isParameter(declaration)) return false;
    return name.parent.getText() !== `${name.getText()}.name`;
  };
  const steps = type.members.filter((each) => !isStatic(each) && runsOnConstruction(each, type));
  return !steps.some((step) => callsOwnMethod(step, type) || subtreeOf(step).filter(isScopedName).some(isOwnCode));
}

/** Classes can call `inject()` from Angular 14 on, the version that brought `EnvironmentInjector`. */
function hasInjectFunction({ project, checker }: Codebase): boolean {
  const isCore = (each: ts.ImportDeclaration): boolean =>
    each.moduleSpecifier.getText().slice(1, -1) === CORE_PACKAGE.angular;
  const declaration = project.files.flatMap(({ statements }) => statements.filter(ts.isImportDeclaration)).find(isCore);
  const core = declaration && checker.getSymbolAtLocation(declaration.moduleSpecifier);
  return !core || checker.tryGetMemberInModuleExports("EnvironmentInjector", core) !== undefined;
}
