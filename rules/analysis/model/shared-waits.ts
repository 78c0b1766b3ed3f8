import { isCall, type FunctionNode, type Node } from "../syntax/ast.js";
import { isPromiseMethod } from "../syntax/callbacks.js";
import { unwrap, unwrapAwait } from "../syntax/casts.js";
import { MAX_HOPS } from "../syntax/limits.js";
import { dottedCallee, methodCall } from "../syntax/names.js";
import { textOf } from "../syntax/source.js";
import { resultsOf } from "../syntax/statements.js";
import type { Guard, GuardedFile } from "./guards.js";
import { outlives } from "./slots.js";

/** Whether all callers that await this expression wait for the same thing. */
export function isSharedWait(file: GuardedFile, guard: Guard, awaited: Node, fn: FunctionNode, hops = 0): boolean {
  const { variables, slots, writes, guards, functions, wrappers } = file;
  const direct = unwrap(awaited);
  const named = slots.of(direct);
  const node = named && outlives(named, fn) ? direct : variables.follow(direct);
  if (hops > MAX_HOPS) return false;
  if (node.type === "ImportExpression") return true;
  if (node.type === "AssignmentExpression") return node.operator !== "=";
  const joined = node.type === "LogicalExpression" ? slots.of(node.left) : undefined;
  if (joined) return outlives(joined, fn) && writes.to(joined).some((write) => write.fn === fn);
  if (node.type === "ArrayExpression")
    return node.elements.every((each) => each && isSharedWait(file, guard, each, fn, hops + 1));
  if (!isCall(node)) {
    const slot = slots.of(node);
    const local = variables.of(node);
    if (!slot || !outlives(slot, fn))
      return !!local && guards.in(fn).some((each) => each.snapshot === local && each.slot.id !== guard.slot.id);
    return !writes.to(slot).some((write) => write.fn === fn) || guards.in(fn).some((each) => each.slot.id === slot.id);
  }
  const call = methodCall(node);
  const [argument] = node.arguments;
  if (dottedCallee(node) === "Promise.all")
    return argument !== undefined && isSharedWait(file, guard, argument, fn, hops + 1);
  if (call?.method === "then" && dottedCallee(call.receiver) === "Promise.resolve") {
    return /\brequire\(/.test(textOf(file.source, node));
  }
  if (call && isPromiseMethod(call.method)) return isSharedWait(file, guard, call.receiver, fn, hops + 1);
  const getter = functions.targetOf(node);
  const results = getter && getter !== guard.fn && node.type === "CallExpression" ? resultsOf(getter) : [];
  const isStored = (result: Node): boolean =>
    !!getter &&
    slots.of(unwrapAwait(result))?.id !== guard.slot.id &&
    isSharedWait(file, guard, unwrapAwait(result), getter, hops + 4);
  if (results.length > 0 && results.every(isStored)) return true;
  return wrappers.at(functions.definitionOf(node.callee)) !== undefined;
}
