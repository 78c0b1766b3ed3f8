import { leadsBackToGetter } from "../../analysis/facts/way-back.js";
import { codeOfRun } from "../../analysis/model/called-code.js";
import { changeOf, contentChangeOf } from "../../analysis/model/changes.js";
import type { ModelledFile } from "../../analysis/model/sites.js";
import { outlives, type Slot } from "../../analysis/model/slots.js";
import { usesOf } from "../../analysis/model/uses.js";
import { isCall, type Node } from "../../analysis/syntax/ast.js";
import { isLogging } from "../../analysis/syntax/callbacks.js";
import { consumerOf } from "../../analysis/syntax/casts.js";
import { isVariableUse } from "../../analysis/syntax/names.js";
import { ownNodesOf } from "../../analysis/syntax/tree.js";
import type { FixContext } from "../text/context.js";
import { CAVEATS, doubtAt, unless, type Doubt } from "../text/grade.js";
import type { Extent } from "./extent.js";
import type { Forget } from "./resets.js";
import { skippableWriteOf, type SkippableWrite } from "./stale-write.js";

/** What a run does with its result once a reset has forgotten it, and what stays in doubt. */
export function staleWriteOf(
  context: FixContext,
  extent: Extent,
  forgets: readonly Forget[],
): { skippable?: SkippableWrite; doubts: (Doubt | undefined)[] } {
  const { file } = context;
  const reset = forgets[0]?.write.node;
  const skippable =
    reset && !forgets.some((each) => takesValue(file, each)) ? skippableWriteOf(context, extent) : undefined;
  if (!skippable) return { doubts: [doubtAt(reset, CAVEATS.stillStores)] };
  // Code out of sight is in doubt already, for the way back to the getter.
  const isInSight = leadsBackToGetter(file, extent).answer === "no";
  const triggers = (isInSight ? forgets : []).map(({ write }) =>
    leadsBackToGetter(file, { ...extent, target: write.fn }),
  );
  return {
    skippable,
    doubts: [
      doubtAt(hasOtherEffects(file, extent, forgets) && reset, CAVEATS.dropsResult),
      ...triggers.map((fact) => unless(fact, "no", CAVEATS.ownReset)),
    ],
  };
}

/** A reset that uses the old value, as `close()` does, relies on every run storing what it has made. */
function takesValue(file: ModelledFile, { write: { fn, slot } }: Forget): boolean {
  const isTested = (use: Node): boolean => /^(IfStatement|(Unary|Binary)Expression)$/.test(consumerOf(use).type);
  return (
    !!fn &&
    usesOf(file, slot, fn).some(
      (use) => !changeOf(use) && !isTested(use) && !file.slots.askedFor(use) && !!file.slots.of(use),
    )
  );
}

/** Whether a forgotten run leaves other state behind: beside the slot, or where the reset has just cleaned up. */
function hasOtherEffects(file: ModelledFile, extent: Extent, forgets: readonly Forget[]): boolean {
  const { site } = extent;
  const changedBy = (nodes: Iterable<Node>): Slot[] =>
    [...nodes].flatMap((node) => {
      const slot =
        (node.type === "MemberExpression" || isVariableUse(node)) && (changeOf(node) ?? contentChangeOf(node))
          ? file.slots.of(node)
          : undefined;
      return slot && outlives(slot, site.fn) && !site.slot.family.startsWith(slot.family) ? slot : [];
    });
  const cleaned = new Set(
    changedBy(forgets.flatMap(({ write }) => ownNodesOf(write.fn?.body ?? write.node))).map(({ family }) => family),
  );
  const [write] = site.fills;
  const callsAfter = site.moments.some(
    ({ filled, via, step }) =>
      filled &&
      !via &&
      isCall(step.node) &&
      !isLogging(step.node) &&
      !file.slots.of(step.node) &&
      step.node !== write?.write.node,
  );
  return (
    callsAfter ||
    changedBy(extent.nodes.flatMap(ownNodesOf)).length > 0 ||
    changedBy(codeOfRun(file, extent).nodes).some(({ family }) => cleaned.has(family))
  );
}
