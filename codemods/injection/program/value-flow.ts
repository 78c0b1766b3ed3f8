import ts from "typescript";
import type { Codebase } from "./codebase.js";
import {
  callTaking,
  expressionAt,
  finalName,
  invocationOf,
  isAccess,
  isAssignedTo,
  isAssignment,
  isInvocation,
  type Invocation,
} from "./expressions.js";
import { isThis } from "./members.js";
import { changes } from "./mutations.js";
import { aliasingAt } from "./references.js";
import { bare, isFunctionValue, withCasts } from "./syntax.js";
import { isInType, isPrimitive } from "./types.js";

// Where a value goes, and what is done with it there.

const TELLS_FUNCTIONS_APART =
  /^(off\w*|un(?!shift|til)\w+|(remove|delete|detach|deregister)\w*|has|includes|indexOf|addEventListener)$/;
const STORES = /^(set|add|push|unshift)$/;
/** Methods of collections, for JavaScript in which the compiler cannot tell the object's type. */
const HANDS_OUT_PARTS = /^(find(Last)?|filter|(flatM|m)ap|forEach|reduce|get|at|values|entries|slice|concat)$/;

/** Whether a value is compared with others here, or looked up among them. */
export function tellsApart({ checker }: Codebase, node: ts.Node): boolean {
  const { parent } = withCasts(node);
  const call = callTaking(node);
  const isCompared =
    ts.isBinaryExpression(parent) &&
    /^([=!]==?|instanceof)$/.test(parent.operatorToken.getText()) &&
    !/^(null|undefined)$/.test(parent.right.getText());
  const callee = call && bare(call.expression);
  const collection =
    callee && isAccess(callee) ? checker.getTypeAtLocation(callee.expression).getSymbol()?.name : undefined;
  const isListed =
    /^(Weak)?Set$/.test(collection ?? "") || (callee && TELLS_FUNCTIONS_APART.test(finalName(callee) ?? ""));
  const isKey = /^(Weak)?Map$/.test(collection ?? "") && call?.arguments?.[0] === withCasts(node);
  return isCompared || isKey || isListed === true;
}

/** The expressions that read a variable, a parameter or a field. */
export function valuesOf(code: Codebase, declaration: ts.NamedDeclaration): ts.Node[] {
  const { name } = declaration;
  if (name && (ts.isObjectBindingPattern(name) || ts.isArrayBindingPattern(name)))
    return [...name.elements].filter(ts.isBindingElement).flatMap((each) => valuesOf(code, each));
  return code.references
    .to(declaration)
    .filter((each) => !isInType(each) && !aliasingAt(each))
    .map(expressionAt);
}

/** Where the values of some names are changed, also under another name that a variable or a parameter gives them. */
export function changesAmong(code: Codebase, names: readonly ts.Node[]): ts.Node[] {
  const values = new Set(names.map(expressionAt));
  for (const node of values) {
    const { parent } = withCasts(node);
    const call = callTaking(node);
    const isRenamed = call ?? (ts.isVariableDeclaration(parent) && parent.initializer === withCasts(node));
    if (!isRenamed || isPrimitive(code.checker.getTypeAtLocation(node))) continue;
    const alias = call ? parameterFor(code, call, withCasts(node)) : (parent as ts.VariableDeclaration);
    for (const each of alias ? valuesOf(code, alias) : []) if (!isAssignedTo(each)) values.add(each);
  }
  return [...values].filter(changes);
}

/** Whether some values and their parts are neither changed nor told apart, wherever they go. */
export function isOnlyRead(code: Codebase, starts: readonly ts.Node[]): boolean {
  const values = new Set(starts);
  for (const node of values) {
    if (changes(node)) return false;
    if (isPrimitive(code.checker.getTypeAtLocation(node))) continue;
    const next = nextValues(code, withCasts(node));
    if (tellsApart(code, node) || (!next && !isFunction(code, node))) return false;
    for (const each of next ?? []) values.add(each);
  }
  return true;
}

/** A function has no state, so it may go where it cannot be followed. */
function isFunction({ checker }: Codebase, node: ts.Node): boolean {
  return checker.getTypeAtLocation(node).getNonNullableType().getCallSignatures().length > 0;
}

