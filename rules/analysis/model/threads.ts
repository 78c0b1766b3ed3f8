import { isCall, isClass, isLoop, type Call, type FunctionNode, type Node } from "../syntax/ast.js";
import { hostOf, isPromiseMethod, isTestCallback, receiverOf } from "../syntax/callbacks.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { cached } from "../syntax/collections.js";
import { bindingOf, calleeOf, callOn, isConstructor, nameOf } from "../syntax/functions.js";
import { MAX_HOPS } from "../syntax/limits.js";
import { thisBinderOf } from "../syntax/members.js";
import { keyName, lastName, methodCall } from "../syntax/names.js";
import { isReturned, topStatementOf } from "../syntax/statements.js";
import { ancestorsOf, contains, enclosingFunction } from "../syntax/tree.js";
import { usesOfFunction } from "./callers.js";
import { claimsOn, sharesCallback } from "./claims.js";
import { isInRun } from "./guards.js";
import { usesOnInstances } from "./instance-uses.js";
import { followsAcquire, listTaker, runsLocked } from "./lock-spans.js";
import type { Located } from "./other-files.js";
import { namesakesElsewhere, sightOfCallers } from "./outside-uses.js";
import type { ModelledFile, Site } from "./sites.js";
import type { Slot } from "./slots.js";

// A thread is a series of calls that each wait for the one before. Two calls can overlap only if they are on two threads.

/** How calls get to some code. */
interface Arrivals {
  /** Each thread by the node that starts it. All callers behind a lock are one, and a new object's maker is none. */
  threads: Set<Node | "lock">;
  /** Whether the code runs at most once, so that a call which it does not wait for starts only one thread. */
  isOnce: boolean;
  /** The lock, or the first call, that shows all this. */
  at: Node;
}

/** The node that shows that calls get to a site one at a time; nothing if that is not known. */
export function serialiserOf(file: ModelledFile, site: Site): Node | undefined {
  const arrivals = new CallerWalk(site.slot).at(file, site.guard.branch, site.slot.root.kind === "instance", 0);
  if (!arrivals || arrivals.threads.size > 1) return undefined;
  return ancestorsOf(arrivals.at).includes(file.source.ast) ? arrivals.at : site.fn;
}

/** Walks from a site up through its callers. `isOnOwner` holds while `this` is still the object that has the slot. */
class CallerWalk {
  readonly #slot: Slot;
  readonly #known = [new Map<Node, Arrivals | undefined>(), new Map<Node, Arrivals | undefined>()] as const;

  constructor(slot: Slot) {
    this.#slot = slot;
  }

  at(file: ModelledFile, node: Node, isOnOwner: boolean, depth: number): Arrivals | undefined {
    const fn = enclosingFunction(node);
    const member = fn ?? thisBinderOf(node);
    if (!member) return { threads: new Set([topStatementOf(node)?.parent ?? node]), isOnce: true, at: node };
    if (!fn || isConstructor(fn)) return isOnOwner ? { threads: new Set(), isOnce: true, at: node } : undefined;
    const claim = depth > 0 ? claimsOn(file, node, this.#slot).find(({ guard }) => isInRun(guard, node)) : undefined;
    const lock = followsAcquire(file, node, fn) ? fn : (claim?.guard.test ?? lockAround(file, fn));
    if (lock) return { threads: new Set(["lock"]), isOnce: false, at: lock };
    if (depth > MAX_HOPS) return undefined;
    const known = this.#known[isOnOwner ? 1 : 0];
    return cached(known, fn, () => {
      // A recursive call that is waited for stays on the thread that it came by.
      known.set(fn, { threads: new Set(), isOnce: false, at: fn });
      return this.#into(file, fn, isOnOwner, depth + 1);
    });
  }

  #into(file: ModelledFile, fn: FunctionNode, isOnOwner: boolean, depth: number): Arrivals | undefined {
    const receiver = receiverOf(fn);
    if (receiver && bindingOf(fn) === consumerOf(fn)) {
      const runsInPlace = hostOf(fn) !== fn || unwrap(receiver.callee) === fn;
      const isStep = runsInPlace || isPromiseMethod(lastName(receiver.callee));
      const above = this.#through(file, receiver, isOnOwner, depth);
      // A function that is awaited with a callback may call it any number of times at once, as `map` does.
      const isTask =
        consumerOf(receiver).type === "AwaitExpression" && !/map|each|all/i.test(lastName(receiver.callee) ?? "");
      return isStep || (isTask && isLocked(above)) ? above : undefined;
    }
    return arrivalsByName(file, fn, (uses) => this.#byUses(uses, isOnOwner, depth));
  }

  #byUses(uses: readonly Located<ModelledFile>[], isOnOwner: boolean, depth: number): Arrivals | undefined {
    const each: Arrivals[] = [];
    for (const { file, node } of uses) {
      const call = callOn(node);
      const arrivals = call ? this.#byCall(file, call, isOnOwner, depth) : lockTaking(file, node);
      if (!arrivals) return undefined;
      each.push(arrivals);
    }
    const threads = new Set(each.flatMap((arrivals) => [...arrivals.threads]));
    return each[0] && { threads, isOnce: each.length === 1 && each[0].isOnce, at: each[0].at };
  }

