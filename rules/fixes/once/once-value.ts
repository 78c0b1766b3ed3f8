import { alwaysFills } from "../../analysis/facts/always-fills.js";
import { declarationOf } from "../../analysis/model/declarations.js";
import type { Site } from "../../analysis/model/sites.js";
import { isField, variableOf } from "../../analysis/model/slots.js";
import { holdsPromise } from "../../analysis/model/stored-promises.js";
import { isFlag } from "../../analysis/model/values.js";
import { isClass } from "../../analysis/syntax/ast.js";
import { wayBack } from "../run/listener-calls.js";
import { leaksControl, lostNarrowing } from "../run/movable.js";
import { hoistedOutOf } from "../run/relocation.js";
import { isAwait, nodesOfRun, runOf, type Run } from "../run/run.js";
import { storedKinds } from "../run/slot-type.js";
import type { SharePlan } from "../share/plan.js";
import { runWordOf } from "../share/printer.js";
import type { FixContext } from "../text/context.js";
import { graded } from "../text/grade.js";
import { localName, wordFor } from "../text/names.js";
import { isRefusal, type FixResult, type Refusal } from "../text/result.js";
import { callWithArrow } from "./arrow-call.js";
import { conditionsOfAsyncOnce, conditionsOfOnce } from "./conditions.js";
import { flagInitialiser, valueInitialiser } from "./initialiser.js";
import { getterEdits, otherWriteEdits } from "./once-uses.js";
import { ownedField } from "./owned-field.js";
import { ownedVariable } from "./owned-variable.js";
import type { Owned } from "./owned.js";
import { resultTypeOf } from "./result-type.js";

/**
 * Where the getter owns its slot, replaces the slot with `onceValue`, or a flag with `onceFunc`. A run that waits comes
 * with the `plan` to share it.
 */
export function toOnceValue(context: FixContext, site: Site, plan?: SharePlan): FixResult {
  const { file, options } = context;
  const { guard, slot, fn } = site;
  const run = runOf(context, site);
  if (!run || !guard.alone || guard.awaited || guard.inverted || fn.generator || !/^(truthy|defined)$/.test(guard.asks))
    return { reason: "tangled-flow", at: guard.branch };
  const owned = ownedSlot(context, run);
  if (isRefusal(owned)) return owned;
  const obstacle = obstacleTo(context, run);
  if (obstacle) return obstacle;
  const isAsync = nodesOfRun(run).some(isAwait);
  if (isAsync !== (plan !== undefined)) return { reason: "tangled-flow", at: guard.branch };

  const helper = isFlag(site) ? "onceFunc" : "onceValue";
  const name = context.freshName(`${runWordOf(site)}Once`, slot.family);
  const local = variableOf(slot)?.name ?? localName(context, fn, wordFor(slot), "value");
  const type = isFlag(site) ? undefined : resultTypeOf(context, site, isAsync);
  if (type && isRefusal(type)) return type;
  const initialiser = type ? valueInitialiser(context, run, owned, local, type) : flagInitialiser(context, run, owned);
  if (isRefusal(initialiser)) return initialiser;
  const call = `${owned.pathTo(name)}()`;
  const getter = getterEdits(context, run, owned, local, { call, isAwaited: isAsync });
  if (isRefusal(getter)) return getter;
  const others = otherWriteEdits(context, run, owned, owned.pathTo(name), isAsync);
  if (isRefusal(others)) return others;
  if (!options.runtime) return { reason: "needs-runtime" };

  const arrow = `${isAsync ? "async " : ""}()${initialiser.annotation} =>`;
  const declaration = owned.declare(name, (prefix, indent) =>
    callWithArrow(context, { indent, callee: prefix + context.runtimeName(helper), arrow, body: initialiser.body }),
  );
  const conditions = plan ? conditionsOfAsyncOnce(context, run, plan) : conditionsOfOnce(context, run);
  return {
    ...graded(file.source, [...owned.doubts, ...conditions]),
    title: `Rewrite with \`${helper}\`.`,
    edits: [...declaration, ...getter, ...others],
    imports: [helper],
    edition: declarationOf(file, slot).node ? undefined : 2022,
  };
}

function ownedSlot(context: FixContext, run: Run): Owned | Refusal {
  const { slot } = run.site;
  const variable = variableOf(slot);
  if (variable) return ownedVariable(context, run, variable);
  const owner = isField(slot) && "owner" in slot.root ? slot.root.owner : undefined;
  return isClass(owner) ? ownedField(context, run, owner) : { reason: "read-elsewhere" };
}

function obstacleTo(context: FixContext, run: Run): Refusal | undefined {
  const { file } = context;
  const { site } = run;
  const back = wayBack(file, run);
  if (back) return { reason: "may-reenter", at: back };
  const isFilledAside = site.fills.some(({ via, write }) => via ?? write.action === "destructure");
  if (isFilledAside || holdsPromise(file, site) || leaksControl(run) || hoistedOutOf(context, run))
    return { reason: "tangled-flow", at: site.guard.branch };
  const narrowed = lostNarrowing(context, run, "declaration");
  if (narrowed) return { reason: "unknown-type", at: narrowed };
  const kinds = storedKinds(context, site);
  const mayBeEmpty = alwaysFills(file, run).answer !== "yes" || kinds.includes("nullish") || kinds.includes("void");
  return mayBeEmpty ? { reason: "may-be-empty", at: site.fills[0]?.write.node } : undefined;
}
