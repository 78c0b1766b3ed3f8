import { startOfPath } from "../scan/write-names.js";
import { isCall, isFunction, type Call, type Node } from "../syntax/ast.js";
import { isListening, isLogging, isOnFailure, isPromiseMethod } from "../syntax/callbacks.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { firstResult } from "../syntax/collections.js";
import { MAX_CALL_DEPTH } from "../syntax/limits.js";
import { memberOf } from "../syntax/members.js";
import { dottedCallee, lastName, methodCall } from "../syntax/names.js";
import { isReturned, listedStatementOf } from "../syntax/statements.js";
import { ownNodesOf } from "../syntax/tree.js";
import { ownerOf, readsOf } from "../syntax/variables.js";
import { fetchesData, getsSomething, isDataMethod, meansDiagnostics, meansEffect } from "../syntax/verbs.js";
import { meansCallback } from "../syntax/vocabulary.js";
import { continuationsOf } from "./continuations.js";
import { isPause, isWaitedOn } from "./promises.js";
import type { ResolvedFile } from "./resolved-file.js";
import type { Site } from "./sites.js";
import { localTaking, originOf } from "./uses.js";

/** What one step of a run does beyond the call: something that stays, only a read, or what cannot be told. */
export type Conduct = "effect" | "reads-data" | "reads" | "unknown";

/** The steps of a run that do more than compute, those in callbacks and in this file's functions included. */
export function conductOf(file: ResolvedFile, site: Site): Map<Node, Conduct> {
  const found = new Map<Node, Conduct>();
  const seen = new Set<Node>([site.fn]);
  const isNew = (node: Node): boolean => !seen.has(node) && !!seen.add(node);
  const visit = (node: Node, isResultAwaited: boolean, depth: number): void => {
    // `++lastId` hands out ids, where a statement `requests++` only keeps statistics.
    if (node.type === "UpdateExpression" && !isUnused(node) && isLasting(file, node.argument))
      found.set(node, "effect");
    if (!isCall(node) || !isNew(node) || isIncidental(file, site, node)) return;
    const isAsync = isWaitedFor(file, node) || (isResultAwaited && isReturned(node) && node.type === "CallExpression");
    const target = depth < MAX_CALL_DEPTH ? file.functions.implementationOf(node) : undefined;
    const known = found.size;
    const isOpened = !!target && seen.has(target);
    for (const fn of [target, ...node.arguments.map((each) => file.functions.resolve(each))]) {
      if (fn && isNew(fn)) for (const each of ownNodesOf(fn.body)) visit(each, isAsync || fn.async, depth + 1);
    }
    // A function of this file is judged by its body, and by its name only if that shows nothing.
    if (target && (!isAsync || isOpened || found.size > known)) return;
    const conduct = isAsync ? conductOfWait(file, node) : conductOfStep(file, node);
    if (conduct) found.set(node, conduct);
  };
  for (const { step, via } of site.moments) if (!via && step.kind === "effect") visit(step.node, true, 0);
  return found;
}

/** Logging, error handling, and the slot's own reads and writes. */
function isIncidental(file: ResolvedFile, { slot }: Site, call: Call): boolean {
  const receiver = methodCall(call)?.receiver;
  return (
    isLogging(call) ||
    [call.callee, receiver].some((each) => each && meansDiagnostics(lastName(each))) ||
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

/** For a call that is not waited for. One whose result is used is taken to be a computation. */
function conductOfStep(file: ResolvedFile, call: Call): Conduct | undefined {
  const name = lastName(call.callee) ?? "";
  const receiver = methodCall(call)?.receiver;
  if (isListening(call) || name === "setInterval") return "effect";
  if (receiver && /^(push|unshift|splice)$/.test(name)) return isLasting(file, receiver) ? "effect" : undefined;
  // `url.searchParams.append(…)` and `hash.update(…)` change only what this call has made.
  const made = receiver && originOf(file, startOfPath(receiver));
  if (made?.type === "NewExpression" || (isCall(made) && dottedCallee(made) !== "require") || isDataMethod(name))
    return undefined;
  if (meansEffect(name)) return "effect";
  const isRoutine =
    fetchesData(name) || meansCallback(name) || /^(sort|assign|freeze|assert\w*|reject|(set|clear)Timeout)$/.test(name);
  return isUnused(call) && !isRoutine ? "unknown" : undefined;
}

function conductOfWait(file: ResolvedFile, call: Call): Conduct | undefined {
  const name = lastName(call.callee) ?? "";
  const isPlumbing = isPromiseMethod(name) || isPause(file, call) || /^Promise\b/.test(dottedCallee(call) ?? "");
  if (isPlumbing || isFunction(unwrap(call.callee)) || (isDataMethod(name) && !/^(get|has|find)/.test(name)))
    return undefined;
  if (isListening(call) || meansEffect(name) || /^(create|make|new)/i.test(name)) return "effect";
  // A function that is awaited for no result is there for what it does.
  const wait = consumerOf(call);
  return wait.type === "AwaitExpression" && isUnused(wait) ? "unknown" : conductOfRequest(file, call, name);
}

/** `fetch`, `query` and `send` do what their arguments say: an HTTP method, a statement or a command. */
function conductOfRequest(file: ResolvedFile, call: Call, name: string): Conduct {
  const given = call.arguments.map((each) => file.variables.follow(each));
  const method = firstResult(given, (each) =>
    each.type === "ObjectExpression" ? memberOf(each, "method") : undefined,
  );
  const verb = method?.type === "Property" ? leadingText(method.value) : undefined;
  if (method) return conductOfCommand(verb ?? "");
  const command = /^(query|execute|exec|send|call|invoke|request)$/.test(name) ? leadingText(given[0]) : undefined;
  if (command !== undefined) return conductOfCommand(command);
  if (name === "query") return "unknown";
  if (fetchesData(name) || (name === "get" && given.length > 0)) return "reads-data";
  return getsSomething(name) ? "reads" : "unknown";
}

/** `POST`, `SELECT * FROM t` or `Page.getTitle`. */
function conductOfCommand(text: string): Conduct {
  const [first = ""] = text.trim().split(/\s/);
  const action = first.split(/[.:/]/).at(-1) ?? "";
  if (meansEffect(action) || /^(create|alter|drop)/i.test(action)) return "effect";
  return fetchesData(action) || getsSomething(action) ? "reads-data" : "unknown";
}

function leadingText(node: Node | undefined): string | undefined {
  if (node?.type === "TemplateLiteral") return node.quasis[0]?.value.raw;
  return node?.type === "Literal" && typeof node.value === "string" ? node.value : undefined;
}

function isUnused(node: Node): boolean {
  return consumerOf(node).type === "ExpressionStatement";
}

function isLasting(file: ResolvedFile, path: Node): boolean {
  const root = (file.slots.objectOf(path) ?? file.slots.of(path))?.root;
  return !!root && (root.kind !== "variable" || !ownerOf(root.variable));
}
