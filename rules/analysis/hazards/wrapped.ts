import { passAlike } from "../model/arguments.js";
import { canFail, isWaitedOn, returnsPromise, startsWork } from "../model/promises.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import { localTaking } from "../model/uses.js";
import type { Wrapper } from "../model/wrappers.js";
import { targetsOf } from "../scan/write-names.js";
import { isCall, type Call, type Node } from "../syntax/ast.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { callsOf, declaredLength, isAccessor, nameOf } from "../syntax/functions.js";
import { keyName, lastName } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import type { Variable } from "../syntax/scopes.js";
import { isReturned, resultsOf } from "../syntax/statements.js";
import { contains, enclosingFunction, nodesMentioning } from "../syntax/tree.js";
import { isExported, readsOf } from "../syntax/variables.js";
import { namesTeardown } from "../syntax/vocabulary.js";

// The defects of a library's once or memoise wrapper.

/** A wrapper around a function whose promise can fail. */
export function keepsRejection(file: ResolvedFile, { keepsRejection, fn, call }: Wrapper): boolean {
  // A wrapper that a factory returns has no name of its own, and lives as long as its taker keeps it.
  const factory = isReturned(call) ? enclosingFunction(call) : undefined;
  const name = nameGivenTo(call) ?? (factory && !isAccessor(factory) && nameOf(factory) ? call : undefined);
  if (!keepsRejection || !fn || !name || namesTeardown(lastName(name)) || namesTeardown(nameOf(fn))) return false;
  const variable = wrapperVariable(file, call);
  // That a function of another file is asynchronous shows only in how its result is used.
  const isAwaited = (): boolean => resultsOf(fn).some(startsWork) && !!variable && callsOf(variable).some(isWaitedOn);
  if (!(returnsPromise(file, fn) || isAwaited()) || !canFail(file, fn)) return false;
  // A wrapper that one call keeps for itself goes with that call.
  const local = localTaking(file, call);
  if (local && enclosingFunction(call) && readsOf(local).every((read) => isCall(consumerOf(read)))) return false;
  const word = lastName(name);
  if (word === undefined) return name === call;
  const uses = variable ? readsOf(variable) : nodesMentioning(file.source.text, file.source.ast, word);
  return !uses.some((use) => lastName(use) === word && managesCache(use));
}

function nameGivenTo(call: Call): Node | undefined {
  const binding = consumerOf(call);
  if (binding.type === "VariableDeclarator") return binding.id;
  if (binding.type === "AssignmentExpression") return binding.left;
  return "key" in binding ? binding.key : undefined;
}

export function wrapperVariable(file: ParsedFile, call: Call): Variable | undefined {
  const binding = consumerOf(call);
  return binding.type === "VariableDeclarator" ? file.variables.of(binding.id) : undefined;
}

/** `wrapper.cache`, `wrapper.clear()` or `memoizeClear(wrapper)`. */
function managesCache(use: Node): boolean {
  const consumer = consumerOf(use);
  if (consumer.type === "MemberExpression") return /^(cache|clear|delete|deleteRef)$/.test(keyName(consumer) ?? "");
  return isCall(consumer) && !contains(consumer.callee, use) && /clear/i.test(lastName(consumer.callee) ?? "");
}

/** The parameter of a wrapped function that plays no part in telling its results apart. */
export function ignoredParameterOf(file: ResolvedFile, { fn, call, keysOn, isOurs }: Wrapper): Node | undefined {
  if (!fn || keysOn === "all" || isOurs) return undefined;
  const variable = wrapperVariable(file, call);
  const calls = variable ? callsOf(variable) : [];
  // `once` around a callback means "the first answer wins", which is its purpose.
  if (keysOn === "nothing" && (!variable || enclosingFunction(call) || !isAskedForResult(variable, calls)))
    return undefined;
  const parameters = fn.params.filter((each) => each.type !== "Identifier" || each.name !== "this");
  const keyed = { nothing: 0, first: 1, declared: declaredLength(fn) }[keysOn];
  const isClosed = variable && !isExported(variable) && readsOf(variable).length === calls.length;
  return parameters.find((parameter, index) => {
    const position = parameter.type === "RestElement" ? Math.max(index, keyed) : index;
    if (position < keyed || (isClosed && passAlike(file, calls, position))) return false;
    const named = file.variables.of(targetsOf(parameter)[0] ?? parameter);
    return !named || readsOf(named).length > 0;
  });
}

function isAskedForResult(variable: Variable, calls: readonly Call[]): boolean {
  return calls.length === 0
    ? isExported(variable)
    : calls.some((each) => consumerOf(unwrap(each)).type !== "ExpressionStatement");
}