/** The expressions that a value, or a part of it, reaches in one step. Nothing if they are not known. */
function nextValues(code: Codebase, node: ts.Node): ts.Node[] | undefined {
  const { parent } = node;
  const stored = (target: ts.Node | undefined): ts.Node[] | undefined =>
    target && valuesOf(code, target as ts.NamedDeclaration).filter((each) => !isAssignedTo(each));
  if (isInvocation(parent))
    return parent.expression === node ? libraryResults(code, parent) : passedOn(code, parent, node);
  if (isAccess(parent) || ts.isConditionalExpression(parent) || ts.isArrayLiteralExpression(parent)) return [parent];
  if (ts.isSpreadElement(parent)) return [parent];
  if (ts.isObjectLiteralElement(parent)) return [parent.parent];
  if (ts.isVariableDeclaration(parent) || ts.isParameter(parent) || ts.isPropertyDeclaration(parent))
    return stored(parent);
  if (ts.isForOfStatement(parent))
    return ts.isVariableDeclarationList(parent.initializer) ? stored(parent.initializer.declarations[0]) : undefined;
  if (isAssignment(parent)) {
    const { left } = parent;
    return ts.isIdentifier(left) || (isAccess(left) && isThis(left.expression))
      ? stored(code.references.resolve(left))
      : undefined;
  }
  if (ts.isBinaryExpression(parent) || ts.isPrefixUnaryExpression(parent) || ts.isTypeOfExpression(parent))
    return [parent];
  if (ts.isReturnStatement(parent) || ts.isArrowFunction(parent)) return resultsOf(code, parent);
  return ts.isStatement(parent) && !ts.isExportAssignment(parent) ? [] : undefined;
}

/** The calls of the function that returns here. */
function resultsOf(code: Codebase, exit: ts.Node): ts.Node[] | undefined {
  const fn = ts.findAncestor(exit, ts.isFunctionLike);
  const receiver = fn && callTaking(fn);
  if (receiver) return [receiver];
  const named = (isFunctionValue(fn) ? fn.parent : fn) as ts.NamedDeclaration | undefined;
  const calls = named?.name && valuesOf(code, named).map(invocationOf);
  return calls?.every((call) => call !== undefined) ? calls : undefined;
}

/** A library's method, such as `find` or `get`, hands parts of its object to its callback and its caller. */
function libraryResults(code: Codebase, call: Invocation): ts.Node[] {
  const method = code.references.resolve(call.expression);
  const isLibrary = method ? !code.project.owns(method) : HANDS_OUT_PARTS.test(finalName(call.expression) ?? "");
  return isLibrary ? resultsAndParameters(code, call) : [];
}

function resultsAndParameters(code: Codebase, call: Invocation): ts.Node[] {
  const callbacks = [...(call.arguments ?? [])].filter(isFunctionValue);
  return [call, ...callbacks.flatMap(({ parameters }) => parameters.flatMap((each) => valuesOf(code, each)))];
}

/** The collection in `list.push(value)`, for the callee. */
function storeOf(callee: ts.Node): ts.Node | undefined {
  return isAccess(callee) && STORES.test(finalName(callee) ?? "") ? callee.expression : undefined;
}

/** A library is trusted to leave its argument alone, except in a test, where it may be a spy. But it may hand it back. */
function passedOn(code: Codebase, call: Invocation, argument: ts.Node): ts.Node[] | undefined {
  const { checker, project, modules, references } = code;
  const fn = checker.getResolvedSignature(call)?.declaration;
  if (!fn || !project.owns(fn)) {
    if (isFunction(code, argument)) return [];
    const store = storeOf(call.expression);
    if (store) {
      const declaration = references.resolve(store);
      if (!declaration || ts.isParameter(declaration)) return undefined;
      return valuesOf(code, declaration).filter((each) => !isAssignedTo(each) && !storeOf(each.parent));
    }
    const maySpy = modules.isTestCode(call.getSourceFile()) && !/^(Object|Array)\./.test(call.expression.getText());
    return maySpy ? undefined : resultsAndParameters(code, call);
  }
  const parameter = parameterFor(code, call, argument);
  return parameter && valuesOf(code, parameter);
}

/** The parameter that takes an argument, if the function's body is in the project. */
function parameterFor(
  { checker, project, references }: Codebase,
  call: Invocation,
  argument: ts.Node,
): ts.ParameterDeclaration | undefined {
  // Resolving a call of a library's generic function can take seconds.
  const callee = references.resolve(call.expression);
  if (callee && !project.owns(callee)) return undefined;
  const fn = checker.getResolvedSignature(call)?.declaration;
  if (!fn || !project.owns(fn) || !("body" in fn) || !fn.body) return undefined;
  return fn.parameters[call.arguments?.findIndex((each) => each === argument) ?? -1];
}
