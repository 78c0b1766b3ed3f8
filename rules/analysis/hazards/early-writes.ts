import { isEnteredAlone } from "../facts/overlap.js";
import { isInRun } from "../model/guards.js";
import { isPromise } from "../model/promises.js";
import { audienceOf } from "../model/reach.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { outlives } from "../model/slots.js";
import { usesOf, valueUsesOf } from "../model/uses.js";
import { isFlag } from "../model/values.js";
import {
  ancestorsOf,
  consumerOf,
  descendantsOf,
  dottedCallee,
  isCall,
  lastName,
  ownNodesOf,
  unwrap,
  type Node,
} from "../syntax/ast.js";
import { isListening, isLogging } from "../syntax/callbacks.js";
import { returnsIn } from "../syntax/statements.js";
import { meansPromise, meansSetUp } from "../syntax/vocabulary.js";
import { earlyFlag } from "./early-flags.js";
import { earlyValue } from "./early-values.js";
import type { EarlyWrite } from "./early-write.js";

export function earlyWriteAt(file: ModelledFile, site: Site): EarlyWrite | undefined {
  const fill = site.fills.find((each) => !each.inHelper);
  if (!fill || site.fills.some((each) => each.suspension)) return undefined;
  const found = isFlag(site) ? earlyFlag(file, site, fill) : earlyValue(file, site, fill);
  if (!found || audienceOf(file, site) !== "anyone" || laterCallersWait(file, site)) return undefined;
  return isEnteredAlone(file, site) || isRecursive(file, site) ? undefined : found;
}

/** Whether a caller that skips the run waits for it in some other way. */
function laterCallersWait(file: ResolvedFile, site: Site): boolean {
  const { guard, fn } = site;
  const { skipped } = guard;
  const waits = (node: Node): boolean =>
    node.type === "AwaitExpression" || isListening(node) || dottedCallee(node) === "Promise";
  if (skipped && descendantsOf(skipped).some(waits)) return true;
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
}

function isAwaited(node: Node): boolean {
  return consumerOf(node).type === "AwaitExpression";
}

/** A run that comes back to its own guard needs the slot filled first. */
function isRecursive(file: ResolvedFile, { moments, fn }: Site): boolean {
  const hosts = new Set([fn, ...ancestorsOf(fn)]);
  const isBack = (node: Node): boolean => isCall(node) && hosts.has(file.functions.targetOf(node) ?? node);
  return moments.some(({ step }) => isBack(step.node)) || ownNodesOf(fn.body).some(isBack);
}
