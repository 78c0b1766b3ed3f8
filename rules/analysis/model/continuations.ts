import { isCall, type Call, type FunctionNode, type Node } from "../syntax/ast.js";
import { isListening, isPromiseMethod } from "../syntax/callbacks.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { lastName } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { isReturned } from "../syntax/statements.js";
import { ownNodesOf } from "../syntax/tree.js";
import { isParameter } from "../syntax/variables.js";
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
    const mayBeFunction = argument.type !== "Literal" && argument.type !== "ObjectExpression";
    const fn = mayBeFunction ? file.functions.resolve(argument) : undefined;
    const when = fn && timingOf(file, node, fn);
    if (fn && when) found.push({ fn, when });
  }
  return found;
}

function timingOf(file: ResolvedFile, call: Call, callback: FunctionNode): Continuation["when"] | undefined {
  const name = lastName(call.callee) ?? "";
  if (RUNS_NOW.test(name)) return "now";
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

/** Whether a callback passes its result on to a `done` or `resolve` of a function around it. */
function answersCaller(file: ParsedFile, callback: FunctionNode): boolean {
  return ownNodesOf(callback.body).some((node) => {
    const variable = node.type === "CallExpression" ? file.variables.of(unwrap(node.callee)) : undefined;
    if (!variable || !isParameter(variable) || variable.scope.block === callback) return false;
    return variable.name === "resolve" || meansCallback(variable.name);
  });
}
