import { continuationsOf } from "../model/continuations.js";
import { takesLock } from "../model/locks.js";
import { holdsPromise, returnsPromise } from "../model/promises.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { isKeyed, outlives } from "../model/slots.js";
import type { Guarded } from "../model/suspects.js";
import { originOf } from "../model/uses.js";
import { isFlag } from "../model/values.js";
import type { Wrapper } from "../model/wrappers.js";
import {
  ancestorsOf,
  consumerOf,
  contains,
  descendantsOf,
  enclosingFunction,
  isCall,
  isFunction,
  isVariableUse,
  lastName,
  ownNodesOf,
  unwrap,
  type FunctionNode,
  type Node,
} from "../syntax/ast.js";
import { hostOf, isOnFailure, receiverOf } from "../syntax/callbacks.js";
import { firstResult } from "../syntax/collections.js";
import { callsOf, isAccessor, nameOf } from "../syntax/functions.js";
import { MAX_REENTRY_FUNCTIONS } from "../syntax/limits.js";
import { conditionsOn, handlerAround, isSwallowed } from "../syntax/statements.js";
import { isParameter, ownerOf } from "../syntax/variables.js";

/** The calls that lead from an initialiser back to its own getter. The last one is the getter's. */
export type CallPath = Node[];

export interface Reentry {
  kind: "recursion" | "deadlock";
  site: Site;
  path: CallPath;
}

interface Search {
  site?: Site;
  isGetter: (node: Node, target: FunctionNode | undefined) => boolean;
  /** Whether `new` leads to the same slot. It does not for a field of `this`. */
  entersConstructors: boolean;
  /** Whether to follow a call that only may happen, or that nothing waits for. */
  isLenient: boolean;
}

/** The function that callers know a site by: its own, or the one that runs it under a lock. */
export function getterOf(file: ResolvedFile, { fn }: Guarded): FunctionNode {
  const host = hostOf(fn);
  const receiver = receiverOf(host);
  return (receiver && takesLock(file, receiver) ? enclosingFunction(host) : undefined) ?? host;
}

export function mayBeReentered(file: ResolvedFile, site: Guarded): boolean {
  if (isKeyed(site.slot) || !site.guard.alone) return false;
  const getter = getterOf(file, site);
  return nameOf(getter) !== undefined && (isAccessor(getter) || file.functions.callsTo(getter).length > 0);
}

export function reentryAt(file: ModelledFile, site: Site): Reentry | undefined {
  if (!mayBeReentered(file, site)) return undefined;
  const getter = getterOf(file, site);
  const isPromised = holdsPromise(file, site);
  const stored = site.fills.flatMap(({ write }) => (write.value && isPromised ? originOf(file, write.value) : []));
  const before = site.moments.filter(({ step, filled, via, suspension, inHelper }) => {
    if (filled || inHelper || step.kind !== "effect") return false;
    // After a wait, work that was set going before may have filled the slot.
    if (suspension && !via && site.fills.some((fill) => fill.via && fill.via.range[1] <= step.node.range[0]))
      return false;
    return !via || !suspension || stored.some((value) => contains(value, step.node));
  });
  const accessors = isAccessor(getter)
    ? stored.concat(site.fills.flatMap(({ write }) => write.value ?? [])).flatMap(ownNodesOf)
    : [];
  const starts = [...before.map(({ step }) => step.node), ...accessors].filter((node) => !isFilledBy(site, node));
  const path = search(file, starts, searchFor(site, getter, false));
  if (!path || conditionsOn(site.guard.branch, getter).some((test) => mayStopReentry(file, test, path.at(-1))))
    return undefined;
  return { kind: isPromised || getter !== hostOf(site.fn) ? "deadlock" : "recursion", site, path };
}

function isFilledBy({ fills }: Site, node: Node): boolean {
  return fills.some(({ via, suspension }) => via === node && !suspension);
}

function searchFor(site: Site, getter: FunctionNode, isLenient: boolean): Search {
  return {
    site,
    isGetter: (_, target) => target === getter,
    entersConstructors: site.slot.root.kind !== "instance",
    isLenient,
  };
}

/** Any way at all, within this file, from some code to a site's getter. */
export function mayReach(
  file: ModelledFile,
  code: readonly Node[],
  site: Site,
  target = getterOf(file, site),
): CallPath | undefined {
  if (!isAccessor(target) && file.functions.callsTo(target).length === 0) return undefined;
  return search(file, code.flatMap(ownNodesOf), searchFor(site, target, true));
}

/** Likewise to any function. */
export function mayCall(file: ModelledFile, code: readonly Node[], fn: FunctionNode): CallPath | undefined {
  const isGetter: Search["isGetter"] = (_, target) => target === fn;
  return search(file, code.flatMap(ownNodesOf), { isGetter, entersConstructors: true, isLenient: true });
}

