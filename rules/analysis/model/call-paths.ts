import { isCall, isClass, isFunction, type Call, type FunctionNode, type Node } from "../syntax/ast.js";
import { hostOf, isOnFailure, receiverOf } from "../syntax/callbacks.js";
import { unwrap } from "../syntax/casts.js";
import { cached, firstResult } from "../syntax/collections.js";
import { isAccessor } from "../syntax/functions.js";
import { MAX_REENTRY_FUNCTIONS } from "../syntax/limits.js";
import { memberOf } from "../syntax/members.js";
import { isVariableUse, lastName, methodCall } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import { conditionsOn, handlerAround, isSwallowed } from "../syntax/statements.js";
import { ancestorsOf, contains, descendantsOf, enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { isParameter, ownerOf } from "../syntax/variables.js";
import { continuationsOf } from "./continuations.js";
import { takesLock } from "./locks.js";
import { definitionElsewhere } from "./other-files.js";
import { returnsPromise } from "./promises.js";
import type { ResolvedFile } from "./resolved-file.js";
import type { ModelledFile, Site } from "./sites.js";
import { outlives } from "./slots.js";
import type { Guarded } from "./suspects.js";
import { isFlag } from "./values.js";

/** The calls that lead from an initialiser back to its own getter. The last one is the getter's. */
export type CallPath = Node[];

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

export function searchFor(site: Site, getter: FunctionNode, isLenient: boolean): Search {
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
  if (!isCalled(file, target)) return undefined;
  return searchCalls(file, code.flatMap(ownNodesOf), searchFor(site, target, true));
}

/** Likewise to the getter of any site of a group, in one search. */
export function mayReachGroup(
  file: ModelledFile,
  code: readonly Node[],
  site: Site,
  group: readonly Site[],
): CallPath | undefined {
  const getters = cached(
    file.memo(gettersByGroup),
    group,
    () => new Set(group.map((each) => getterOf(file, each)).filter((getter) => isCalled(file, getter))),
  );
  if (getters.size === 0) return undefined;
  const isGetter: Search["isGetter"] = (_, target) => !!target && getters.has(target);
  return searchCalls(file, code.flatMap(ownNodesOf), { ...searchFor(site, site.fn, true), isGetter });
}

function gettersByGroup(): Map<readonly Site[], Set<FunctionNode>> {
  return new Map();
}

function isCalled(file: ResolvedFile, fn: FunctionNode): boolean {
  return isAccessor(fn) || file.functions.callsTo(fn).length > 0;
}

/** Likewise to any function. */
export function mayCall(file: ModelledFile, code: readonly Node[], fn: FunctionNode): CallPath | undefined {
  const isGetter: Search["isGetter"] = (_, target) => target === fn;
  return searchCalls(file, code.flatMap(ownNodesOf), { isGetter, entersConstructors: true, isLenient: true });
}

/** A way that is certain may lead through the project's other files. The path has only the calls in this one. */
export function searchCalls(origin: ModelledFile, starts: readonly Node[], how: Search): CallPath | undefined {
  const visited = new Set<Node>();
  const visit = (file: ModelledFile, nodes: readonly Node[], path: CallPath, caller?: Node): CallPath | undefined =>
    firstResult(nodes, (node) => {
      if (!isCall(node) && node.type !== "MemberExpression") return undefined;
      const own = isCall(node) ? file.functions.targetOf(node) : accessorAt(file, node);
      const other =
        own || how.isLenient || how.site?.slot.root.kind === "instance" ? undefined : importedTarget(file, node);
      const [home, target] = other ? [other.file, other.fn] : [file, own];
      const isBack = how.isGetter(node, target);
      const entered = other ? [other.fn.body] : bodiesRunBy(file, node, target, how);
      const bodies = isBack ? [] : entered.filter((body) => !visited.has(body));
      if (!isBack && bodies.length === 0) return undefined;
      const isLeftRunning = (): boolean => !!target && returnsPromise(home, target) && !isWaitedFor(node);
      if (!how.isLenient && (isLeftRunning() || !isCertain(file, how.site, node, caller, file !== origin)))
        return undefined;
      const longer = file === origin ? [...path, node] : path;
      if (isBack) return longer;
      if (visited.size > MAX_REENTRY_FUNCTIONS) return undefined;
      for (const body of bodies) visited.add(body);
      return firstResult(bodies, (body) => visit(home, ownNodesOf(body), longer, node));
    });
  return visit(origin, starts, []);
}

/** The function or constructor of another file that a call runs. */
function importedTarget(file: ModelledFile, call: Node): { file: ModelledFile; fn: FunctionNode } | undefined {
  const found = isCall(call) ? definitionElsewhere(file, call.callee) : undefined;
  const constructor = isClass(found?.node) ? memberOf(found.node, "constructor") : undefined;
  const fn = constructor?.type === "MethodDefinition" ? constructor.value : found?.node;
  return found && isFunction(fn) && !fn.generator ? { file: found.file, fn } : undefined;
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
  if (!how.isLenient && rebindsThis(node)) return [];
  const type = node.type === "NewExpression" ? file.functions.classOf(node.callee) : undefined;
  if (type && !how.entersConstructors) return [];
  const fields = (type?.body.body ?? []).flatMap((each) =>
    each.type === "PropertyDefinition" && !each.static && each.value ? each.value : [],
  );
  const callbacks = continuationsOf(file, node).filter(({ when }) => when === "now" || isWaitedFor(node));
  return [...fields, ...callbacks.map(({ fn }) => fn.body)];
}

/** `Class.method.call(other)` runs the method on an object of which nothing is known. */
function rebindsThis(call: Call): boolean {
  const link = methodCall(call);
  const [given] = link && /^(call|apply)$/.test(link.method) ? link.args : [];
  if (!given || link?.receiver.type !== "MemberExpression") return false;
  return given.type !== "ThisExpression" && lastName(given) !== lastName(link.receiver.object);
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

/** Whether a call on the way back happens on an ordinary first run. */
function isCertain(
  file: ModelledFile,
  own: Site | undefined,
  call: Node,
  caller: Node | undefined,
  isElsewhere: boolean,
): boolean {
  if (handlerAround(call) || isSwallowed(call) || [call, ...ancestorsOf(call)].some((node) => isOnFailure({ node })))
    return false;
  // The guard of another lazy value is open on a first run. A flag, or a slot filled early, may be there to break the cycle.
  const isFilledFirst = ({ fills }: Site): boolean =>
    fills.some(({ write }) => !contains(write.node, call) && runsBefore(write.node, call));
  const guards = file.sites
    .in(enclosingFunction(call))
    .filter((site) => site === own || !(isFlag(site) || (isElsewhere && isFilledFirst(site))));
  return conditionsOn(call).every(
    (test) => guards.some(({ guard }) => guard.test === test) || !mayStopReentry(file, test, caller),
  );
}

/** Whether a test can be there to break the cycle: it reads shared state, or an argument that the caller has fixed. */
export function mayStopReentry(file: ResolvedFile, test: Node, caller: Node | undefined): boolean {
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
