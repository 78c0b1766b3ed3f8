import { continuationsOf } from "../../analysis/model/continuations.js";
import type { Site } from "../../analysis/model/sites.js";
import { isCall, type Node } from "../../analysis/syntax/ast.js";
import { consumerOf, unwrapAwait } from "../../analysis/syntax/casts.js";
import { lastName } from "../../analysis/syntax/names.js";
import { handlerAround } from "../../analysis/syntax/statements.js";
import { enclosingFunction, ownNodesOf } from "../../analysis/syntax/tree.js";
import type { FixContext } from "../text/context.js";

// Whether a run ends when its slot is filled, earlier or later.

/** A call that fills the slot later and that the run does not wait for, so that the run's end says nothing of the value. */
export function detachedWork({ file }: FixContext, { fills, fn }: Site): Node | undefined {
  const isDropped = (call: Node): boolean => {
    const consumer = consumerOf(call);
    const isPassedOn = /^(Member|Call|Unary)Expression$/.test(consumer.type);
    return isPassedOn ? isDropped(consumer) : consumer.type === "ExpressionStatement";
  };
  return fills.find(({ via, suspension }) => {
    if (!via || !suspension || !isDropped(via)) return false;
    const isOwnWait = !isCall(suspension) && enclosingFunction(suspension) === fn;
    return !isOwnWait || continuationsOf(file, via).some((next) => next.when === "later" || next.fn.async);
  })?.via;
}

/** Whether the run awaits more after it has filled the slot. */
export function goesOnAfterFill({ moments }: Site): boolean {
  return moments.some(
    ({ step, filled, via }) => filled && !via && step.kind === "suspend" && !handlerAround(step.node),
  );
}

/** A call that the run awaits after the fill and that a caller who finds the slot full makes too. It is no set-up. */
export function repeatedUse({ moments, guard }: Site): Node | undefined {
  const nameOf = (node: Node): string | undefined => (isCall(node) ? lastName(node.callee) : undefined);
  const onHit = new Set((guard.skipped ? ownNodesOf(guard.skipped) : []).flatMap((node) => nameOf(node) ?? []));
  return moments
    .flatMap(({ step, filled, via }) =>
      filled && !via && step.node.type === "AwaitExpression" ? unwrapAwait(step.node) : [],
    )
    .find((call) => onHit.has(nameOf(call) ?? ""));
}
