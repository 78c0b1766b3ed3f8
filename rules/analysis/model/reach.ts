import { ITERATES } from "../scan/lifetimes.js";
import { isFunction, isLoop, type Call, type FunctionNode } from "../syntax/ast.js";
import { isPromiseMethod, isTimer, receiverOf } from "../syntax/callbacks.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { bindingOf, callOn } from "../syntax/functions.js";
import { MAX_CALL_DEPTH } from "../syntax/limits.js";
import { lastName } from "../syntax/names.js";
import { isReturned } from "../syntax/statements.js";
import { ancestorsOf, enclosingFunction } from "../syntax/tree.js";
import { isParameter, ownerOf, readsOf } from "../syntax/variables.js";
import { usesOfFunction } from "./callers.js";
import type { ResolvedFile } from "./resolved-file.js";
import type { Guarded } from "./suspects.js";
import { localTaking } from "./uses.js";

/** Who can get to a slot, widest first: callers at any time, the parallel turns of one call's loop, or one call in turn. */
const REACHES = ["anyone", "one-batch", "unknown", "one-call"] as const;
export type Reach = (typeof REACHES)[number];

export function reachOf(file: ResolvedFile, { slot, fn }: Guarded): Reach {
  // An environment variable is a setting, and filling it in is a default.
  if (slot.holder?.name === "env" && slot.holder.holder?.name === "process") return "one-call";
  if (slot.root.kind !== "variable" || slot.isLent) return "anyone";
  const { variable } = slot.root;
  const owner = ownerOf(variable);
  if (!owner) return "anyone";
  const reach = reachWithin(file, fn, owner, 0);
  // A callback that fills a parameter of the function around it may be called once or many times.
  if (reach === "anyone") return isParameter(variable) && receiverOf(fn) ? "unknown" : reach;
  // A batch shares the call's own variables and tables. Deeper paths lead to the item of one turn.
  const isOwnStore = !isParameter(variable) && (!slot.holder || (slot.key && !slot.holder.holder));
  return isOwnStore ? reach : "one-call";
}

/** A callback that fills a variable of the call around it is no getter. */
export function collectsForOneCall({ fn, slot: { root } }: Guarded): boolean {
  return receiverOf(fn) !== undefined && root.kind === "variable" && ownerOf(root.variable) !== undefined;
}

function reachWithin(file: ResolvedFile, fn: FunctionNode | undefined, owner: FunctionNode, depth: number): Reach {
  if (!fn || fn === owner) return "one-call";
  if (depth > MAX_CALL_DEPTH) return "unknown";
  const receiver = bindingOf(fn) === consumerOf(fn) ? receiverOf(fn) : undefined;
  const outer = (call: Call): Reach => reachWithin(file, enclosingFunction(call), owner, depth + 1);
  if (receiver) {
    const name = lastName(receiver.callee);
    if (ITERATES.test(name ?? "")) return widest([outer(receiver), "one-batch"]);
    const runsOnce =
      isFunction(unwrap(receiver.callee)) || isPromiseMethod(name) || name === "Promise" || isTimer(name);
    // An async function that returns a call waits for it, where a plain one may be returning a wrapped handler.
    const isWaitedFor =
      consumerOf(receiver).type === "AwaitExpression" ||
      (isReturned(receiver) && enclosingFunction(receiver)?.async === true);
    return runsOnce || isWaitedFor ? outer(receiver) : "anyone";
  }
  if (isReturned(fn) && enclosingFunction(fn) === owner) return reachOfResult(file, owner, depth);
  const { calls, handedOn, isOpen } = usesOfFunction(file, fn);
  if (!file.functions.variableFor(fn) || isOpen || handedOn.length > 0) return "anyone";
  return reachOfCalls(
    file,
    calls.filter((call) => enclosingFunction(call) !== fn),
    owner,
    depth,
  );
}

function reachOfCalls(file: ResolvedFile, calls: readonly Call[], owner: FunctionNode, depth: number): Reach {
  const outer = (call: Call): Reach => reachWithin(file, enclosingFunction(call), owner, depth + 1);
  return widest(calls.flatMap((call) => (startsInParallel(call) ? [outer(call), "one-batch"] : [outer(call)])));
}

/** For a getter that a factory returns: each caller of the factory may keep the getter for itself. */
function reachOfResult(file: ResolvedFile, factory: FunctionNode, depth: number): Reach {
  const { calls, handedOn, isOpen } = usesOfFunction(file, factory);
  if (isOpen || handedOn.length > 0 || calls.length === 0) return "anyone";
  const reachFrom = (made: Call): Reach => {
    const local = localTaking(file, made);
    const user = local && ownerOf(local);
    const uses = local ? readsOf(local).map(callOn) : [];
    const isAwaited = (use: Call | undefined): use is Call => !!use && consumerOf(use).type === "AwaitExpression";
    return user && uses.every(isAwaited) ? reachOfCalls(file, uses, user, depth) : "anyone";
  };
  return widest(calls.map(reachFrom));
}

function startsInParallel(call: Call): boolean {
  const { type } = consumerOf(call);
  if (type === "ArrayExpression") return true;
  return (
    type !== "AwaitExpression" && type !== "ReturnStatement" && ancestorsOf(call, enclosingFunction(call)).some(isLoop)
  );
}

function widest(reaches: readonly Reach[]): Reach {
  return REACHES.find((reach) => reaches.includes(reach)) ?? "one-call";
}
