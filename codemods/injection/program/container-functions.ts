import ts from "typescript";
import type { Codebase } from "./codebase.js";
import { callTaking, invocationOf } from "./expressions.js";
import {
  frameworkNameOf,
  isFrameworkCall,
  keyOf,
  propertyNamed,
  settingOf,
  withLists,
  type Framework,
} from "./framework.js";
import { isStatic } from "./members.js";
import { isFunctionValue, isInside, subtreeOf, withCasts, type FunctionLike } from "./syntax.js";
import { valuesOf } from "./value-flow.js";

// The functions that a container runs, and that can therefore ask it for an instance.

const ROUTE_KEY = /^(can(Activate(Child)?|Deactivate|Match|Load)|resolve)$/;
const RUNS_IN_CONTEXT = /^(runIn(Injection)?Context|withInterceptors|provide(App|Environment)Initializer)$/;
const CONTEXT_TYPE = /^(Can(Activate(Child)?|Deactivate|Match|Load)Fn|ResolveFn|HttpInterceptorFn)$/;

/** The outermost one around a node. The code of a class's objects asks through its class instead. */
export function containerFunctionAround(code: Codebase, framework: Framework, node: ts.Node): FunctionLike | undefined {
  let found: FunctionLike | undefined;
  for (let each = node.parent; !ts.isSourceFile(each); each = each.parent) {
    if (ts.isClassElement(each) && ts.isClassLike(each.parent) && !isStatic(each)) return undefined;
    if (!isFunctionValue(each) && !ts.isMethodDeclaration(each) && !ts.isFunctionDeclaration(each)) continue;
    if (!each.body || !isInside(node, each.body) || each.asteriskToken) continue;
    if (framework === "nest" ? nestProviderOf(code, each) : hasInjectionContext(code, each)) found = each;
  }
  return found;
}

/** The object whose `useFactory` a function is, if its `inject` list and its parameters can both grow. */
export function nestProviderOf(code: Codebase, fn: FunctionLike): ts.ObjectLiteralExpression | undefined {
  const property = ts.isMethodDeclaration(fn) ? fn : withCasts(fn).parent;
  const provider = property.parent;
  if (keyOf(property) !== "useFactory" || !ts.isObjectLiteralExpression(provider)) return undefined;
  const list = settingOf(provider, "inject") ?? propertyNamed(provider, "inject");
  if (provider.properties.some(ts.isSpreadAssignment) || (list && !ts.isArrayLiteralExpression(list))) return undefined;
  const isOptions = isFrameworkCall(code, callTaking(provider), /Async$/);
  const isCalledByHand = code.references
    .spelled("useFactory")
    .some((name) => ts.isPropertyAccessExpression(name.parent) && code.references.resolve(name) === property);
  return (isOptions || propertyNamed(provider, "provide")) && !isCalledByHand ? provider : undefined;
}

/** Whether `inject()` works at the start of a function, each time that it runs. */
function hasInjectionContext(code: Codebase, fn: FunctionLike): boolean {
  if (injectsAtOnce(code, fn)) return true;
  if (ts.isMethodDeclaration(fn)) return isFactoryKey(code, fn);
  const { parent } = withCasts(fn);
  const named = ts.isFunctionDeclaration(fn) ? fn : ts.isVariableDeclaration(parent) ? parent : undefined;
  const isTyped = hasContextType(code, fn);
  if (!named) return isTyped || isRunInContext(code, fn);
  const mentions = valuesOf(code, named);
  const isSafe = (node: ts.Node): boolean =>
    invocationOf(node) ? isTyped && isCalledInContext(code, node, fn) : isTyped || isRunInContext(code, node);
  return (isTyped || mentions.length > 0) && mentions.every(isSafe);
}

/** Whether a function opens with `const router = inject(Router)` or the like, and so needs the context already. */
function injectsAtOnce(code: Codebase, { body }: FunctionLike): boolean {
  const steps = body && ts.isBlock(body) ? body.statements : [];
  const end = steps.findIndex((each) => !ts.isVariableStatement(each));
  return steps
    .slice(0, end < 0 ? undefined : end)
    .filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => declarationList.declarations)
    .some(({ initializer }) => isFrameworkCall(code, initializer, /^inject$/));
}

/** By the type of its constant, by a cast, or by the result of the function that returns it. */
function hasContextType(code: Codebase, fn: FunctionLike): boolean {
  const { parent } = withCasts(fn);
  const outer = ts.isReturnStatement(parent) ? ts.findAncestor(parent, ts.isFunctionLike) : parent;
  return [fn.parent, outer].some((each) => {
    const { type } = (each ?? {}) as { type?: ts.TypeNode };
    return (
      !!type && ts.isTypeReferenceNode(type) && CONTEXT_TYPE.test(frameworkNameOf(code, type.typeName)?.name ?? "")
    );
  });
}

function isRunInContext(code: Codebase, value: ts.Node): boolean {
  const node = withLists(value);
  const { parent } = node;
  if (!ts.isPropertyAssignment(parent)) return isFrameworkCall(code, callTaking(node), RUNS_IN_CONTEXT);
  // Resolvers stand one level down, as in `resolve: { user: loadUser }`.
  const setting = keyOf(parent.parent.parent) === "resolve" ? parent.parent.parent : parent;
  const isRoute = ts.isObjectLiteralExpression(setting.parent) && !!propertyNamed(setting.parent, "path");
  return isFactoryKey(code, parent) || (isRoute && ROUTE_KEY.test(keyOf(setting)));
}

function isFactoryKey(code: Codebase, property: ts.Node): boolean {
  const object = property.parent;
  if (!/^(useFactory|factory)$/.test(keyOf(property)) || !ts.isObjectLiteralExpression(object)) return false;
  return (
    !!propertyNamed(object, "provide") || isFrameworkCall(code, callTaking(object), /^(Injectable|InjectionToken)$/)
  );
}

/** Whether a call of `callee` is made by a function that is run in a context, before that awaits anything. */
function isCalledInContext(code: Codebase, node: ts.Node, callee: FunctionLike): boolean {
  const caller = ts.findAncestor(node, ts.isFunctionLike);
  if (!isFunctionValue(caller) || caller === callee) return false;
  const hasWaited = subtreeOf(caller).some((each) => ts.isAwaitExpression(each) && each.end <= node.pos);
  return !hasWaited && (isRunInContext(code, caller) || hasContextType(code, caller));
}
