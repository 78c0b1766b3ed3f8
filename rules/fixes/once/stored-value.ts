import type { FileAnalysis } from "../../analysis/file.js";
import { storedBy, type Write } from "../../analysis/model/direct-writes.js";
import { isPromise } from "../../analysis/model/promises.js";
import { isSetter } from "../../analysis/model/purpose.js";
import type { Site } from "../../analysis/model/sites.js";
import { creates, isFlag, isSurelyTruthy, kindsOf, kindsOfType } from "../../analysis/model/values.js";
import { isCall, isClass, type Node } from "../../analysis/syntax/ast.js";
import { isPromiseMethod } from "../../analysis/syntax/callbacks.js";
import { consumerOf, outermost, unwrap } from "../../analysis/syntax/casts.js";
import { MAX_HOPS } from "../../analysis/syntax/limits.js";
import { dottedCallee, lastName } from "../../analysis/syntax/names.js";
import { resultsOf } from "../../analysis/syntax/statements.js";
import { alternativesOf, typeName, type TypeNode } from "../../analysis/syntax/types.js";
import { isParameter, ownerOf } from "../../analysis/syntax/variables.js";
import { declaredType, isNeverMissing, storedKinds, storesTruthy } from "../run/slot-type.js";
import type { FixContext } from "../text/context.js";

// A once wrapper keeps any result, and watches one that is a promise. A hand-written guard does neither.

/** The code that may give the slot a value which its guard takes for "not yet". */
export function emptyResultOf(context: FixContext, site: Site): Node | undefined {
  const { file } = context;
  if (isFlag(site) || site.guard.asks === "present") return undefined;
  const values = storedValuesOf(site);
  const sources = values.flatMap((value) => sourcesOf(file, value));
  const unchecked = sources.find((source) => escapesTypes(file, source));
  if (unchecked ?? storesTruthy(context, site)) return unchecked;
  const type = declaredType(context, site);
  const isPrimitive = storedKinds(context, site).some((kind) => /number|boolean|string/.test(kind));
  const mayBeFalsy = site.guard.asks === "truthy" && (isPrimitive || (!!type && admitsFalsy(file, type)));
  return isNeverMissing(context, site) && !mayBeFalsy ? undefined : (values[0] ?? site.guard.read);
}

/** Also a branded primitive, an enum, and a type parameter, which may stand for any of them. */
function admitsFalsy(file: FileAnalysis, type: TypeNode, depth = 0): boolean {
  if (depth > MAX_HOPS) return true;
  if (type.type === "TSUnionType" || type.type === "TSIntersectionType")
    return type.types.some((each) => admitsFalsy(file, each, depth + 1));
  const definition = type.type === "TSTypeReference" ? file.variables.of(type.typeName)?.defs[0]?.node : undefined;
  if (definition?.type === "TSTypeAliasDeclaration") return admitsFalsy(file, definition.typeAnnotation, depth + 1);
  const isOpen = /^TS(TypeParameter|EnumDeclaration|IndexedAccessType|TemplateLiteralType)$/.test(
    (definition ?? type).type,
  );
  return isOpen || kindsOfType(file, type).some((kind) => /number|boolean|string/.test(kind));
}

/** What is given to a setter in this file may be a reset in disguise, as in `setDb(undefined as never)`. */
export function emptyArgumentOf({ file }: FixContext, write: Write): Node | undefined {
  const calls = write.fn && isSetter(file, write) ? file.functions.callsTo(write.fn) : [];
  const given = calls
    .flatMap((call) => call.arguments)
    .map((each) => file.variables.constantValueOf(file.variables.of(each)) ?? each);
  return given.find((each) => unwrap(each) !== each && escapesTypes(file, each));
}

/** The code that may give the slot a promise, or an object that minds being asked whether it is one. */
export function hiddenPromiseOf(context: FixContext, site: Site): Node | undefined {
  const { file } = context;
  const values = storedValuesOf(site);
  const type = declaredType(context, site);
  const spell = (name: Node): string => {
    const definition = file.variables.of(name)?.defs[0]?.node;
    if (isClass(definition)) return definition.superClass ? context.text(definition.superClass) : "";
    if (definition?.type === "TSInterfaceDeclaration")
      return definition.extends.map((each) => context.text(each)).join();
    const alias = definition?.type === "TSTypeAliasDeclaration" ? definition.typeAnnotation : undefined;
    return alias ? alternativesOf(alias).map(typeName).join() : (lastName(name) ?? "");
  };
  const sources = values.flatMap((value) => sourcesOf(file, value)).map(unwrap);
  const names = [
    ...(type ? alternativesOf(type).flatMap((each) => (each.type === "TSTypeReference" ? each.typeName : [])) : []),
    ...sources.flatMap((source) => (source.type === "NewExpression" ? source.callee : [])),
  ];
  const isNamedSo = names.some((name) => /Promise|Thenable|Future|Bluebird|(^|,)Proxy$/.test(spell(name)));
  const isOpaque =
    names.some((name) => /(^|,)ReturnType\b/.test(spell(name))) && !sources.every((each) => creates(file, each));
  const isWaitedFor = (call: Node): boolean =>
    consumerOf(call).type === "AwaitExpression" || isPromiseMethod(lastName(consumerOf(call)));
  const isAwaited = !site.fn.async && !storesTruthy(context, site) && file.functions.callsTo(site.fn).some(isWaitedFor);
  const isKnown = sources.some((source) => isPromise(file, source));
  return isNamedSo || isOpaque || isAwaited || isKnown ? values[0] : undefined;
}

function storedValuesOf({ fills }: Site): Node[] {
  return fills.flatMap(({ write }) => storedBy(write) ?? []);
}

/** The expressions, with their casts, that a value can come from: through locals, branches and this file's functions. */
function sourcesOf(file: FileAnalysis, expression: Node, depth = 0): Node[] {
  const of = (node: Node): Node[] => (depth < MAX_HOPS ? sourcesOf(file, node, depth + 1) : [node]);
  if (unwrap(expression) !== expression) return [expression];
  if (expression.type === "AwaitExpression") return of(expression.argument);
  if (expression.type === "ConditionalExpression") return [expression.consequent, expression.alternate].flatMap(of);
  if (expression.type === "LogicalExpression")
    return expression.operator === "&&" ? [expression.left, expression.right].flatMap(of) : of(expression.right);
  if (isCall(expression) && dottedCallee(expression) === "Object.assign")
    return expression.arguments.slice(0, 1).flatMap(of);
  const target = expression.type === "CallExpression" ? file.functions.targetOf(expression) : undefined;
  if (target && !target.generator) return resultsOf(target).map(outermost).flatMap(of);
  const local = file.variables.of(expression);
  const values = local && !isParameter(local) && ownerOf(local) ? file.variables.assignedTo(local) : [];
  return values.length > 0 ? values.flatMap(of) : [expression];
}

/** Whether a value can be missing although its type says otherwise: a cast, a look-up, parsed text, or a variable set later. */
function escapesTypes(file: FileAnalysis, source: Node): boolean {
  const value = unwrap(source);
  if (value !== source)
    return !isSurelyTruthy(kindsOf(file, value)) || sourcesOf(file, value).some((each) => escapesTypes(file, each));
  if (value.type === "CallExpression")
    return dottedCallee(value) === "JSON.parse" || /^(eval|at|get|json)$/.test(lastName(value.callee) ?? "");
  if (value.type === "MemberExpression") return true;
  const variable = file.variables.of(value);
  return value.type === "Identifier" && !isParameter(variable) && !file.variables.definitionOf(value);
}
