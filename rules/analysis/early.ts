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
} from "./ast.js";
import { isListening } from "./callbacks.js";
import { earlyFlag } from "./early-flags.js";
import { earlyValue } from "./early-values.js";
import type { FileAnalysis } from "./file.js";
import { isInRun } from "./guards.js";
import { isLogging } from "./intent.js";
import { isPromise } from "./promises.js";
import { isEnteredAlone } from "./protection.js";

import { audienceOf } from "./sharing.js";
import type { Site } from "./sites.js";
import { outlives } from "./slots.js";
import { returnsIn } from "./statements.js";
import { usesOf, valueUsesOf } from "./uses.js";
import { isFlag } from "./values.js";
import { meansPromise, meansSetUp } from "./vocabulary.js";
import { type Write } from "./writes.js";

/** The slot is written before the work that it stands for has finished. */
export interface EarlyWrite {
  kind: "early-flag" | "busy-flag" | "unfinished-flag" | "early-value";
  site: Site;
  write: Write;
  /** The work that is still to come: a suspension or, for `unfinished-flag`, a step that can throw. */
  work: Node;
  /** For `busy-flag`, the site of the flag that is set when the work is done. */
  done?: Site;
}

export function earlyWriteAt(file: FileAnalysis, site: Site): EarlyWrite | undefined {
  const fill = site.fills.find((each) => !each.inHelper);
  if (!fill || site.fills.some((each) => each.suspension)) return undefined;
  const found = isFlag(site) ? earlyFlag(file, site, fill) : earlyValue(file, site, fill);
  if (!found || audienceOf(file, site) !== "anyone" || laterCallersWait(file, site)) return undefined;
  return isEnteredAlone(file, site) || isRecursive(file, site) ? undefined : found;
}

/** Whether a caller that skips the run waits for it in some other way. */
function laterCallersWait(file: FileAnalysis, site: Site): boolean {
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
function isRecursive(file: FileAnalysis, { moments, fn }: Site): boolean {
  const hosts = new Set([fn, ...ancestorsOf(fn)]);
  const isBack = (node: Node): boolean => isCall(node) && hosts.has(file.functions.targetOf(node) ?? node);
  return moments.some(({ step }) => isBack(step.node)) || ownNodesOf(fn.body).some(isBack);
}
