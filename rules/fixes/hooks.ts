import { consumerOf, isCall, methodCall, ownNodesOf, unwrap, type Node } from "../analysis/ast.js";
import { continuationsOf, isExecutor, receiverOf } from "../analysis/callbacks.js";
import type { FileAnalysis } from "../analysis/file.js";
import { isPause } from "../analysis/promises.js";
import { mayReach } from "../analysis/reentry.js";
import type { Site } from "../analysis/sites.js";
import { isFlag } from "../analysis/values.js";
import { declaratorOf, isParameter, takerOf, type Variable } from "../analysis/variables.js";
import { meansHook } from "../analysis/vocabulary.js";
import { nodesIn, type Run } from "./run.js";

/** The call by which a run may come back to its getter: in this file, or through a hook. */
export function wayBack(file: FileAnalysis, { nodes, site }: Run): Node | undefined {
  return mayReach(file, nodes, site)?.at(-1) ?? hookAfterFill(file, site);
}

/**
 * A call that the run makes, once the slot is filled, to code that others have registered. Such code can fetch the value
 * today, and could not if it were stored only when the run ends.
 */
function hookAfterFill(file: FileAnalysis, { moments }: Site): Node | undefined {
  return moments.find(({ filled, step }) => filled && step.kind === "effect" && callsHooks(file, step.node))?.step.node;
}

/** For a shared asynchronous run, only a hook that it waits for can hold it up. */
export function awaitedHookAfterFill(file: FileAnalysis, site: Site): Node | undefined {
  const isWaitedFor = (call: Node): boolean =>
    /^(AwaitExpression|ReturnStatement|ArrowFunctionExpression)$/.test(consumerOf(call).type);
  const moments = site.moments.filter(({ step }) => isWaitedFor(step.node));
  // After a flag, a function that the caller hands in is the set-up itself. After a value, it is that value's user.
  const task = isFlag(site) ? undefined : moments.find(({ filled, step }) => filled && isTaskCall(file, step.node));
  return hookAfterFill(file, { ...site, moments }) ?? task?.step.node;
}

/** An event, or a step such as `await this.hooks.before()`, may itself call the reset, which would drop every run. */
export function runsHook(file: FileAnalysis, run: Run): boolean {
  return nodesIn(run).some((node) => {
    if (isCall(node) && callsHooks(file, node)) return true;
    const isStep = node.type === "AwaitExpression" && node.parent.type === "ExpressionStatement";
    const call = isStep ? unwrap(node.argument) : undefined;
    if (!isCall(call) || file.functions.targetOf(call) || isPause(file, call)) return false;
    const root = file.slots.of(call.callee)?.root;
    return root?.kind === "instance" || (root?.kind === "variable" && isParameter(root.variable));
  });
}

/** The trace does not enter synchronous helpers and callbacks that cannot fill the slot, so look one level into them. */
function callsHooks(file: FileAnalysis, node: Node): boolean {
  const inner = continuationsOf(file, node).flatMap(({ fn, when }) => (when === "now" ? ownNodesOf(fn.body) : []));
  return [node, ...inner].some((each) => isHookCall(file, each));
}

function isHookCall(file: FileAnalysis, call: Node): boolean {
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
