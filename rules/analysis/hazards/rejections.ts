import { declarationOf } from "../model/declarations.js";
import { isInitial, type Write } from "../model/direct-writes.js";
import { isInRun, reopens, type GuardedFile } from "../model/guards.js";
import {
  canFail,
  canReject,
  holdsPromise,
  isPause,
  isPromise,
  isWaitedOn,
  returnsPromise,
  startsWork,
} from "../model/promises.js";
import { audienceOf } from "../model/reach.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { Site } from "../model/sites.js";
import { outlives } from "../model/slots.js";
import { isHandedOut, localTaking, originOf, usesOf } from "../model/uses.js";
import { isFlag } from "../model/values.js";
import type { Wrapper } from "../model/wrappers.js";
import {
  consumerOf,
  contains,
  dottedCallee,
  enclosingFunction,
  isCall,
  lastName,
  methodCall,
  ownNodesOf,
  unwrap,
  type Call,
  type FunctionNode,
  type Node,
} from "../syntax/ast.js";
import { isListening, isTimer, receiverOf } from "../syntax/callbacks.js";
import { constantOf } from "../syntax/constants.js";
import { callsOf, nameOf } from "../syntax/functions.js";
import { MAX_CALL_DEPTH } from "../syntax/limits.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { textOf } from "../syntax/source.js";
import { handlerAround, isSwallowed, resultsOf } from "../syntax/statements.js";
import { readsOf } from "../syntax/variables.js";
import { meansFailure, meansForce, meansTeardown } from "../syntax/vocabulary.js";

/** A stored promise that stays in its slot when it fails. */
export interface CachedRejection {
  kind: "never-cleared" | "cleared-on-success" | "cleared-too-early";
  site: Site;
  write: Write;
  /** The write that was meant to empty the slot. */
  clear?: Write;
}

export function cachedRejectionAt(file: GuardedFile, site: Site): CachedRejection | undefined {
  const write = storedPromise(file, site);
  if (!write?.value || !canReject(file, write.value)) return undefined;
  if (audienceOf(file, site) !== "anyone" || expires(file, site)) return undefined;
  const clears = [...file.writes.to(site.slot), ...file.writes.around(site.slot)].filter(
    (each) =>
      !isInitial(each) &&
      each !== write &&
      (each.slot.family !== site.slot.family || reopens(site.guard, each) || isInHandler(file, each.node, 0)),
  );
  const onFailure = clears.filter(({ node }) => isInHandler(file, node, 0));
  const [first] = onFailure;
  if (first) {
    const isTooEarly = onFailure.every((each) => precedesStore(file, write, each));
    return isTooEarly ? { kind: "cleared-too-early", site, write, clear: first } : undefined;
  }
  const inRun = new Set(site.moments.map(({ step }) => step.node));
  const own = clears.filter(
    ({ node }) => inRun.has(node) || (contains(site.fn, node) && node.range[0] > write.node.range[0]),
  );
  if (own.some((clear) => !followsFailure(file, site, clear))) return undefined;
  const [clear] = own;
  return clear ? { kind: "cleared-on-success", site, write, clear } : { kind: "never-cleared", site, write };
}

/** The write that keeps the run's promise: in the slot, or beside a flag that the guard tests instead. */
function storedPromise(file: ResolvedFile, site: Site): Write | undefined {
  const fill = site.fills.find(({ suspension }) => !suspension);
  if (!fill || !isFlag(site)) return fill && holdsPromise(file, site) ? fill.write : undefined;
  const writes = site.moments.flatMap(({ step, via }) => (via ? [] : file.writes.at(step.node)));
  return writes.find(({ slot, value }) => {
    if (!value || !outlives(slot, site.fn) || !isPromise(file, value)) return false;
    return usesOf(file, slot, site.fn).some(
      (use) => !isInRun(site.guard, use) && (isHandedOut(use) || isWaitedOn(use)),
    );
  });
}

