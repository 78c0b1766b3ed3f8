import { isCall, type Call, type FunctionNode, type Node } from "../syntax/ast.js";
import { hostOf, isListening, isOnFailure, isPromiseMethod, isTimer, receiverOf } from "../syntax/callbacks.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { cached } from "../syntax/collections.js";
import { constantOf } from "../syntax/constants.js";
import { callsOf, nameOf, nearestName } from "../syntax/functions.js";
import { MAX_CALL_DEPTH } from "../syntax/limits.js";
import { dottedCallee, isVariableUse, lastName, methodCall } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import { handlerAround, isSwallowed } from "../syntax/statements.js";
import { ancestorsOf, contains, descendantsOf, enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";
import { meansFailure, meansTeardown, namesTeardown } from "../syntax/vocabulary.js";
import { mayCall } from "./call-paths.js";
import { empties, isInitial, type Write } from "./direct-writes.js";
import { reopens } from "./guards.js";
import { canReject, isPause } from "./promises.js";
import type { ResolvedFile } from "./resolved-file.js";
import type { ModelledFile, Site } from "./sites.js";
import { originOf, usesOf } from "./uses.js";

/** The writes that empty the slot of a stored promise, by what makes them run. */
export interface Clears {
  /** In a handler that hears of this promise's failure. */
  onFailure: Write[];
  /** On the run's own path. */
  inRun: Write[];
  byTimer: { clear: Write; timer: Call }[];
}

/** What makes a node run: a failure, a timer, or an event or a timer that is set up only once the run has succeeded. */
type Trigger = "failure" | "after-success" | Call | undefined;

/** A slot with the function that stores its promise, and the steps of the run where they are known. */
export type PromiseOwner = Pick<Site, "slot" | "fn"> & Partial<Pick<Site, "guard" | "moments">>;

export function clearsOf(file: ModelledFile, owner: PromiseOwner, store: Write): Clears {
  const { slot, guard, fn, moments = [] } = owner;
  const steps = new Set(moments.map(({ step }) => step.node));
  const reader = new TriggerReader(file, owner);
  const clears: Clears = { onFailure: [], inRun: [], byTimer: [] };
  for (const clear of [...file.writes.to(slot), ...file.writes.around(slot)]) {
    if (isInitial(clear) || clear === store) continue;
    const { node } = clear;
    const trigger = reader.triggerOf(node, 0);
    const followsStore = contains(fn, node) && (contains(store.node, node) || runsBefore(store.node, node));
    const isEmptying = clear.slot.family !== slot.family || (guard ? reopens(guard, clear) : empties(clear));
    if (trigger === "failure") clears.onFailure.push(clear);
    else if (typeof trigger === "object") clears.byTimer.push({ clear, timer: trigger });
    else if (!trigger && isEmptying && (steps.has(node) || followsStore)) clears.inRun.push(clear);
  }
  return clears;
}

class TriggerReader {
  readonly #file: ModelledFile;
  readonly #owner: PromiseOwner;
  readonly #runs: Set<Node | undefined>;
  readonly #seen = new Map<Node, Trigger>();

  constructor(file: ModelledFile, owner: PromiseOwner) {
    this.#file = file;
    this.#owner = owner;
    this.#runs = new Set([owner.fn, ...(owner.moments ?? []).map(({ step }) => enclosingFunction(step.node))]);
  }

  triggerOf(node: Node, depth: number): Trigger {
    const attempt = handlerAround(node)?.parent;
    if (attempt?.type === "TryStatement" && this.#waitsForRun(attempt.block)) return "failure";
    const fn = enclosingFunction(node);
    if (!fn || depth > MAX_CALL_DEPTH) return undefined;
    if (meansFailure(nameOf(fn)) || followsRejectCall(node)) return "failure";
    return cached(this.#seen, fn, () => this.#triggerOfFunction(fn, depth + 1));
  }

  #triggerOfFunction(fn: FunctionNode, depth: number): Trigger {
    const { functions } = this.#file;
    const receiver = receiverOf(fn);
    if (receiver) return this.#triggerOfCallback(receiver, fn) ?? this.triggerOf(receiver, depth);
    const variable = functions.variableFor(fn);
    // A method may be called through any object. The handler around such a call is what ties it to the run.
    const calls = variable ? callsOf(variable) : functions.callsNamed(nameOf(fn) ?? "<none>");
    const triggers = [
      ...calls.map((call) => this.triggerOf(call, depth)),
      ...(variable ? readsOf(variable) : []).map((read) => {
        const call = consumerOf(read);
        return isCall(call) && !contains(call.callee, read) ? this.#triggerOfCallback(call, read) : undefined;
      }),
    ];
    return triggers.includes("failure") ? "failure" : triggers.find((each) => typeof each === "object");
  }

  #triggerOfCallback(call: Call, callback: Node): Trigger {
    const [name, [first, second]] = [lastName(call.callee), call.arguments];
    const receiver = methodCall(call)?.receiver;
    if (receiver && isPromiseMethod(name)) {
      const followsCatch = methodCall(originOf(this.#file, receiver))?.method === "catch";
      const hearsFailure = name !== "then" || (!!second && contains(second, callback)) || followsCatch;
      return hearsFailure && this.#waitsForRun(receiver) ? "failure" : undefined;
    }
    if (name === "queueMicrotask" || name === "nextTick") return "failure";
    const event = isListening(call) && first ? constantOf(first) : undefined;
    if (!isTimer(name) && !meansFailure(event) && !meansTeardown(event)) return undefined;
    const place = { node: call, fn: enclosingFunction(call) };
    const needsSuccess =
      this.#isInRun(call) && !handlerAround(call) && isSkippedByFailure(this.#file, this.#owner, place);
    if (needsSuccess) return "after-success";
    // A delay that a failure starts is a back-off.
    return isTimer(name) && !handlerAround(call) && !isOnFailure(place) && !this.#isInFinally(call) ? call : "failure";
  }

  #isInFinally(node: Node): boolean {
    return ancestorsOf(node).some((each) => methodCall(each)?.method === "finally");
  }

  #isInRun(node: Node): boolean {
    return ancestorsOf(node).some((each) => this.#runs.has(each));
  }

  /** Whether the failure of the stored promise comes out of this code. Teardown runs only when somebody asks for it. */
  #waitsForRun(code: Node): boolean {
    if (this.#isInRun(code)) return true;
    const [file, { slot, fn }] = [this.#file, this.#owner];
    const outer = enclosingFunction(code);
    if (namesTeardown(nearestName(outer))) return false;
    // A value that has been awaited is no longer the promise.
    const copies = descendantsOf(code)
      .filter(isVariableUse)
      .map((use) => originOf(file, use))
      .filter(({ type }) => type !== "AwaitExpression" && type !== "Identifier");
    const parts = [code, ...copies];
    const name = nearestName(fn);
    const callsGetter = (node: Node): boolean => isCall(node) && lastName(node.callee) === name;
    return (
      parts.some((part) => usesOf(file, slot, part).length > 0 || descendantsOf(part).some(callsGetter)) ||
      !!mayCall(file, parts, hostOf(fn))
    );
  }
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
export function isSkippedByFailure(
  file: ResolvedFile,
  site: PromiseOwner,
  { node, fn }: Pick<Write, "node" | "fn">,
): boolean {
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
