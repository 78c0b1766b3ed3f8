import { isCall, isFunction, type Call, type FunctionNode, type Node } from "./ast.js";
import { consumerOf, unwrap } from "./casts.js";
import { keyName, lastName } from "./names.js";
import type { Variable } from "./scopes.js";
import { enclosingFunction } from "./tree.js";
import { readsOf } from "./variables.js";

/** Calls that return the function that they are given, as far as its callers can tell. */
const TRANSPARENT = new Set(["useCallback", "useEffectEvent"]);

/** The declarator, property, member or assignment that gives a function its name. */
export function bindingOf(fn: FunctionNode): Node {
  const consumer = consumerOf(fn);
  return isCall(consumer) && TRANSPARENT.has(lastName(consumer.callee) ?? "") ? consumerOf(consumer) : consumer;
}

export function nameOf(fn: FunctionNode): string | undefined {
  if (fn.type === "FunctionDeclaration") return fn.id?.name;
  const binding = bindingOf(fn);
  if (binding.type === "VariableDeclarator") return lastName(binding.id);
  if (binding.type === "AssignmentExpression") return lastName(binding.left);
  return "key" in binding ? keyName(binding) : fn.id?.name;
}

/** The name of the function, or of the nearest named one around it. */
export function nearestName(fn: FunctionNode | undefined): string | undefined {
  for (let outer = fn; outer; outer = enclosingFunction(outer)) {
    const name = nameOf(outer);
    if (name !== undefined) return name;
  }
  return undefined;
}

export function isConstructor(fn: FunctionNode | undefined): boolean {
  return fn?.parent.type === "MethodDefinition" && fn.parent.kind === "constructor";
}

export function isAccessor(fn: FunctionNode): boolean {
  return (fn.parent.type === "MethodDefinition" || fn.parent.type === "Property") && fn.parent.kind === "get";
}

/** `f` in `f()`, `f.call(…)` and `f.apply(…)`. */
export function calleeOf(call: Call): Node {
  const callee = unwrap(call.callee);
  if (callee.type !== "MemberExpression") return callee;
  const name = keyName(callee);
  return name === "call" || name === "apply" ? unwrap(callee.object) : callee;
}

/** The call whose callee an expression is. */
export function callOn(node: Node): Call | undefined {
  const consumer = consumerOf(node);
  const call = consumer.type === "MemberExpression" ? consumerOf(consumer) : consumer;
  return isCall(call) && calleeOf(call) === node ? call : undefined;
}

export function callsOf(variable: Variable): Call[] {
  return readsOf(variable).flatMap((read) => callOn(read) ?? []);
}

/** The function that a value is, or that it holds in a `useCallback`. */
export function functionIn(value: Node | undefined): FunctionNode | undefined {
  const isWrapped = value?.type === "CallExpression" && TRANSPARENT.has(lastName(value.callee) ?? "");
  const fn = isWrapped ? value.arguments[0] : value;
  return isFunction(fn) && !isAccessor(fn) ? fn : undefined;
}

/** A function's `length`, which stops at the first default or rest parameter. */
export function declaredLength(fn: FunctionNode): number {
  const parameters = fn.params.filter((each) => each.type !== "Identifier" || each.name !== "this");
  const end = parameters.findIndex(({ type }) => type === "AssignmentPattern" || type === "RestElement");
  return end < 0 ? parameters.length : end;
}