export function wrapperReentry(file: ModelledFile, { fn, call, keysOn }: Wrapper): CallPath | undefined {
  const binding = consumerOf(call);
  const variable = binding.type === "VariableDeclarator" ? file.variables.of(binding.id) : undefined;
  // A function with no parameters does the same for every key.
  if (
    !fn ||
    (keysOn !== "nothing" && (fn.params.length > 0 || fn.type !== "ArrowFunctionExpression")) ||
    (variable && callsOf(variable).length === 0)
  )
    return undefined;
  const isGetter = (node: Node): boolean =>
    isCall(node) &&
    file.functions.definitionOf(node.callee) === call &&
    consumerOf(node).type !== "ExpressionStatement";
  return search(file, ownNodesOf(fn.body), { isGetter, entersConstructors: !!variable, isLenient: false });
}

function search(file: ModelledFile, starts: readonly Node[], how: Search): CallPath | undefined {
  const visited = new Set<Node>();
  const visit = (nodes: readonly Node[], path: CallPath): CallPath | undefined =>
    firstResult(nodes, (node) => {
      if (!isCall(node) && node.type !== "MemberExpression") return undefined;
      const target = isCall(node) ? file.functions.targetOf(node) : accessorAt(file, node);
      const isBack = how.isGetter(node, target);
      const bodies = isBack ? [] : bodiesRunBy(file, node, target, how).filter((body) => !visited.has(body));
      if ((!isBack && bodies.length === 0) || (!how.isLenient && !isCertain(file, how.site, node, target, path.at(-1))))
        return undefined;
      if (isBack) return [...path, node];
      if (visited.size > MAX_REENTRY_FUNCTIONS) return undefined;
      for (const body of bodies) visited.add(body);
      return firstResult(bodies, (body) => visit(ownNodesOf(body), [...path, node]));
    });
  return visit(starts, []);
}

function accessorAt(file: ResolvedFile, node: Node): FunctionNode | undefined {
  const definition =
    node.type === "MemberExpression" && isCheapReceiver(node.object) ? file.functions.definitionOf(node) : undefined;
  return isFunction(definition) && isAccessor(definition) ? definition : undefined;
}

function isCheapReceiver(node: Node): boolean {
  return node.type === "ThisExpression" || (node.type === "Identifier" && /^[A-Z]/.test(node.name));
}

function bodiesRunBy(file: ResolvedFile, node: Node, target: FunctionNode | undefined, how: Search): Node[] {
  if (!isCall(node)) return target ? [target.body] : [];
  const type = node.type === "NewExpression" ? file.functions.classOf(node.callee) : undefined;
  if (type && !how.entersConstructors) return [];
  const fields = (type?.body.body ?? []).flatMap((each) =>
    each.type === "PropertyDefinition" && !each.static && each.value ? each.value : [],
  );
  const callbacks = continuationsOf(file, node).filter(({ when }) => when === "now" || isWaitedFor(node));
  return [...fields, ...callbacks.map(({ fn }) => fn.body)];
}

/** Whether the code around a call goes on only when the call's promise has settled. */
function isWaitedFor(call: Node): boolean {
  const statement = ancestorsOf(call, enclosingFunction(call)).find(
    ({ type }) =>
      type === "AwaitExpression" ||
      type.endsWith("Statement") ||
      type === "VariableDeclarator" ||
      type === "AssignmentExpression",
  );
  return statement?.type !== "ExpressionStatement" && statement?.type !== "VariableDeclarator";
}

/** Whether a call on the way back happens on an ordinary first run, and holds that run up. */
function isCertain(
  file: ModelledFile,
  own: Site | undefined,
  call: Node,
  target: FunctionNode | undefined,
  caller: Node | undefined,
): boolean {
  if (handlerAround(call) || isSwallowed(call) || [call, ...ancestorsOf(call)].some((node) => isOnFailure({ node })))
    return false;
  if (target && returnsPromise(file, target) && !isWaitedFor(call)) return false;
  // The guard of another lazy value is open on a first run. A flag may be there to break the cycle.
  const guards = file.sites.in(enclosingFunction(call)).filter((site) => site === own || !isFlag(site));
  return conditionsOn(call).every(
    (test) => guards.some(({ guard }) => guard.test === test) || !mayStopReentry(file, test, caller),
  );
}

/** Whether a test can be there to break the cycle: it reads shared state, or an argument that the caller has fixed. */
function mayStopReentry(file: ResolvedFile, test: Node, caller: Node | undefined): boolean {
  const fn = enclosingFunction(test);
  return descendantsOf(test).some((node) => {
    if (node.type !== "MemberExpression" && !isVariableUse(node)) return false;
    const variable = file.variables.of(node);
    if (variable && ownerOf(variable) === fn) {
      const given = isCall(caller) && isParameter(variable) ? caller.arguments : undefined;
      return !given || given.length === 0 || given.some((each) => !isCall(unwrap(each)));
    }
    const slot = file.slots.of(node);
    return (
      !!slot &&
      !!fn &&
      outlives(slot, fn) &&
      (file.writes.has(slot) || slot.root.kind === "instance") &&
      lastName(node) !== undefined
    );
  });
}
