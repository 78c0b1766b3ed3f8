import { isCall, type Call, type Node } from "../syntax/ast.js";
import { isListening, receiverOf } from "../syntax/callbacks.js";
import { consumerOf } from "../syntax/casts.js";
import { constantOf } from "../syntax/constants.js";
import { callOn } from "../syntax/functions.js";
import { importOf } from "../syntax/imports.js";
import { MAX_CALL_DEPTH, MAX_HOPS } from "../syntax/limits.js";
import { optionOf } from "../syntax/members.js";
import { dottedCallee, lastName, methodCall } from "../syntax/names.js";
import { numberOf } from "../syntax/numbers.js";
import { runsBefore } from "../syntax/order.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { ancestorsOf, contains, enclosingFunction } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";
import { meansLock } from "../syntax/vocabulary.js";
import { definitionElsewhere, implementationAnywhere } from "./other-files.js";
import type { ResolvedFile } from "./resolved-file.js";
import { isTeamHelper } from "./settings.js";

/** Methods of a lock or a queue that look at it, wait for it or share it, and keep nobody out. */
const KEEPS_NOBODY_OUT = /[Uu]nlock|^(release|drain|on(Idle|Empty)|is[A-Z].*)$|([Rr]ead|[Ss]hared)Lock$|^acquireRead$/;

/** Whether a limit, given as a number or as the `concurrency` option, is 1. */
function isOne(file: ParsedFile, argument: Node | undefined): boolean {
  const given = argument && file.variables.follow(argument);
  const limit = optionOf(given, "concurrency") ?? given;
  return !!limit && numberOf(file, limit) === 1;
}

/** Whether an object lets only one task run at a time; nothing if that is not known. */
function admitsOne(file: ResolvedFile, made: Call): boolean | undefined {
  if (isTeamHelper(file, file.settings.locks, made.callee)) return true;
  const imported = importOf(file, made.callee);
  const [argument] = made.arguments;
  switch (imported?.module) {
    case "async-lock":
    case "await-lock":
    case "p-mutex":
      return true;
    case "async-mutex":
      return made.type === "NewExpression" ? imported.name !== "Semaphore" || isOne(file, argument) : undefined;
    case "async-sema":
      return imported.name !== "RateLimit" && isOne(file, argument);
    case "p-limit":
    case "p-queue":
      return isOne(file, argument);
    default: {
      const name = lastName(made.callee) ?? "";
      const hasLimit = /semaphore/i.test(name) ? argument : optionOf(argument, "concurrency");
      if (hasLimit) return isOne(file, argument);
      return (made.type === "NewExpression" && meansLock(name) && (!argument || isOne(file, argument))) || undefined;
    }
  }
}

/** The lock inside async-mutex's `withTimeout` and `tryAcquire`, which admit as many as it does. */
function innerLock(file: ResolvedFile, lock: Node, hops = 0): Node {
  const made = file.functions.definitionOf(lock);
  if (made?.type !== "CallExpression" || !made.arguments[0] || hops > MAX_HOPS) return lock;
  return importOf(file, made.callee)?.module === "async-mutex" ? innerLock(file, made.arguments[0], hops + 1) : lock;
}

/** Whether a call takes a lock, or runs its callback after all that were queued before. */
export function takesLock(file: ResolvedFile, call: Call, depth = 0): boolean {
  const method = methodCall(call);
  const lock = method?.receiver ?? call.callee;
  if (method?.method === "request" && lastName(lock) === "locks") {
    const mode = optionOf(call.arguments[1], "mode");
    return !mode || constantOf(mode) !== '"shared"';
  }
  if ([call.callee, lock].some((node) => isTeamHelper(file, file.settings.locks, node))) return true;
  if (method?.method === "then" || method?.method === "finally") return extendsQueue(file, call);
  if (isListening(call) || (method && KEEPS_NOBODY_OUT.test(method.method))) return false;
  const imported = call.arguments.length === 2 ? importOf(file, call.callee) : undefined;
  if (imported?.module === "p-limit" && imported.name === "limitFunction") return isOne(file, call.arguments[1]);
  const inner = innerLock(file, lock);
  const made = file.functions.definitionOf(inner);
  if (isCall(made)) {
    // A lock made by the caller itself keeps no other caller out.
    if (enclosingFunction(made) && enclosingFunction(made) === enclosingFunction(call)) return false;
    const known = admitsOne(file, made);
    if (known !== undefined) return known;
  }
  const other = made ? undefined : definitionElsewhere(file, inner);
  const madeElsewhere = other?.file.functions.definitionOf(innerLock(other.file, other.node));
  const isOneElsewhere = other && isCall(madeElsewhere) ? admitsOne(other.file, madeElsewhere) : undefined;
  if (isOneElsewhere !== undefined) return isOneElsewhere;
  if (dottedCallee(call) === "queueMicrotask") return false;
  if (inner !== lock && meansLock(lastName(inner))) return true;
  return meansLock(lastName(lock)) || meansLock(method?.method) || queuesItsTask(file, call, depth);
}

/** Whether a call goes to a function of the project that chains one of its parameters onto a queue, or hands it to a lock. */
function queuesItsTask(caller: ResolvedFile, call: Call, depth: number): boolean {
  const target = depth < MAX_CALL_DEPTH && call.arguments.length > 0 ? implementationAnywhere(caller, call) : undefined;
  if (!target) return false;
  const { file, fn } = target;
  const isQueued = (read: Node): boolean =>
    ancestorsOf(read, fn).some(
      (outer) => isCall(outer) && methodCall(outer)?.method === "then" && extendsQueue(file, outer),
    );
  const isLocked = (read: Node): boolean => {
    const task = callOn(read) && enclosingFunction(read);
    const taker = task ? receiverOf(task) : consumerOf(read);
    return isCall(taker) && contains(fn, taker) && !contains(taker.callee, read) && takesLock(file, taker, depth + 1);
  };
  return fn.params.some((parameter, index) => {
    const variable = file.variables.of(parameter);
    const reads = variable ? readsOf(variable) : [];
    const given = call.arguments[index];
    const isTask = !!given && caller.functions.resolve(given) !== undefined;
    return reads.some(isQueued) || (isTask && reads.length > 0 && reads.every(isLocked));
  });
}

/** `tail = tail.then(task)`, also with the new tail in a local first. */
function extendsQueue(file: ResolvedFile, call: Call): boolean {
  let head: Node = call;
  for (let link = methodCall(head); link; link = methodCall(head)) {
    if (!/^(then|catch|finally)$/.test(link.method)) break;
    head = file.variables.follow(link.receiver);
  }
  const tail = file.slots.of(head.type === "LogicalExpression" ? head.left : head);
  const fn = enclosingFunction(call);
  return tail !== undefined && file.writes.to(tail).some((write) => write.fn === fn && runsBefore(call, write.node));
}
