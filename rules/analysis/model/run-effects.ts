import { isCall, type Call, type FunctionNode, type Node } from "../syntax/ast.js";
import { isLogging, isOnFailure, maySuspend } from "../syntax/callbacks.js";
import { consumerOf } from "../syntax/casts.js";
import { MAX_CALL_DEPTH } from "../syntax/limits.js";
import { dottedCallee, lastName, methodCall } from "../syntax/names.js";
import { isReturned, listedStatementOf } from "../syntax/statements.js";
import { enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";
import { meansDiagnostics } from "../syntax/verbs.js";
import { mentioning } from "../syntax/vocabulary.js";
import { continuationsOf } from "./continuations.js";
import { isInRun } from "./guards.js";
import { isWaitedOn } from "./promises.js";
import type { ResolvedFile } from "./resolved-file.js";
import type { ModelledFile, Site } from "./sites.js";
import { conductOfCall, isLasting, isUnused, readingOf, type Conduct } from "./step-conduct.js";
import { localTaking } from "./uses.js";

/** Where in a run a step stands. */
interface Place {
  depth: number;
  isResultAwaited: boolean;
  /** How the helper around the step reads, going by its name. Only an effect in its body overrules that. */
  reading: Conduct | undefined;
}

/** The steps of a run that do more than compute, those in callbacks and helpers included. The nearest come first. */
export function conductOf(file: ModelledFile, site: Site): [Node, Conduct][] {
  const found: { node: Node; conduct: Conduct; depth: number }[] = [];
  const seen = new Set<Node>([site.fn]);
  const isNew = (node: Node): boolean => !seen.has(node) && !!seen.add(node);
  const visit = (node: Node, { depth, isResultAwaited, reading }: Place): void => {
    // `++lastId` hands out ids, where a statement `requests++` only keeps statistics.
    if (node.type === "UpdateExpression" && !isUnused(node) && isLasting(file, node.argument))
      found.push({ node, conduct: "effect", depth });
    if (!isCall(node) || !isNew(node) || isIncidental(file, site, node) || runsOnlyOnce(file, site, node)) return;
    const name = lastName(node.callee) ?? "";
    const target = depth < MAX_CALL_DEPTH ? file.functions.implementationOf(node) : undefined;
    const isPassedOn = isResultAwaited && isReturned(node) && node.type === "CallExpression";
    const isAsync = isWaitedFor(file, node) || (isPassedOn && (!target || maySuspend(file, target)));
    const within = reading ?? (target && !isUnused(node) ? readingOf(name) : undefined);
    const known = found.length;
    const isOpened = !!target && seen.has(target);
    for (const fn of [target, ...callbacksOf(file, node, isAsync)]) {
      if (!fn || !isNew(fn)) continue;
      const inner = { depth: depth + 1, isResultAwaited: isAsync || fn.async, reading: within };
      for (const each of ownNodesOf(fn.body)) visit(each, inner);
    }
    // A function of this file is judged by its body, and by its name only if that shows nothing.
    if (target && (!isAsync || isOpened || found.length > known)) return;
    const conduct = conductOfCall(file, node, isAsync);
    const isCertain = conduct === "effect" || conduct === "reads-data";
    if (conduct) found.push({ node, conduct: isCertain ? conduct : (reading ?? conduct), depth });
  };
  for (const { step, via } of site.moments)
    if (!via && step.kind === "effect") visit(step.node, { depth: 0, isResultAwaited: true, reading: undefined });
  return found.sort((a, b) => a.depth - b.depth).map(({ node, conduct }) => [node, conduct]);
}

/** The functions among a call's arguments that run as part of it, here: not a handler that it keeps, nor a page's script. */
function callbacksOf(file: ResolvedFile, call: Call, isAsync: boolean): (FunctionNode | undefined)[] {
  if (/^\$*eval(uate)?/.test(lastName(call.callee) ?? "")) return [];
  return isAsync
    ? call.arguments.map((each) => file.functions.resolve(each))
    : continuationsOf(file, call).map(({ fn }) => fn);
}

/** Whether a node of a helper is part of making another lazy value, which is stored at once. A second call skips that. */
export function runsOnlyOnce(file: ModelledFile, site: Site, node: Node): boolean {
  const fn = enclosingFunction(node);
  const isOnce = ({ slot, guard, fills }: Site): boolean =>
    slot.family !== site.slot.family &&
    guard.alone &&
    isInRun(guard, node) &&
    fills.length > 0 &&
    fills.every(({ suspension }) => !suspension);
  return fn !== site.fn && file.sites.in(fn).some(isOnce);
}

const namesLock = mentioning("(un)?lock|mutex|semaphore");

/** Logging, error handling, taking a lock, and the slot's own reads and writes. */
function isIncidental(file: ResolvedFile, { slot }: Site, call: Call): boolean {
  const receiver = methodCall(call)?.receiver;
  return (
    isLogging(call) ||
    [call.callee, receiver].some((each) => each && meansDiagnostics(lastName(each))) ||
    (call.arguments.length === 0 && [call.callee, receiver].some((each) => each && namesLock(lastName(each)))) ||
    isOnFailure({ node: call }) ||
    listedStatementOf(call).type === "ThrowStatement" ||
    file.writes.at(call).length > 0 ||
    file.slots.of(call)?.family === slot.family
  );
}

function isWaitedFor(file: ResolvedFile, call: Call): boolean {
  const local = localTaking(file, call);
  const list = consumerOf(call);
  return (
    (list.type === "ArrayExpression" && (dottedCallee(consumerOf(list)) ?? "").startsWith("Promise.")) ||
    continuationsOf(file, call).some(({ when }) => when === "later") ||
    [call, ...(local ? readsOf(local) : [])].some(isWaitedOn)
  );
}
