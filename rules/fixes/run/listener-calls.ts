import type { FileAnalysis } from "../../analysis/file.js";
import { mayReach } from "../../analysis/model/call-paths.js";
import { continuationsOf } from "../../analysis/model/continuations.js";
import type { Site } from "../../analysis/model/sites.js";
import { isFlag } from "../../analysis/model/values.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { isExecutor, receiverOf } from "../../analysis/syntax/callbacks.js";
import { consumerOf, unwrap } from "../../analysis/syntax/casts.js";
import { methodCall } from "../../analysis/syntax/names.js";
import type { Variable } from "../../analysis/syntax/scopes.js";
import { ownNodesOf } from "../../analysis/syntax/tree.js";
import { declaratorOf, takerOf } from "../../analysis/syntax/variables.js";
import { meansHook } from "../../analysis/syntax/vocabulary.js";
import type { Run } from "./run.js";

/** The call by which a run may come back to its getter: in this file, or through a listener or plugin. */
export function wayBack(file: FileAnalysis, { nodes, site }: Run): Node | undefined {
  return mayReach(file, nodes, site)?.at(-1) ?? listenerCallAfterFill(file, site);
}

/**
 * A call that the run makes, once the slot is filled, to code that others have registered. Such code can fetch the value
 * today, and could not if it were stored only when the run ends.
 */
function listenerCallAfterFill(file: FileAnalysis, { moments }: Site): Node | undefined {
  return moments.find(({ filled, step }) => filled && step.kind === "effect" && callsListeners(file, step.node))?.step
    .node;
}

/** For a shared asynchronous run, only a listener that it waits for can hold it up. */
export function awaitedListenerAfterFill(file: FileAnalysis, site: Site): Node | undefined {
  const isWaitedFor = (call: Node): boolean =>
    /^(AwaitExpression|ReturnStatement|ArrowFunctionExpression)$/.test(consumerOf(call).type);
  const moments = site.moments.filter(({ step }) => isWaitedFor(step.node));
  // In `ready = true; await task()` the task is the set-up. In `db = …; await task(db)` it may ask for `db` again.
  const task = isFlag(site) ? undefined : moments.find(({ filled, step }) => filled && isTaskCall(file, step.node));
  return listenerCallAfterFill(file, { ...site, moments }) ?? task?.step.node;
}

/** Also looks into the helper or callback that `node` runs at once, as in `announce()` or `all.forEach((each) => each())`. */
function callsListeners(file: FileAnalysis, node: Node): boolean {
  const inner = continuationsOf(file, node).flatMap(({ fn, when }) => (when === "now" ? ownNodesOf(fn.body) : []));
  return [node, ...inner].some((each) => isListenerCall(file, each));
}

function isListenerCall(file: FileAnalysis, call: Node): boolean {
  if (call.type !== "CallExpression" || file.functions.targetOf(call)) return false;
  const method = methodCall(call);
  if (method && /^(emit|emitAsync|dispatchEvent|callHook)$/.test(method.method)) return true;
  const variable = file.variables.of(method?.receiver ?? unwrap(call.callee));
  return !!variable && isListItem(variable) && (!method || meansHook(variable.name));
}

/** A call of a parameter other than the `resolve` of a promise. */
function isTaskCall(file: FileAnalysis, call: Node): boolean {
  const owner = call.type === "CallExpression" ? takerOf(file.variables.of(unwrap(call.callee))) : undefined;
  return !!owner && !isExecutor(owner);
}

/** The variable of a `for…of`, or the parameter of a callback to `forEach` or `map`. */
function isListItem(variable: Variable): boolean {
  const owner = takerOf(variable);
  const receiver = owner && receiverOf(owner);
  if (receiver) return /^(forEach|map)$/.test(methodCall(receiver)?.method ?? "");
  return declaratorOf(variable)?.parent.parent.type === "ForOfStatement";
}
