import { isCall, isFunction, type Call, type FunctionNode, type Node } from "./ast.js";
import { consumerOf, unwrap } from "./casts.js";
import { dottedCallee, lastName, methodCall } from "./names.js";
import { textOf, type Source } from "./source.js";
import { handlerAround } from "./statements.js";
import { enclosingFunction } from "./tree.js";

const LISTENS = /^(on|once|addListener|addEventListener|subscribe)$/;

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

export function isLogging(call: Node): boolean {
  return isCall(call) && /^(log|debug|info|warn|error|trace|verbose|silly)$/.test(lastName(call.callee) ?? "");
}

/** For the callback in `promise.then(callback)`, that promise. */
export function previousStepOf(fn: FunctionNode): Node | undefined {
  const receiver = receiverOf(fn);
  const link = receiver && methodCall(receiver);
  return link?.method === "then" && link.args[0] === fn ? link.receiver : undefined;
}

/** Whether a generator is what a compiler has made of the body of the asynchronous function around it. */
export function isCompiledBody(fn: FunctionNode): boolean {
  const call = fn.generator ? receiverOf(fn) : undefined;
  return call?.arguments[0]?.type === "ThisExpression" && /^__(awaiter|async)$/.test(lastName(call.callee) ?? "");
}

/** For the first callback in `promise.then(first).then(second)`, the second. */
export function nextStepOf(fn: FunctionNode): FunctionNode | undefined {
  const step = previousStepOf(fn) && receiverOf(fn);
  const link = step && methodCall(consumerOf(consumerOf(step)));
  const [callback] = link?.method === "then" && link.receiver === step ? link.args : [];
  return isFunction(callback) ? callback : undefined;
}

/** Tells by its text alone that a function neither waits nor hands on a promise or a callback. */
export function maySuspend({ source }: { source: Source }, fn: FunctionNode): boolean {
  return fn.async || fn.generator || /\b(then|Promise|async|function|yield)\b|=>/.test(textOf(source, fn.body));
}
