import type { FileAnalysis } from "../../analysis/file.js";
import { originOf } from "../../analysis/model/uses.js";
import { isCall, isFunction, type Call, type Node } from "../../analysis/syntax/ast.js";
import { isPromiseMethod } from "../../analysis/syntax/callbacks.js";
import { unwrap, unwrapAwait } from "../../analysis/syntax/casts.js";
import { methodCall } from "../../analysis/syntax/names.js";
import { resultsOf } from "../../analysis/syntax/statements.js";
import { childrenOf } from "../../analysis/syntax/tree.js";

// A promise may take its type from where it stands, and loses that behind `.finally` or inside `Promise.resolve`.

export function mayTakeExpectedType(file: FileAnalysis, promise: Node): boolean {
  if (!file.isTypeScript || promise.type === "Identifier") return false;
  if (promise.type === "ConditionalExpression" || promise.type === "LogicalExpression")
    return childrenOf(promise).some((each) => mayTakeExpectedType(file, unwrapAwait(each)));
  if (!isCall(promise)) return isFunction(promise) || /^(Object|Array)Expression$/.test(promise.type);
  const link = methodCall(promise);
  if (promise.typeArguments || link?.method === "finally") return false;
  if (link && isPromiseMethod(link.method)) return !link.args.every((each) => hasOwnResult(file, each));
  return !hasFixedResult(file, promise);
}

/** Whether a call goes to a function of this file whose result has the same type wherever it is used. */
export function hasFixedResult(file: FileAnalysis, call: Call): boolean {
  const target = file.functions.targetOf(call);
  return !!target && !target.typeParameters && (!isFunction(unwrap(call.callee)) || !!target.returnType);
}

function hasOwnResult(file: FileAnalysis, callback: Node): boolean {
  const isNamed = (result: Node): boolean =>
    /^(Identifier|MemberExpression|AssignmentExpression)$/.test(result.type) &&
    originOf(file, result).type !== "Literal";
  return !isFunction(callback) || !!callback.returnType || resultsOf(callback).every(isNamed);
}
