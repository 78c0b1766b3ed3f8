import { alwaysFills } from "../../analysis/facts/always-fills.js";
import type { Site } from "../../analysis/model/sites.js";
import { variableOf } from "../../analysis/model/slots.js";
import { holdsPromise } from "../../analysis/model/stored-promises.js";
import { originOf } from "../../analysis/model/uses.js";
import { globalCalleeOf, isFlag, kindsOfType } from "../../analysis/model/values.js";
import { isCall, type Node } from "../../analysis/syntax/ast.js";
import { nameOf } from "../../analysis/syntax/functions.js";
import { methodCall } from "../../analysis/syntax/names.js";
import { wayBack } from "../run/listener-calls.js";
import { leaksControl, lostNarrowing } from "../run/movable.js";
import { goesOnAfterFill } from "../run/run-end.js";
import { nodesOfRun, runOf } from "../run/run.js";
import { declaredType, isNeverMissing, storedKinds, storesTruthy } from "../run/slot-type.js";
import type { FixContext } from "../text/context.js";
import { enclosed } from "../text/excerpt.js";
import { localName, wordFor } from "../text/names.js";
import { REMARKS } from "../text/reasons.js";
import { isRefusal, type FixResult } from "../text/result.js";
import { flagInitialiser, valueInitialiser } from "./initialiser.js";
import { getterEdits, otherWriteEdits } from "./once-uses.js";
import { ownedSlot } from "./ownership.js";

/** Where the getter owns its slot, replaces the slot with `onceValue`, or a flag with `onceFunc`. */
export function toOnceValue(context: FixContext, site: Site): FixResult {
  const { file, options } = context;
  const { guard, slot, fn } = site;
  const run = runOf(context, site);
  if (!run || !guard.alone || guard.awaited || guard.inverted || fn.generator || !/^(truthy|defined)$/.test(guard.asks))
    return { reason: "tangled-flow", at: guard.branch };
  const owned = ownedSlot(context, run);
  if (isRefusal(owned)) return owned;
  const back = wayBack(file, run);
  if (back) return { reason: "may-reenter", at: back };
  const isAsync = nodesOfRun(run).some(
    (node) => node.type === "AwaitExpression" || (node.type === "ForOfStatement" && node.await),
  );
  if (
    site.fills.some(({ via, write }) => via ?? write.action === "destructure") ||
    holdsPromise(file, site) ||
    leaksControl(run)
  )
    return { reason: "tangled-flow", at: guard.branch };
  const narrowed = lostNarrowing(context, run, "declaration");
  if (narrowed) return { reason: "unknown-type", at: narrowed };
  const kinds = storedKinds(context, site);
  if (alwaysFills(file, run).answer !== "yes" || kinds.includes("nullish") || kinds.includes("void"))
    return { reason: "may-be-empty", at: site.fills[0]?.write.node };

  const helper = isFlag(site) ? "onceFunc" : "onceValue";
  const name = context.freshName(
    `${wordFor(isFlag(site) ? { ...slot, name: nameOf(fn) ?? slot.name } : slot)}Once`,
    slot.family,
  );
  const local = variableOf(slot)?.name ?? localName(context, fn, wordFor(slot), "value");
  const initialiser = isFlag(site)
    ? flagInitialiser(context, run, owned)
    : valueInitialiser(context, run, owned, local, isAsync);
  if (isRefusal(initialiser)) return initialiser;
  const call = `${owned.pathTo(name)}()`;
  const getter = getterEdits(context, run, owned, local, { call, isAwaited: isAsync });
  if (isRefusal(getter)) return getter;
  const others = otherWriteEdits(context, run, owned, owned.pathTo(name), isAsync);
  if (isRefusal(others)) return others;
  if (!options.runtime) return { reason: "needs-runtime" };

  const head = `${context.runtimeName(helper)}(${isAsync ? "async " : ""}()${initialiser.annotation} => `;
  const caveat = [owned.caveat, caveatOf(context, site)].filter(Boolean).join(" ") || undefined;
  return {
    grade: caveat ? "unsafe" : "safe",
    title: `Rewrite with \`${helper}\`.`,
    caveat,
    edits: [...owned.declare(name, enclosed(head, initialiser.body, ")")), ...getter, ...others],
    imports: [helper],
    edition: variableOf(slot) ? undefined : 2022,
  };
}

function caveatOf(context: FixContext, site: Site): string | undefined {
  const { file } = context;
  if (goesOnAfterFill(site)) return REMARKS.waits;
  const stored = site.fills.map(({ write }) => write.value && originOf(file, write.value));
  const isContainer = stored.every(
    (value) => value && /^(Array|Object)Expression$|^(Weak)?(Map|Set)$/.test(globalCalleeOf(file, value) ?? value.type),
  );
  const isHarmless = (call: Node): boolean =>
    (isContainer && /^(set|add|push)$/.test(methodCall(call)?.method ?? "")) ||
    /^(BigInt|String|Number|Math\.\w+)$/.test(globalCalleeOf(file, call) ?? "");
  if (
    site.moments.some(
      ({ filled, via, step }) =>
        filled && !via && (isCall(step.node) ? !isHarmless(step.node) : step.node.type === "ThrowStatement"),
    )
  ) {
    return "The value is now stored only when the whole set-up is done: a failure is retried, and a set-up that calls back in throws.";
  }
  const type = declaredType(context, site);
  const kinds = [...(type ? kindsOfType(file, type) : []), ...storedKinds(context, site)];
  const mayBeFalsy = site.guard.asks === "truthy" && kinds.some((kind) => /number|boolean|string/.test(kind));
  const isFull = isFlag(site) || storesTruthy(context, site) || (isNeverMissing(context, site) && !mayBeFalsy);
  return isFull ? undefined : "An empty result is now kept instead of being made again.";
}