  #byCall(file: ModelledFile, call: Call, isOnOwner: boolean, depth: number): Arrivals | undefined {
    const object = methodCall(call)?.receiver;
    if (!isOnOwner || !object || !isMadeByCaller(file, object))
      return this.#through(file, call, isOnOwner && isOwnObject(file, object), depth);
    return startedBy(call, { threads: new Set(), isOnce: true, at: call });
  }

  #through(file: ModelledFile, call: Call, isOnOwner: boolean, depth: number): Arrivals | undefined {
    const above = this.at(file, call, isOnOwner, depth);
    return above && startedBy(call, above);
  }
}

/** The arrivals in a named function. Other files are read only where this one leaves hope. */
function arrivalsByName(
  file: ModelledFile,
  fn: FunctionNode,
  through: (uses: readonly Located<ModelledFile>[]) => Arrivals | undefined,
): Arrivals | undefined {
  const { calls, handedOn, isOpen } = usesOfFunction(file, fn);
  const own = [...calls.map(calleeOf), ...handedOn].map((node) => ({ file, node }));
  if (own.length === 0 && isStartUpHook(fn)) return { threads: new Set([fn]), isOnce: true, at: fn };
  const here = through(own);
  if (!isOpen || (isLocked(here) && isMeantPrivate(file, fn))) return here;
  // `socket.connect()` may be a namesake, where `this.connect()` is not.
  const certain = own.filter(({ node }) => node.type !== "MemberExpression" || node.object.type === "ThisExpression");
  if (!file.project || (certain.length > 0 && !through(certain))) return undefined;
  const sight = sightOfCallers(file, fn);
  // What its own package makes no use of is there for others.
  if (!sight || (sight === "all" && own.length === 0 && !file.project.mayBeImported)) return undefined;
  const onInstances = usesOnInstances(file, fn);
  const isWorthSearch = !onInstances && (sight === "all" || !!file.functions.variableFor(fn));
  const namesakes = isWorthSearch ? namesakesElsewhere(file, fn) : undefined;
  const all = onInstances ? through([...certain, ...onInstances]) : namesakes && through([...own, ...namesakes]);
  return sight === "all" || isLocked(all) ? all : undefined;
}

/** JavaScript has long had no way to make a method private, so one that its own file calls may be meant so. */
function isMeantPrivate({ functions, isTypeScript }: ModelledFile, fn: FunctionNode): boolean {
  return functions.callsTo(fn).length > 0 && !functions.variableFor(fn) && (!isTypeScript || functions.isPrivate(fn));
}

/** NestJS calls each of these once, as the application starts. An abstract class has one for each subclass. */
function isStartUpHook(fn: FunctionNode): boolean {
  const type = fn.parent.parent?.parent;
  return isClass(type) && !type.abstract && /^on(ModuleInit|ApplicationBootstrap)$/.test(nameOf(fn) ?? "");
}

/** The arrivals in a called function, given those at the call. */
function startedBy(call: Call, above: Arrivals): Arrivals | undefined {
  const isOnce = above.isOnce && !ancestorsOf(call, enclosingFunction(call)).some(isLoop);
  if (isLocked(above) || holdsUpCaller(call)) return { ...above, isOnce };
  return isOnce && !isCall(consumerOf(call)) ? { threads: new Set([call]), isOnce, at: call } : undefined;
}

/** Whether the caller does nothing more until the call's promise has settled. */
function holdsUpCaller(call: Node): boolean {
  const link = consumerOf(call);
  if (link.type === "MemberExpression" && isPromiseMethod(keyName(link))) return holdsUpCaller(consumerOf(link));
  return link.type === "AwaitExpression" || isReturned(call);
}

function isLocked(arrivals: Arrivals | undefined): boolean {
  return arrivals?.threads.size === 1 && arrivals.threads.has("lock");
}

/** The lock, queue, once wrapper or host that runs a function one call at a time. */
function lockAround(file: ModelledFile, fn: FunctionNode): Node | undefined {
  const receiver = receiverOf(fn) ?? listTaker(fn);
  if (receiver && (runsLocked(file, receiver, fn) || sharesCallback(file, receiver))) return receiver;
  // A test runner and a Node stream each call these one at a time.
  if (isTestCallback(fn) || /^_(write|writev|transform)$/.test(nameOf(fn) ?? "")) return fn;
  return file.wrappers.all.find((each) => each.fn === fn && each.keysOn === "nothing")?.call;
}

/** `mutex.runExclusive(open)`, given the `open`. */
function lockTaking(file: ModelledFile, read: Node): Arrivals | undefined {
  const call = consumerOf(read);
  const isTask = isCall(call) && !contains(call.callee, read) && runsLocked(file, call, read);
  return isTask ? { threads: new Set(["lock"]), isOnce: false, at: call } : undefined;
}

/** `new Job().run()`, or `job.run()` in the function that made `job`. */
function isMadeByCaller(file: ModelledFile, object: Node): boolean {
  const made = file.variables.follow(object);
  const fn = enclosingFunction(object);
  return made.type === "NewExpression" && !!fn && enclosingFunction(made) === fn;
}

/** `this`, or a field that `this` has made for itself. */
function isOwnObject(file: ModelledFile, object: Node | undefined): boolean {
  if (object?.type !== "MemberExpression") return object?.type === "ThisExpression";
  const made = object.object.type === "ThisExpression" ? file.functions.definitionOf(object) : undefined;
  return made?.type === "NewExpression" && file.slots.of(object)?.root.kind === "instance";
}