/** Whether the entry goes by itself: a guard that asks more than its presence, or a cache with its own policy. */
function expires(file: GuardedFile, { guard, slot, fn }: Site): boolean {
  const table = slot.inMap && slot.holder ? declarationOf(file, slot.holder).initial : undefined;
  if (isCall(table) && !/^(Weak)?Map$/.test(lastName(table.callee) ?? "")) return true;
  // The tail of a queue is replaced by every caller.
  if (file.writes.to(slot).some(({ node }) => guard.skipped && contains(guard.skipped, node))) return true;
  if (guard.alone) return false;
  const others = file.guards.at(guard.branch, fn).filter((other) => other.slot.id !== slot.id);
  return (
    (others.length === 0 && !ownNodesOf(guard.test).some((node) => meansForce(lastName(node)))) ||
    others.some((other) => other.runsWhen !== guard.runsWhen) ||
    /[<>]|\(/.test(textOf(file.source, guard.test))
  );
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
function followsFailure(file: ResolvedFile, site: Site, { node, fn }: Write): boolean {
  const receiver = fn && receiverOf(fn);
  const link = receiver && methodCall(receiver);
  if (link?.method === "then" && !isPause(file, link.receiver) && dottedCallee(link.receiver) !== "Promise.resolve")
    return true;
  const isSlot = (value: Node): boolean =>
    !!fn && [value, originOf(file, value)].some((each) => usesOf(file, site.slot, fn).includes(each));
  return ownNodesOf(fn?.body ?? node).some(
    (each) =>
      each.type === "AwaitExpression" &&
      each.range[1] <= node.range[0] &&
      !isSwallowed(each) &&
      (isSlot(unwrap(each.argument)) || canReject(file, each.argument)),
  );
}

/** An async initialiser that throws before its first `await` runs its `catch` before its promise is stored. */
function precedesStore(file: ResolvedFile, store: Write, clear: Write): boolean {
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
    const firstWait = Math.min(...nodes.filter(({ type }) => type === "AwaitExpression").map(({ range }) => range[1]));
    return nodes.filter((node) => node.range[1] <= firstWait);
  };
  const throws = (node: Node): boolean => node.type === "ThrowStatement" && !isSwallowed(node);
  return beforeWait(clear.fn).some((node) => {
    if (!contains(attempt.block, node)) return false;
    const target = isCall(node) ? file.functions.targetOf(node) : undefined;
    return throws(node) || (!!target && !target.async && ownNodesOf(target.body).some(throws));
  });
}

/** A once or memoise wrapper around a function whose promise can fail. */
export function keepsRejection(file: ResolvedFile, { keepsRejection, fn, call }: Wrapper): boolean {
  if (!keepsRejection || !fn) return false;
  const binding = consumerOf(call);
  const variable = binding.type === "VariableDeclarator" ? file.variables.of(binding.id) : undefined;
  // That a function of another file is asynchronous shows only in how its result is used.
  const isAwaited = (): boolean =>
    resultsOf(fn).some(startsWork) &&
    !!variable &&
    callsOf(variable).some((each) => consumerOf(each).type === "AwaitExpression");
  if (!(returnsPromise(file, fn) || isAwaited()) || !canFail(file, fn)) return false;
  const name =
    binding.type === "VariableDeclarator"
      ? binding.id
      : binding.type === "AssignmentExpression"
        ? binding.left
        : "key" in binding
          ? binding.key
          : undefined;
  if (meansTeardown(name && lastName(name)) || meansTeardown(nameOf(fn)) || !name) return false;
  // A wrapper that one call keeps for itself goes with that call.
  const local = localTaking(file, call);
  if (local && enclosingFunction(call) && readsOf(local).every((read) => isCall(consumerOf(read)))) return false;
  return !/\.cache\b|\.clear\(|\bclearCache\b/.test(file.source.text);
}
