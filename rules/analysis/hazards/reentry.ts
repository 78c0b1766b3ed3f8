import { canReenter, certainWayBack } from "../facts/reentry.js";
import { getterOf, searchCalls, type CallPath } from "../model/call-paths.js";
import type { Write } from "../model/direct-writes.js";
import { reopens } from "../model/guards.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { isKeyed } from "../model/slots.js";
import { holdsPromise } from "../model/stored-promises.js";
import type { Wrapper } from "../model/wrappers.js";
import { isCall, isClass, type FunctionNode, type Node } from "../syntax/ast.js";
import { hostOf } from "../syntax/callbacks.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { firstResult } from "../syntax/collections.js";
import { callsOf } from "../syntax/functions.js";
import { memberOf } from "../syntax/members.js";
import { methodCall } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import { enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";

export interface Reentry {
  kind: "recursion" | "deadlock";
  site: Site;
  path: CallPath;
}

export function reentryAt(file: ModelledFile, site: Site): Reentry | undefined {
  const { answer, at } = canReenter(file, site);
  // An unknown way back is not reported.
  const path = answer === "yes" ? (certainWayBack(file, site) ?? [at]) : wayBackThroughSubclass(file, site);
  if (!path || findsSlotEmptied(file, site, path)) return undefined;
  const waits = holdsPromise(file, site) || getterOf(file, site) !== hostOf(site.fn);
  return { kind: waits ? "deadlock" : "recursion", site, path };
}

/** A run that takes its promise out of the slot before it calls back in starts a new run, and does not wait for itself. */
function findsSlotEmptied(file: ModelledFile, { slot, guard }: Site, path: CallPath): boolean {
  const precedes = ({ node, fn }: Write): boolean =>
    fn !== guard.fn && path.some((call) => enclosingFunction(call) === fn && runsBefore(node, call));
  return file.writes.to(slot).some((write) => reopens(guard, write) && precedes(write));
}

/** `new this()` runs the constructor of a subclass, which may ask that same subclass for its instance. */
function wayBackThroughSubclass(file: ModelledFile, site: Site): CallPath | undefined {
  const { root } = site.slot;
  if (root.kind !== "static" || isKeyed(site.slot)) return undefined;
  const made = site.moments.find(
    ({ step: { node }, filled }) =>
      !filled && node.type === "NewExpression" && unwrap(node.callee).type === "ThisExpression",
  );
  const [base] = made ? file.source.scopes.getDeclaredVariables(root.owner) : [];
  if (!made || !base) return undefined;
  return firstResult(readsOf(base).map(consumerOf).filter(isClass), (type) => {
    const constructor = memberOf(type, "constructor");
    if (constructor?.type !== "MethodDefinition" || !constructor.value.body) return undefined;
    const isGetter = (node: Node, target: FunctionNode | undefined): boolean =>
      target === site.fn && file.functions.classOf(methodCall(node)?.receiver ?? node) === type;
    const path = searchCalls(file, ownNodesOf(constructor.value.body), {
      site,
      isGetter,
      entersConstructors: true,
      isLenient: false,
    });
    return path && [made.step.node, ...path];
  });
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
  return searchCalls(file, ownNodesOf(fn.body), { isGetter, entersConstructors: !!variable, isLenient: false });
}
