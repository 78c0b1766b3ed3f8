import { isCall, type FunctionNode, type Node } from "../syntax/ast.js";
import { isListening, isOnFailure, isPromiseMethod, isTimer } from "../syntax/callbacks.js";
import { consumerOf, unwrap, unwrapAwait } from "../syntax/casts.js";
import { firstResult } from "../syntax/collections.js";
import { constantOf } from "../syntax/constants.js";
import { MAX_CALL_DEPTH } from "../syntax/limits.js";
import { dottedCallee, keyName, lastName, methodCall } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { handlerAround, isReturned, resultsOf } from "../syntax/statements.js";
import { ancestorsOf, contains, descendantsOf, enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { ownerOf, readsOf } from "../syntax/variables.js";
import { canReject } from "./promises.js";
import type { ResolvedFile } from "./resolved-file.js";
import { originOf } from "./uses.js";

const SUCCESS_EVENT = /^(?:on|")(load|open|success|connect|listening)"?$/;

/** In a hand-made promise, a step whose failure reaches neither `resolve` nor `reject`, so that it stays pending. */
export function lostFailureIn(file: ResolvedFile, promise: Node): Node | undefined {
  const executor = executorOf(file, promise, 0);
  const resolve = executor?.params[0] && file.variables.of(executor.params[0]);
  if (!executor || !resolve) return undefined;
  // A timer may settle it whatever happens.
  if (descendantsOf(executor).some((node) => isCall(node) && isTimer(lastName(node.callee)))) return undefined;
  // `new Promise((resolve) => (done = resolve))` is settled by the function around it.
  const kept = readsOf(resolve).flatMap((use) => {
    const store = consumerOf(use);
    return (store.type === "AssignmentExpression" ? file.variables.of(store.left) : undefined) ?? [];
  });
  const resolves = kept.length > 0 ? kept.flatMap(readsOf) : readsOf(resolve);
  const settler = (kept.length > 0 ? enclosingFunction(executor) : undefined) ?? executor;
  if (resolves.some((use) => handlerAround(use) ?? isOnFailure({ node: use }))) return undefined;
  const holdsResolve = (node: Node): boolean => resolves.some((use) => contains(node, use));
  return ownNodesOf(settler.body).find((node) => {
    if (settler !== executor && !runsBefore(executor, node)) return false;
    if (node.type === "AwaitExpression")
      return !isInTry(node, settler) && resolves.some((use) => runsBefore(node, use)) && canReject(file, node.argument);
    const link = methodCall(node);
    if (link?.method !== "then") return holdsResolve(node) && hearsOnlySuccess(file, node, executor);
    const isLast = consumerOf(node).type === "ExpressionStatement" || isReturned(node);
    return (
      isLast &&
      link.args.length === 1 &&
      holdsResolve(node) &&
      !isHandled(link.receiver) &&
      canReject(file, link.receiver)
    );
  });
}

/** The executor of the `new Promise` behind an expression, past its handlers and the file's functions that return it. */
function executorOf(file: ResolvedFile, promise: Node, hops: number): FunctionNode | undefined {
  const node = originOf(file, promise);
  if (!isCall(node) || hops > MAX_CALL_DEPTH) return undefined;
  if (dottedCallee(node) === "Promise") return node.arguments[0] && file.functions.resolve(node.arguments[0]);
  const link = methodCall(node);
  if (link && isPromiseMethod(link.method)) return executorOf(file, link.receiver, hops + 1);
  const target = file.functions.targetOf(node);
  return firstResult(target ? resultsOf(target) : [], (result) => executorOf(file, unwrapAwait(result), hops + 1));
}

function isInTry(node: Node, fn: FunctionNode): boolean {
  return ancestorsOf(node, fn).some(({ type }) => type === "TryStatement");
}

function isHandled(chain: Node): boolean {
  const link = methodCall(chain);
  if (!link || !isPromiseMethod(link.method)) return false;
  return link.method === "catch" || link.args.length > 1 || isHandled(link.receiver);
}

/** `script.onload = resolve` on an object that the executor has made, and to which it gives no other handler. */
function hearsOnlySuccess(file: ParsedFile, node: Node, executor: FunctionNode): boolean {
  const listener = listenerAt(node);
  const source = listener && SUCCESS_EVENT.test(listener.event) ? file.variables.of(listener.source) : undefined;
  if (!source || ownerOf(source) !== executor) return false;
  const isOther = (each: Node): boolean => /error|fail|abort|close/i.test(listenerAt(each)?.event ?? "");
  return !descendantsOf(executor).some(isOther);
}

function listenerAt(node: Node): { source: Node; event: string } | undefined {
  if (node.type === "AssignmentExpression" && node.left.type === "MemberExpression")
    return { source: unwrap(node.left.object), event: keyName(node.left) ?? "" };
  const link = isListening(node) ? methodCall(node) : undefined;
  const event = link?.args[0] && constantOf(link.args[0]);
  return link && event ? { source: link.receiver, event } : undefined;
}
