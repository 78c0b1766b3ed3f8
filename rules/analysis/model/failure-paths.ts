import { isCall, type Call, type FunctionNode, type Node } from "../syntax/ast.js";
import { isListening, isTimer, receiverOf } from "../syntax/callbacks.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { constantOf } from "../syntax/constants.js";
import { nameOf } from "../syntax/functions.js";
import { MAX_CALL_DEPTH } from "../syntax/limits.js";
import { dottedCallee, lastName, methodCall } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { handlerAround, isSwallowed } from "../syntax/statements.js";
import { contains, enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";
import { meansFailure, meansTeardown } from "../syntax/vocabulary.js";
import { isInitial, type Write } from "./direct-writes.js";
import { reopens } from "./guards.js";
import { canReject, isPause } from "./promises.js";
import type { ResolvedFile } from "./resolved-file.js";
import type { Site } from "./sites.js";
import { originOf, usesOf } from "./uses.js";

/** The writes that empty the slot of a stored promise: those in failure handlers, and those on the run's own path. */
export function clearsOf(file: ResolvedFile, site: Site, store: Write): { onFailure: Write[]; inRun: Write[] } {
  const clears = [...file.writes.to(site.slot), ...file.writes.around(site.slot)].filter(
    (each) =>
      !isInitial(each) &&
      each !== store &&
      (each.slot.family !== site.slot.family || reopens(site.guard, each) || isInHandler(file, each.node, 0)),
  );
  const steps = new Set(site.moments.map(({ step }) => step.node));
  const followsStore = (node: Node): boolean =>
    contains(site.fn, node) && (contains(store.node, node) || runsBefore(store.node, node));
  return {
    onFailure: clears.filter(({ node }) => isInHandler(file, node, 0)),
    inRun: clears.filter(({ node }) => steps.has(node) || followsStore(node)),
  };
}

/** Whether a node runs when something has failed, or later whatever happened. */
function isInHandler(file: ResolvedFile, node: Node, depth: number): boolean {
  if (handlerAround(node)) return true;
  const fn = enclosingFunction(node);
  if (!fn || depth > MAX_CALL_DEPTH) return false;
  if (meansFailure(nameOf(fn)) || followsRejectCall(node)) return true;
  const receiver = receiverOf(fn);
  if (receiver) return handlesFailure(file, receiver, fn) || isInHandler(file, receiver, depth + 1);
  const variable = file.functions.variableFor(fn);
  return (
    file.functions.callsTo(fn).some((call) => isInHandler(file, call, depth + 1)) ||
    (variable ? readsOf(variable) : []).some((read) => {
      const call = consumerOf(read);
      return isCall(call) && handlesFailure(file, call, read);
    })
  );
}

function handlesFailure(file: ParsedFile, call: Call, callback: Node): boolean {
  const [name, [first, second]] = [lastName(call.callee), call.arguments];
  if (name === "catch" || name === "finally" || isTimer(name) || name === "queueMicrotask" || name === "nextTick")
    return true;
  const receiver = methodCall(call)?.receiver;
  if (name === "then")
    return (
      (!!second && contains(second, callback)) ||
      (!!receiver && methodCall(originOf(file, receiver))?.method === "catch")
    );
  const event = isListening(call) && first ? constantOf(first) : undefined;
  return meansFailure(event) || meansTeardown(event);
}

/** In an executor: `slot = undefined` beside `reject(error)`. */
function followsRejectCall(node: Node): boolean {
  const block = node.parent?.parent;
  return (
    block?.type === "BlockStatement" &&
    ownNodesOf(block).some((each) => isCall(each) && /^rej(ect)?$/.test(lastName(each.callee) ?? ""))
  );
}

/** Whether a clear is skipped when the promise fails. */
export function isSkippedByFailure(file: ResolvedFile, site: Site, { node, fn }: Write): boolean {
  const receiver = fn && receiverOf(fn);
  const link = receiver && methodCall(receiver);
  if (link?.method === "then" && !isPause(file, link.receiver) && dottedCallee(link.receiver) !== "Promise.resolve")
    return true;
  const isSlot = (value: Node): boolean =>
    !!fn && [value, originOf(file, value)].some((each) => usesOf(file, site.slot, fn).includes(each));
  return ownNodesOf(fn?.body ?? node).some(
    (each) =>
      each.type === "AwaitExpression" &&
      runsBefore(each, node) &&
      !isSwallowed(each) &&
      (isSlot(unwrap(each.argument)) || canReject(file, each.argument)),
  );
}

/** An async initialiser that throws before its first `await` runs its `catch` before its promise is stored. */
export function precedesStore(file: ResolvedFile, store: Write, clear: Write): boolean {
  const call = store.value && originOf(file, store.value);
  const attempt = handlerAround(clear.node)?.parent;
  if (
    !isCall(call) ||
    !clear.fn?.async ||
    file.functions.targetOf(call) !== clear.fn ||
    attempt?.type !== "TryStatement"
  ) {
    return false;
  }
  const beforeWait = (fn: FunctionNode): Node[] => {
    const nodes = ownNodesOf(fn.body);
    const waits = nodes.filter(({ type }) => type === "AwaitExpression");
    return nodes.filter((node) => !waits.some((wait) => runsBefore(wait, node)));
  };
  const throws = (node: Node): boolean => node.type === "ThrowStatement" && !isSwallowed(node);
  return beforeWait(clear.fn).some((node) => {
    if (!contains(attempt.block, node)) return false;
    const target = isCall(node) ? file.functions.targetOf(node) : undefined;
    return throws(node) || (!!target && !target.async && ownNodesOf(target.body).some(throws));
  });
}
