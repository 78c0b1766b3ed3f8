import { isClass, isFunction, type Call, type ClassNode, type FunctionNode, type Node } from "../syntax/ast.js";
import { isTestCallback } from "../syntax/callbacks.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { cached } from "../syntax/collections.js";
import { exportsOf, isExport } from "../syntax/exports.js";
import { bindingOf, callOn, isAccessor, nameOf } from "../syntax/functions.js";
import { importOf } from "../syntax/imports.js";
import { decoratorsOf } from "../syntax/members.js";
import { dottedCallee, keyName } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { listedStatementOf, statementsOf } from "../syntax/statements.js";
import { ancestorsOf, enclosingFunction, nodesMentioning } from "../syntax/tree.js";
import { isExported, readsOf } from "../syntax/variables.js";
import { isOnlyAccessed, keepsThis } from "./instance-uses.js";
import { namesakesElsewhere, sightOfCallers } from "./outside-uses.js";
import type { ResolvedFile } from "./resolved-file.js";
import { isAssigned } from "./uses.js";
import { isDeclaredPrivate } from "./visibility.js";

/** The calls of a function that this file shows. */
export interface FunctionUses {
  calls: Call[];
  /** Reads that pass the function on as a value, so that anybody may call it. */
  handedOn: Node[];
  /** Whether other files can name it: an export, or a method of an object that leaves the file. */
  isOpen: boolean;
}

export function usesOfFunction(file: ResolvedFile, fn: FunctionNode): FunctionUses {
  return cached(file.memo(functionUses), fn, () => {
    const variable = file.functions.variableFor(fn);
    const mentions = variable ? readsOf(variable) : mentionsOfMethod(file, fn);
    const exported = variable && mentions.find((each) => isCommonJsExportOf(file, variable.name, each));
    const others = mentions.filter((each) => each !== exported && !schedulesNextTurn(fn, each));
    return {
      calls: others.flatMap((each) => callOn(each) ?? []),
      handedOn: others.filter((each) => !callOn(each) && !isAssigned(each) && !isExport(file, each)),
      isOpen: variable
        ? !!exported || isExported(variable) || mentions.some((each) => isExport(file, each))
        : isOpenMethod(file, fn),
    };
  });
}

function functionUses(): Map<FunctionNode, FunctionUses> {
  return new Map();
}

/** The second `load` of `exports.load = load`, unless the file also reads that back as `exports.load`. */
function isCommonJsExportOf(file: ParsedFile, name: string, mention: Node): boolean {
  if (consumerOf(mention).type !== "AssignmentExpression" || file.memo(exportsOf).byName.get(name) !== mention)
    return false;
  const isReadBack = (node: Node): boolean =>
    node.type === "MemberExpression" && keyName(node) === name && !isAssigned(node);
  return !nodesMentioning(file.source.text, file.source.ast, name).some(isReadBack);
}

/** Every `x.name` that is not known to mean something else. */
function mentionsOfMethod(file: ResolvedFile, fn: FunctionNode): Node[] {
  const name = nameOf(fn);
  const binding = bindingOf(fn);
  const isHidden =
    name?.startsWith("#") === true || ("accessibility" in binding && binding.accessibility === "private");
  const within = (isHidden ? binding.parent : undefined) ?? file.source.ast;
  return (name === undefined ? [] : nodesMentioning(file.source.text, within, name)).filter((node) => {
    if (node.type !== "MemberExpression" || keyName(node) !== name || importOf(file, node.object)) return false;
    const call = callOn(node);
    const target = call && file.functions.implementationOf(call);
    // `this.load()` in a base class may run a subclass's `load`.
    const type = binding.parent?.parent;
    return !target || target === fn || (isClass(type) && !!type.superClass);
  });
}

function isOpenMethod(file: ResolvedFile, fn: FunctionNode): boolean {
  const member = bindingOf(fn);
  const type = member.parent?.parent;
  if (nameOf(fn) === undefined || isAccessor(fn)) return true;
  // A decorator may register the method with a framework, and a base class may call what a subclass overrides.
  if (decoratorsOf(member).length > 0) return true;
  const isProtected = "accessibility" in member && member.accessibility === "protected";
  if ((file.functions.isPrivate(fn) && !isProtected) || isDeclaredPrivate(file, fn)) return false;
  return !isClass(type) || !!type.superClass || !staysInFile(file, type);
}

/** Whether this file only ever calls methods on a class and its objects, and hands none of them on. */
function staysInFile(file: ResolvedFile, type: ClassNode): boolean {
  const variables = file.source.scopes.getDeclaredVariables(type);
  if (type.type !== "ClassDeclaration" || variables.some(isExported)) return false;
  const isKept = (read: Node): boolean => {
    const made = consumerOf(read);
    if (made.type !== "NewExpression" || unwrap(made.callee) !== read) return isOnlyAccessed(read);
    return usesOfHolder(file, made)?.every(isOnlyAccessed) ?? isOnlyAccessed(made);
  };
  return keepsThis(file, type) && variables.flatMap(readsOf).every(isKept);
}

/** The uses of the constant or the private field that takes a new object; nothing if other files can read that. */
function usesOfHolder(file: ResolvedFile, made: Node): Node[] | undefined {
  const holder = consumerOf(made);
  const variable = holder.type === "VariableDeclarator" ? file.variables.of(holder.id) : undefined;
  if (variable) return isExported(variable) ? undefined : readsOf(variable);
  if (holder.type !== "PropertyDefinition") return undefined;
  const name = keyName(holder) ?? "";
  if (!name.startsWith("#") && holder.accessibility !== "private") return undefined;
  return nodesMentioning(file.source.text, holder.parent, name).filter(
    (node) => node.type === "MemberExpression" && keyName(node) === name,
  );
}

/** `setTimeout(tick)` as the last thing that `tick` does continues the same series of calls. */
function schedulesNextTurn(fn: FunctionNode, mention: Node): boolean {
  const timer = consumerOf(mention);
  if (dottedCallee(timer) !== "setTimeout" || enclosingFunction(timer) !== fn) return false;
  const statement = listedStatementOf(timer);
  const siblings = statementsOf(statement.parent ?? statement);
  const next = siblings[siblings.indexOf(statement) + 1];
  return next ? next.type === "ReturnStatement" && !next.argument : statement.parent === fn.body;
}

/** Whether a function that empties a cache is called by no code of the application but its tests. */
export function isLeftToTests(file: ResolvedFile, fn: FunctionNode): boolean {
  // A framework may call a function that no code mentions, but not one with a name like these.
  if (!file.project || !file.functions.variableFor(fn) || !/^_*(reset|clear|invalidate|forget)/.test(nameOf(fn) ?? ""))
    return false;
  const { calls, handedOn, isOpen } = usesOfFunction(file, fn);
  if (!isOpen || calls.length + handedOn.length > 0) return false;
  const isInTest = (node: Node): boolean =>
    ancestorsOf(node).some((outer) => isFunction(outer) && isTestCallback(outer)) ||
    /^(before|after)(Each|All)?$/.test(dottedCallee(consumerOf(node)) ?? "");
  return sightOfCallers(file, fn) === "all" && !!namesakesElsewhere(file, fn)?.every(({ node }) => isInTest(node));
}
