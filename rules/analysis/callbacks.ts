import type { Call, FunctionNode, Node } from "./ast.js";
import {
  consumerOf,
  dottedCallee,
  enclosingFunction,
  isCall,
  isFunction,
  lastName,
  methodCall,
  ownNodesOf,
  unwrap,
} from "./ast.js";
import type { FileAnalysis } from "./file.js";
import { takesLock } from "./locks.js";
import { handlerAround, isReturned } from "./statements.js";
import { isParameter } from "./variables.js";
import { meansCallback } from "./vocabulary.js";

/** A function that runs as part of the work that a step starts: at once, or after other callers have had a turn. */
export interface Continuation {
  fn: FunctionNode;
  when: "now" | "later";
}

const RUNS_NOW = /^(forEach|map|flatMap|filter|find|findIndex|some|every|reduce|sort|from|Promise)$/;
const LISTENS = /^(on|once|addListener|addEventListener|subscribe)$/;
const COMPLETION_EVENT = /^(load|loaded|open|ready|connect|connected|success|listening|init|initialized)$/;

export function isTimer(name: string | undefined): boolean {
  return (
    name !== undefined && /^(setTimeout|setInterval|setImmediate|requestAnimationFrame|requestIdleCallback)$/.test(name)
  );
}

export function isPromiseMethod(name: string | undefined): boolean {
  return name === "then" || name === "catch" || name === "finally";
}

export function isListening(call: Node): boolean {
  return LISTENS.test(methodCall(call)?.method ?? "");
}

/** The functions that a call or a handler assignment sets going. Listeners for recurring events are none of them. */
export function continuationsOf(file: FileAnalysis, node: Node): Continuation[] {
  if (node.type === "AssignmentExpression") {
    const event = lastName(node.left)?.match(/^on(.+)/)?.[1];
    const fn = event && COMPLETION_EVENT.test(event) ? file.functions.resolve(node.right) : undefined;
    return fn ? [{ fn, when: "later" }] : [];
  }
  if (!isCall(node)) return [];
  const target = file.functions.targetOf(node);
  const found: Continuation[] = target && !target.generator ? [{ fn: target, when: "now" }] : [];
  for (const argument of node.arguments) {
    const mayBeFunction = argument.type !== "Literal" && argument.type !== "ObjectExpression";
    const fn = mayBeFunction ? file.functions.resolve(argument) : undefined;
    const when = fn && timingOf(file, node, fn);
    if (fn && when) found.push({ fn, when });
  }
  return found;
}

function timingOf(file: FileAnalysis, call: Call, callback: FunctionNode): Continuation["when"] | undefined {
  const name = lastName(call.callee) ?? "";
  if (RUNS_NOW.test(name)) return "now";
  if (isPromiseMethod(name)) return "later";
  if (isListening(call)) {
    const [event] = call.arguments;
    const completes = event?.type === "Literal" && COMPLETION_EVENT.test(String(event.value));
    return completes || answersCaller(file, callback) ? "later" : undefined;
  }
  if (file.helpers.wrapperAt(call)) return undefined;
  const isAwaited = consumerOf(call).type === "AwaitExpression" || (callback.async && isReturned(call));
  if (isAwaited || takesLock(file, call)) return "later";
  const [first] = callback.params;
  const isErrorFirst =
    first?.type === "Identifier" && /^_?(e|err|error)$/.test(first.name) && callback.params.length > 1;
  return isErrorFirst || answersCaller(file, callback) ? "later" : undefined;
}

/** Whether a callback passes its result on to a `done` or `resolve` of a function around it. */
function answersCaller(file: FileAnalysis, callback: FunctionNode): boolean {
  return ownNodesOf(callback.body).some((node) => {
    const variable = node.type === "CallExpression" ? file.variables.of(unwrap(node.callee)) : undefined;
    if (!variable || !isParameter(variable) || variable.scope.block === callback) return false;
    return variable.name === "resolve" || meansCallback(variable.name);
  });
}

/** The call that a function is handed to where it is written. */
export function receiverOf(fn: FunctionNode): Call | undefined {
  const consumer = consumerOf(fn);
  return isCall(consumer) ? consumer : undefined;
}

export function isExecutor(fn: FunctionNode): boolean {
  return dottedCallee(receiverOf(fn) ?? fn) === "Promise";
}

/** The function whose call runs `fn` in place: past promise executors and immediately invoked functions. */
export function hostOf(fn: FunctionNode): FunctionNode {
  let host = fn;
  for (let call = receiverOf(host); call; call = receiverOf(host)) {
    const outer = enclosingFunction(host);
    if (!outer || !(isFunction(unwrap(call.callee)) || lastName(call.callee) === "Promise")) break;
    host = outer;
  }
  return host;
}

/** Whether a node lies in a `catch` clause or a rejection handler. */
export function isOnFailure({ node }: { node: Node }): boolean {
  const fn = enclosingFunction(node);
  const receiver = fn && receiverOf(fn);
  const method = receiver && methodCall(receiver)?.method;
  return (
    handlerAround(node)?.type === "CatchClause" ||
    method === "catch" ||
    (method === "then" && receiver?.arguments[1] === fn)
  );
}

export function isTestCallback(fn: FunctionNode): boolean {
  const receiver = receiverOf(fn);
  return !!receiver && /^(it|test|describe|(before|after)(Each|All)?)(\.\w+)?$/.test(dottedCallee(receiver) ?? "");
}
