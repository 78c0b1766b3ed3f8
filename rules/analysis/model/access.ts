import { accessorNamesOf, type AccessorName } from "../scan/accessor-names.js";
import { isLentState, isNamedStore } from "../scan/lifetimes.js";
import type { ScannedFile } from "../scan/outline.js";
import { startOfPath } from "../scan/write-names.js";
import { STATE_HOOKS } from "../scan/writing-calls.js";
import { isCall, isClass, isFunction, type Node } from "../syntax/ast.js";
import { consumerOf, unwrap, unwrapAwait } from "../syntax/casts.js";
import { functionIn, nameOf } from "../syntax/functions.js";
import { memberOf, thisBinderOf } from "../syntax/members.js";
import { lastName, methodCall } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import type { Variable } from "../syntax/scopes.js";
import { contains } from "../syntax/tree.js";
import { declaratorOf, isExported, isParameter, ownerOf } from "../syntax/variables.js";
import { meansCreation } from "../syntax/vocabulary.js";

// The ways to a slot that go through a call, as far as syntax and scopes show them.

/** A call of one of a pair of accessors whose code is out of sight. */
export interface Access extends AccessorName {
  /** Nothing for a plain function. */
  receiver: Node | undefined;
  args: Node[];
}

export function accessAt(file: ScannedFile, call: Node): Access | undefined {
  if (call.type !== "CallExpression") return undefined;
  const name = file.memo(accessorNamesOf).get(lastName(call.callee) ?? "");
  if (!name || isDefinedHere(file, call.callee)) return undefined;
  return { ...name, receiver: methodCall(call)?.receiver, args: call.arguments };
}

export function isDefinedHere(file: ParsedFile, callee: Node): boolean {
  const owner = callee.type === "MemberExpression" ? file.variables.follow(callee.object) : undefined;
  const member = owner?.type === "ObjectExpression" ? memberOf(owner, lastName(callee) ?? "") : undefined;
  return member !== undefined || functionIn(ownDefinitionOf(file, callee)) !== undefined;
}

/** What a name, or a member of `this` in a class, is defined as. */
function ownDefinitionOf(file: ParsedFile, callee: Node): Node | undefined {
  const node = unwrap(callee);
  if (node.type !== "MemberExpression") return file.variables.definitionOf(node);
  const binder = node.object.type === "ThisExpression" ? thisBinderOf(node) : undefined;
  const own = isFunction(binder) ? binder.parent : binder;
  const type = own?.parent?.parent;
  const member = own && isClass(type) && memberOf(type, lastName(node) ?? "", "static" in own && own.static);
  return member && "value" in member ? ((member.value as Node | null) ?? undefined) : undefined;
}

/** Whether calling an expression reads it, as with Angular's `user = signal(null)`. */
export function isSignal(file: ParsedFile, callee: Node): boolean {
  const made = ownDefinitionOf(file, callee);
  return isCall(made) && lastName(made.callee) === "signal";
}

/** `const [value, setValue] = useState()` */
export interface StatePair {
  state: Variable;
  /** Whether the state is a function to call. Otherwise it is a constant of one render. */
  isSignal: boolean;
  initial: Node | undefined;
}

/** The pair of which a variable is one half. */
export function statePairOf(file: ParsedFile, variable: Variable | undefined): StatePair | undefined {
  const declarator = declaratorOf(variable);
  if (declarator?.id.type !== "ArrayPattern" || !isCall(declarator.init)) return undefined;
  const hook = lastName(declarator.init.callee) ?? "";
  const [first] = declarator.id.elements;
  const state = first && STATE_HOOKS.includes(hook) ? file.variables.of(first) : undefined;
  return state && { state, isSignal: hook === "createSignal", initial: declarator.init.arguments[0] };
}

/** Whether a call reads a store that its function only borrows: one that was passed in, or fetched by a call. */
export function readsLentStore(file: ScannedFile, call: Node): boolean {
  const store = methodCall(call)?.receiver;
  const variable = store && file.variables.of(startOfPath(file.variables.follow(store)));
  const local = variable ?? (store && file.variables.of(store));
  if (!store || !local || !ownerOf(local)) return false;
  const isNamed = isNamedStore(file, store);
  if (isParameter(local)) {
    const isRemote = consumerOf(call).type === "AwaitExpression";
    return (isNamed || isRemote) && mayBeGivenLastingObject(file, local);
  }
  const init = declaratorOf(local)?.init;
  const source = init && unwrapAwait(init);
  if (!isNamed || !source) return false;
  if (source.type === "CallExpression") return /^(get|use|open)/.test(lastName(source.callee) ?? "");
  const origin = file.variables.of(startOfPath(source));
  return !!origin && isParameter(origin) && mayBeGivenLastingObject(file, origin);
}

/** `state.db` in `ensureDb(state)`: a getter written as a function of the object that it keeps its value in. */
export function readsLentState(file: ScannedFile, path: Node): boolean {
  const parameter = file.variables.of(startOfPath(path));
  return !!parameter && isLentState(parameter) && mayBeGivenLastingObject(file, parameter);
}

/** Not if the parameter has a default, or if every call in sight passes something of its own, as a recursion does. */
function mayBeGivenLastingObject(file: ScannedFile, parameter: Variable): boolean {
  const [name] = parameter.identifiers;
  const fn = ownerOf(parameter);
  if (!fn || !name || name.parent.type === "AssignmentPattern") return false;
  const index = fn.params.findIndex((each) => contains(each, name));
  const isOwn = (call: Node): boolean => (methodCall(call)?.receiver.type ?? "ThisExpression") === "ThisExpression";
  const calls = (file.outline.calls.get(nameOf(fn) ?? "") ?? []).filter(isOwn);
  const isLasting = (argument: Node | undefined): boolean => {
    const root = argument && startOfPath(argument);
    if (root?.type === "CallExpression") return !meansCreation(lastName(root.callee));
    const variable = root && file.variables.of(root);
    return root?.type === "ThisExpression" || (!!variable && !ownerOf(variable));
  };
  const [own] = fn.type === "FunctionDeclaration" ? file.source.scopes.getDeclaredVariables(fn) : [];
  const isOpen = !!own && isExported(own) && !calls.some((call) => contains(fn, call));
  return (
    isOpen || nameOf(fn) === undefined || calls.length === 0 || calls.some((call) => isLasting(call.arguments[index]))
  );
}
