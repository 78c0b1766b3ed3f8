import { startOfPath } from "../scan/write-names.js";
import { isCall, isFunction, type Call, type Node } from "../syntax/ast.js";
import { isListening, isPromiseMethod } from "../syntax/callbacks.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { firstResult } from "../syntax/collections.js";
import { calleeOf } from "../syntax/functions.js";
import { memberOf } from "../syntax/members.js";
import { dottedCallee, lastName, methodCall } from "../syntax/names.js";
import { ownerOf } from "../syntax/variables.js";
import { fetchesData, getsSomething, isDataMethod, namesAction, namesEffect, namesMaking } from "../syntax/verbs.js";
import { meansCallback } from "../syntax/vocabulary.js";
import { isPause } from "./promises.js";
import type { ResolvedFile } from "./resolved-file.js";
import { originOf } from "./uses.js";

/**
 * What one step of a run does beyond the call: something that stays, or only a read. Where that cannot be told, it either
 * `answers`, and is there for its result, or `acts`.
 */
export type Conduct = "effect" | "reads-data" | "reads" | "answers" | "acts";

export function conductOfCall(file: ResolvedFile, call: Call, isWaitedFor: boolean): Conduct | undefined {
  if (isListening(call)) return collectsOutput(file, call) ? "reads" : "effect";
  return isWaitedFor ? conductOfWait(file, call) : conductOfStep(file, call);
}

/** For a call that is not waited for. One whose result is used is taken to be a computation. */
function conductOfStep(file: ResolvedFile, call: Call): Conduct | undefined {
  const name = lastName(calleeOf(call)) ?? "";
  const receiver = methodCall(call)?.receiver;
  if (name === "setInterval") return "effect";
  if (receiver && /^(push|unshift|splice)$/.test(name)) return isLasting(file, receiver) ? "effect" : undefined;
  // `url.searchParams.append(…)` and `hash.update(…)` change only what this call has made.
  const made = receiver && originOf(file, startOfPath(receiver));
  if (made?.type === "NewExpression" || (isCall(made) && dottedCallee(made) !== "require") || isDataMethod(name))
    return undefined;
  if (namesEffect(name)) return "effect";
  const isRoutine = fetchesData(name) || /^(assign|freeze|assert\w*|reject|(set|clear)Timeout)$/.test(name);
  return isUnused(call) && !isRoutine && !callsBack(file, call) ? "acts" : undefined;
}

/** `child.stdout.on("data", …)` on a process or a stream that this call has made. The listener ends with it. */
function collectsOutput(file: ResolvedFile, call: Call): boolean {
  const [event] = call.arguments;
  const source = file.variables.of(startOfPath(call.callee));
  const isOfStream = event?.type === "Literal" && /^(data|end|exit|close|error)$/.test(String(event.value));
  return isOfStream && !!source && !!ownerOf(source);
}

/** `done()`, or the `(_a = this.callback)?.call(this)` that a compiler makes of `this.callback?.()`. */
function callsBack(file: ResolvedFile, call: Call): boolean {
  return [calleeOf(call), originOf(file, calleeOf(call))].some((each) => meansCallback(lastName(each)));
}

function conductOfWait(file: ResolvedFile, call: Call): Conduct | undefined {
  const name = lastName(call.callee) ?? "";
  const isPlumbing = isPromiseMethod(name) || isPause(file, call) || /^Promise\b/.test(dottedCallee(call) ?? "");
  if (isPlumbing || isFunction(unwrap(call.callee)) || (isDataMethod(name) && !/^(get|has|find)/.test(name)))
    return undefined;
  if (namesEffect(name) || namesMaking(name)) return "effect";
  // A function that is awaited for no result is there for what it does.
  return consumerOf(call).type === "AwaitExpression" && isUnused(call) ? "acts" : conductOfRequest(file, call, name);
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
  if (name === "query" || namesAction(name)) return "acts";
  return name === "get" && given.length > 0 ? "reads-data" : (readingOf(name) ?? "answers");
}

export function readingOf(name: string): Conduct | undefined {
  if (fetchesData(name)) return "reads-data";
  return getsSomething(name) ? "reads" : undefined;
}

/** `POST`, `SELECT * FROM t` or `Page.getTitle`. */
function conductOfCommand(text: string): Conduct {
  const [first = ""] = text.trim().split(/\s/);
  const action = first.split(/[.:/]/).at(-1) ?? "";
  if (namesEffect(action) || /^(create|alter|drop)/i.test(action)) return "effect";
  return fetchesData(action) || getsSomething(action) ? "reads-data" : "acts";
}

function leadingText(node: Node | undefined): string | undefined {
  if (node?.type === "TemplateLiteral") return node.quasis[0]?.value.raw;
  return node?.type === "Literal" && typeof node.value === "string" ? node.value : undefined;
}

export function isUnused(node: Node): boolean {
  const consumer = consumerOf(node);
  return (consumer.type === "AwaitExpression" ? consumerOf(consumer) : consumer).type === "ExpressionStatement";
}

export function isLasting(file: ResolvedFile, path: Node): boolean {
  const root = (file.slots.objectOf(path) ?? file.slots.of(path))?.root;
  return !!root && (root.kind !== "variable" || !ownerOf(root.variable));
}
