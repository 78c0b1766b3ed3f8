import { isCall, type Call, type FunctionNode, type Node } from "../syntax/ast.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { cached } from "../syntax/collections.js";
import { lastName, methodCall } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import { conditionsOn } from "../syntax/statements.js";
import { ancestorsOf, contains, ownNodesOf } from "../syntax/tree.js";
import { empties, type Write } from "./direct-writes.js";
import { takesLock } from "./locks.js";
import type { ResolvedFile } from "./resolved-file.js";

// Which code runs while a lock is held.

/** Whether a call keeps other callers out while `task`, which is part of its arguments, runs. */
export function runsLocked(file: ResolvedFile, call: Call, task: Node): boolean {
  const method = methodCall(call);
  const [first, second, third] = call.arguments;
  // async-lock's `acquire(key, task, done)` has let go by the time that it calls `done`.
  const hasDone = method?.method === "acquire" && !!second && !!third && !!file.functions.resolve(second);
  if (hasDone && contains(third, task)) return false;
  // `mutex.acquire().then((release) => …)`
  if (method?.method === "then" && first && contains(first, task) && acquires(file, unwrap(method.receiver))) {
    const fn = file.functions.resolve(first);
    return !!fn && !releasesBeforeWaiting(file, fn);
  }
  return takesLock(file, call);
}

/** Whether a function that is handed a lock gives it back with an `await` still to come. */
function releasesBeforeWaiting(file: ResolvedFile, fn: FunctionNode): boolean {
  const nodes = ownNodesOf(fn.body);
  const isHanded = (name: Node): boolean => fn.params.some((parameter) => contains(parameter, name));
  const releases = nodes.filter((each) => isRelease(file, each, isHanded));
  return nodes.some((wait) => wait.type === "AwaitExpression" && releases.some((each) => runsBefore(each, wait)));
}

/** `lock.release()`, or a call of the function that came with the lock, under any name. */
function isRelease(file: ResolvedFile, node: Node, cameWithLock: (name: Node) => boolean): boolean {
  if (!isCall(node)) return false;
  const declared = file.variables.of(node.callee)?.identifiers[0];
  return /^(release|unlock)$/.test(lastName(node.callee) ?? "") || (!!declared && cameWithLock(declared));
}

/** Whether `node` comes after an `await lock.acquire()` of its function. */
export function followsAcquire(file: ResolvedFile, node: Node, fn: FunctionNode): boolean {
  if (!fn.async) return false;
  const blocks = ancestorsOf(node, fn).filter((each) => each.type === "BlockStatement");
  return blocks.some((block) =>
    cached(file.memo(acquiresByBlock), block, () => acquiresIn(file, block.body)).some(
      ({ statement, acquire }) => runsBefore(statement, node) && !isReleasedBefore(file, acquire, node, fn),
    ),
  );
}

interface Acquisition {
  statement: Node;
  acquire: Node;
}

function acquiresByBlock(): Map<Node, Acquisition[]> {
  return new Map();
}

function acquiresIn(file: ResolvedFile, statements: readonly Node[]): Acquisition[] {
  const isAcquire = (node: Node): boolean =>
    (isCall(node) && consumerOf(node).type === "AwaitExpression" && acquires(file, node)) ||
    awaitsPredecessor(file, node);
  return statements
    .filter(({ type }) => type === "VariableDeclaration" || type === "ExpressionStatement")
    .flatMap((statement) =>
      ownNodesOf(statement)
        .filter(isAcquire)
        .map((acquire) => ({ statement, acquire })),
    );
}

/** Whether the lock is given back again on every way to `node`. */
function isReleasedBefore(file: ResolvedFile, acquire: Node, node: Node, fn: FunctionNode): boolean {
  const binding = consumerOf(consumerOf(acquire));
  const isBound = (name: Node): boolean => binding.type === "VariableDeclarator" && contains(binding.id, name);
  const tests = new Set(conditionsOn(node, fn));
  return ownNodesOf(fn.body).some(
    (each) =>
      isRelease(file, each, isBound) &&
      runsBefore(acquire, each) &&
      runsBefore(each, node) &&
      conditionsOn(each, fn).every((test) => tests.has(test)),
  );
}

/** `const previous = tail; tail = new Promise(…); await previous;` */
function awaitsPredecessor({ variables, slots, writes }: ResolvedFile, node: Node): boolean {
  const copied = node.type === "AwaitExpression" ? variables.constantValueOf(variables.of(node.argument)) : undefined;
  const tail = copied && slots.of(copied);
  const isNext = (write: Write): boolean =>
    !empties(write) && !!copied && runsBefore(copied, write.node) && runsBefore(write.node, node);
  return !!tail && writes.to(tail).some(isNext);
}

/** Whether a call gives a promise of holding a lock. */
function acquires(file: ResolvedFile, node: Node): boolean {
  if (!isCall(node)) return false;
  const name = lastName(node.callee) ?? "";
  // `tryAcquire()` of await-lock and async-sema also returns without the lock, so its answer has to be used.
  if (name === "tryAcquire" && consumerOf(consumerOf(node)).type === "ExpressionStatement") return false;
  const hasTask = node.arguments.some((argument) => file.functions.resolve(unwrap(argument)));
  return !hasTask && /acquire|lock|wait|take|enter/i.test(name) && takesLock(file, node);
}

/** p-queue's `queue.addAll([task])`, given the `task`. */
export function listTaker(task: FunctionNode): Call | undefined {
  const list = consumerOf(task);
  const call = list.type === "ArrayExpression" ? consumerOf(list) : undefined;
  return isCall(call) && methodCall(call)?.method === "addAll" ? call : undefined;
}
