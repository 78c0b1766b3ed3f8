import { partsOf } from "../scan/writing-calls.js";
import { isCall, isFunction, type Call, type FunctionNode, type Node } from "../syntax/ast.js";
import { isCompiledBody, isListening, isPromiseMethod } from "../syntax/callbacks.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { dottedCallee, lastName, methodCall } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { isReturned } from "../syntax/statements.js";
import { ancestorsOf, ownNodesOf } from "../syntax/tree.js";
import { isParameter, readsOf } from "../syntax/variables.js";
import { meansCallback } from "../syntax/vocabulary.js";
import { takesLock } from "./locks.js";
import type { ResolvedFile } from "./resolved-file.js";

/** A function that runs as part of the work that a step starts: at once, or after other callers have had a turn. */
export interface Continuation {
  fn: FunctionNode;
  when: "now" | "later";
}

const RUNS_NOW = /^(forEach|map|flatMap|filter|find|findIndex|some|every|reduce|sort|from|Promise)$/;
const COMPLETION_EVENT = /^(load|loaded|open|ready|connect|connected|success|listening|init|initialized)$/;
const COMPLETION_OPTION = /^(success|complete|callback|on(Success|Complete|Loaded|Load|Ready))$/;

/** The functions that a call or a handler assignment sets going. Listeners for recurring events are none of them. */
export function continuationsOf(file: ResolvedFile, node: Node): Continuation[] {
  if (node.type === "AssignmentExpression") {
    const event = lastName(node.left)?.match(/^on(.+)/)?.[1];
    const fn = event && COMPLETION_EVENT.test(event) ? file.functions.resolve(node.right) : undefined;
    return fn ? [{ fn, when: "later" }] : [];
  }
  if (!isCall(node)) return [];
  const target = file.functions.targetOf(node);
  const found: Continuation[] = target && !target.generator ? [{ fn: target, when: "now" }] : [];
  for (const argument of node.arguments) {
    for (const [name, value] of partsOf(argument))
      if (COMPLETION_OPTION.test(name) && isFunction(value)) found.push({ fn: value, when: "later" });
    const mayBeFunction = argument.type !== "Literal" && argument.type !== "ObjectExpression";
    const fn = mayBeFunction ? file.functions.resolve(argument) : undefined;
    const isDeferred = fn && target && defers(file, target, node.arguments.indexOf(argument));
    const when = fn && (timingOf(file, node, fn) ?? (isDeferred ? "later" : undefined));
    if (fn && when) found.push({ fn, when });
  }
  return found;
}

function timingOf(file: ResolvedFile, call: Call, callback: FunctionNode): Continuation["when"] | undefined {
  const name = lastName(call.callee) ?? "";
  if (takesResponse(call)) return "later";
  if (RUNS_NOW.test(name) || isCompiledBody(callback)) return "now";
  if (isPromiseMethod(name)) return "later";
  if (isListening(call)) {
    const [event] = call.arguments;
    const completes = event?.type === "Literal" && COMPLETION_EVENT.test(String(event.value));
    return completes || answersCaller(file, callback) ? "later" : undefined;
  }
  if (file.wrappers.at(call)) return undefined;
  const isAwaited = consumerOf(call).type === "AwaitExpression" || (callback.async && isReturned(call));
  if (isAwaited || takesLock(file, call)) return "later";
  const [first] = callback.params;
  const isErrorFirst =
    first?.type === "Identifier" && /^_?(e|err|error)$/.test(first.name) && callback.params.length > 1;
  return isErrorFirst || answersCaller(file, callback) ? "later" : undefined;
}

/** `http.get(url).pipe(tap(callback))` and `http.get(url).subscribe(callback)`: an observable that is a request. */
function takesResponse(call: Call): boolean {
  const isOperator = /^(tap|map|switchMap|mergeMap)$/.test(dottedCallee(call) ?? "");
  const link = methodCall(isOperator ? consumerOf(call) : call);
  if (link?.method !== (isOperator ? "pipe" : "subscribe")) return false;
  const inner = methodCall(link.receiver);
  const request = inner?.method === "pipe" ? inner.receiver : link.receiver;
  return isCall(request) && /^(get|post|load|fetch|request)/.test(lastName(request.callee) ?? "");
}

/** Whether a function of this file keeps one of its parameters for a completion event, a timer or a promise. */
function defers(file: ParsedFile, helper: FunctionNode, index: number): boolean {
  const parameter = helper.params[index];
  const variable = parameter && file.variables.of(parameter);
  const isCompletion = (node: Node): boolean => {
    if (node.type === "AssignmentExpression")
      return COMPLETION_EVENT.test(lastName(node.left)?.replace(/^on/, "") ?? "");
    if (!isCall(node)) return false;
    const [event] = node.arguments;
    if (isListening(node)) return event?.type === "Literal" && COMPLETION_EVENT.test(String(event.value));
    return lastName(node.callee) === "then" || lastName(node.callee) === "setTimeout";
  };
  return (variable ? readsOf(variable) : []).some((read) => ancestorsOf(read, helper).some(isCompletion));
}

/** Whether a callback passes its result on to a `done` or `resolve` of a function around it. */
function answersCaller(file: ParsedFile, callback: FunctionNode): boolean {
  return ownNodesOf(callback.body).some((node) => {
    const variable = node.type === "CallExpression" ? file.variables.of(unwrap(node.callee)) : undefined;
    if (!variable || !isParameter(variable) || variable.scope.block === callback) return false;
    return variable.name === "resolve" || meansCallback(variable.name);
  });
}
