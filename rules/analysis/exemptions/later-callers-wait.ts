import { isInRun } from "../model/guards.js";
import { isPause, isPromise } from "../model/promises.js";
import type { Site } from "../model/sites.js";
import { outlives } from "../model/slots.js";
import { usesOf, valueUsesOf } from "../model/uses.js";
import { isCall, isFunction, isLoop, type Node } from "../syntax/ast.js";
import { isListening, isLogging } from "../syntax/callbacks.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { dottedCallee, lastName, methodCall } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { returnsIn } from "../syntax/statements.js";
import { ancestorsOf, descendantsOf } from "../syntax/tree.js";
import { meansPromise, meansSetUp } from "../syntax/vocabulary.js";
import { exemption } from "./exemption.js";

/** A caller that skips the run waits for it in some other way. */
export const laterCallersWait = exemption("later-callers-wait", (file, site: Site) => {
  const { guard, fn } = site;
  const { skipped } = guard;
  // `client.query()` takes the value as ready, and `client.connect()` or `client.whenReady()` does not.
  const usesValue = (node: Node): boolean => {
    const link = methodCall(node);
    const isWait = !link || meansSetUp(link.method) || /^(wait|when|then)/.test(link.method);
    return !isWait && valueUsesOf(file, site).includes(link.receiver);
  };
  const waits = (node: Node): boolean =>
    (node.type === "AwaitExpression" && !usesValue(unwrap(node.argument))) ||
    isListening(node) ||
    dottedCallee(node) === "Promise";
  if (
    skipped &&
    descendantsOf(skipped, (node) => !isOnePause(file, node, skipped)).some(
      (node) => waits(node) && !isOnePause(file, node, skipped),
    )
  )
    return true;
  const promises = site.moments
    .flatMap(({ step }) => file.writes.at(step.node))
    .filter((write) => {
      const isOther = write.slot.id !== site.slot.id && outlives(write.slot, fn);
      return isOther && !!write.value && (isPromise(file, write.value) || usesOf(file, write.slot, fn).some(isAwaited));
    });
  if (promises.some(({ slot }) => usesOf(file, slot, fn).some((use) => !isInRun(guard, use)))) return true;
  const handsOutPromise = (skipped ? returnsIn(skipped) : []).some(({ argument }) => {
    const answer = argument && unwrap(argument);
    return (
      answer?.type === "CallExpression" &&
      lastName(answer.callee) !== "resolve" &&
      !isLogging(answer) &&
      !usesValue(answer) &&
      !file.slots.of(answer)
    );
  });
  if (handsOutPromise) return true;
  // The same set-up call after the guard, or a wait on a part of the value such as `client.ready`.
  return valueUsesOf(file, site).some((use) => {
    const member = consumerOf(use);
    if (isInRun(guard, use) || member.type !== "MemberExpression") return false;
    const name = lastName(member) ?? "";
    return (
      isAwaited(member) || meansPromise(name) || (meansSetUp(name) && isAwaited(consumerOf(member)) && name !== "run")
    );
  });
});

function isAwaited(node: Node): boolean {
  return consumerOf(node).type === "AwaitExpression";
}

/** `await sleep(100)` outside any loop only hopes that the run is over by then. */
function isOnePause(file: ParsedFile, node: Node, skipped: Node): boolean {
  if (node.type !== "AwaitExpression" || !isPause(file, node.argument)) return false;
  const asksAgain = (each: Node): boolean => "test" in each || isFunction(each);
  const [first] = isCall(node.argument) ? node.argument.arguments : [];
  const isPlain = isFunction(first) ? !descendantsOf(first.body).some(asksAgain) : !!first;
  return isPlain && !ancestorsOf(node, skipped.parent?.parent).some(isLoop);
}
