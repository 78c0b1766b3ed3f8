import { empties, isInitial, type Write } from "../model/direct-writes.js";
import type { Probe } from "../model/probe.js";
import { probesOf } from "../model/probes.js";
import { isPause } from "../model/promises.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile } from "../model/sites.js";
import { outlives } from "../model/slots.js";
import { candidatesOf } from "../model/suspects.js";
import type { Outline } from "../scan/outline.js";
import { isCall, type FunctionNode, type Node } from "../syntax/ast.js";
import { isTimer, receiverOf } from "../syntax/callbacks.js";
import { unwrap } from "../syntax/casts.js";
import { constantOf } from "../syntax/constants.js";
import { lastName } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { handlerAround, isSwallowed, statementsOf } from "../syntax/statements.js";
import { contains, enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { meansSetUp } from "../syntax/vocabulary.js";

/** A wait for initialisation that looks at a flag now and then, and so never hears of a failure. */
export interface Poll {
  probe: Probe;
  test: Node;
  /** The write that the wait depends on. */
  write: Write;
  /** What a failed set-up does to the waiters: it skips the write, or makes it and so looks like a success. */
  onFailure: "hangs" | "goes-on";
}

export function findPolls(file: ModelledFile): Poll[] {
  const { loops, calls } = file.outline;
  const repeats = loops.length > 0 || calls.has("setTimeout") || calls.has("setInterval");
  if (!repeats || file.memo(candidatesOf).length === 0) return [];
  const tests = [...loops.flatMap((loop) => pollingLoopTest(file, loop)), ...timerTests(file)];
  return tests.flatMap(({ test, endsWhen }): Poll | Poll[] => {
    const [probe] = probesOf(file, test);
    const fn = enclosingFunction(test);
    if (!probe?.alone || !fn || !outlives(probe.slot, fn)) return [];
    const ending = file.writes
      .to(probe.slot)
      .filter((write) => !isInitial(write) && answers(probe, write) === (probe.yes === endsWhen));
    const [write] = ending;
    const isSetUp = meansSetUp(probe.slot.name) || meansSetUp(probe.constant) || (!!write && isInSetUp(file, write));
    if (!write || !isSetUp) return [];
    if (ending.every((each) => isSkippedOnFailure(each, test))) return { probe, test, write, onFailure: "hangs" };
    return returnsAfter(test) && ending.every(endsFailedRun) ? { probe, test, write, onFailure: "goes-on" } : [];
  });
}

interface PolledTest {
  test: Node;
  /** The outcome of the test that ends the wait. */
  endsWhen: boolean;
}

/** `while (!ready) await sleep(10)`, with no other way out. */
function pollingLoopTest(file: ParsedFile, loop: Outline["loops"][number]): PolledTest[] {
  const [only, more] = statementsOf(loop.body);
  const wait = only?.type === "ExpressionStatement" ? unwrap(only.expression) : undefined;
  return !more && wait?.type === "AwaitExpression" && isPause(file, wait.argument)
    ? [{ test: loop.test, endsWhen: false }]
    : [];
}

/** A function that consists of one test, and that a timer runs until the test says yes. */
function timerTests(file: ResolvedFile): PolledTest[] {
  const timers = [...file.functions.callsNamed("setTimeout"), ...file.functions.callsNamed("setInterval")];
  return timers.flatMap((timer) => {
    const tick = timer.arguments[0] && file.functions.resolve(timer.arguments[0]);
    const repeats = tick && (contains(tick, timer) || lastName(timer.callee) === "setInterval");
    const [first] = tick && repeats ? statementsOf(tick.body) : [];
    if (
      !tick ||
      first?.type !== "IfStatement" ||
      ownNodesOf(tick.body).filter(({ type }) => type === "IfStatement").length > 1
    )
      return [];
    const resolves = (node: Node): boolean =>
      isCall(node) && /^(resolve|res|done|cb|callback)$/.test(lastName(node.callee) ?? "");
    if (!ownNodesOf(tick.body).some(resolves) || hasDeadline(tick, timer)) return [];
    return { test: first.test, endsWhen: ownNodesOf(first.consequent).some(resolves) };
  });
}

function hasDeadline(tick: FunctionNode, timer: Node): boolean {
  const outer = enclosingFunction(tick);
  return (
    !!outer && ownNodesOf(outer.body).some((node) => node !== timer && isCall(node) && isTimer(lastName(node.callee)))
  );
}

/** Whether the probe says yes after this write. */
function answers({ asks, constant }: Probe, write: Write): boolean {
  return asks === "equals" ? !!write.value && constantOf(write.value) === constant : !empties(write);
}

function isInSetUp(file: ModelledFile, { fn }: Write): boolean {
  return file.sites.in(fn).some((site) => meansSetUp(site.slot.name));
}

function isSkippedOnFailure({ node, fn }: Write, test: Node): boolean {
  if (!fn || handlerAround(node)) return false;
  const receiver = receiverOf(fn);
  if (receiver && lastName(receiver.callee) === "then") return receiver.arguments.length === 1;
  return ownNodesOf(fn.body).some(
    (each) =>
      each.type === "AwaitExpression" &&
      runsBefore(each, node) &&
      !contains(test.parent ?? test, each) &&
      !isCaughtBefore(each, node),
  );
}

/** Whether the waiter leaves after its loop with no look at the outcome. */
function returnsAfter({ parent: loop }: Node): boolean {
  const siblings = loop?.parent ? statementsOf(loop.parent) : [];
  const next = loop && siblings[siblings.indexOf(loop) + 1];
  return next?.type === "ReturnStatement" && !ownNodesOf(next).some(isCall);
}

/** A write in the `finally` of a `try` that lets the failure through to the first caller. */
function endsFailedRun({ node }: Write): boolean {
  const attempt = handlerAround(node)?.parent;
  return (
    attempt?.type === "TryStatement" &&
    !!attempt.finalizer &&
    contains(attempt.finalizer, node) &&
    !isSwallowed(attempt.block.body[0] ?? attempt)
  );
}

/** Whether a `try` around the wait ends before the write, so that the write runs after a failure too. */
function isCaughtBefore(wait: Node, write: Node): boolean {
  for (let outer = wait.parent; outer && !contains(outer, write); outer = outer.parent) {
    if (outer.type === "TryStatement" && outer.handler) return true;
  }
  return false;
}
