import { differsByCall } from "../../analysis/facts/caller-dependence.js";
import type { EarlyWrite } from "../../analysis/hazards/early-write.js";
import type { Race } from "../../analysis/hazards/races.js";
import { isInRun } from "../../analysis/model/guards.js";
import type { Site } from "../../analysis/model/sites.js";
import { isFlag } from "../../analysis/model/values.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { isExecutor, receiverOf } from "../../analysis/syntax/callbacks.js";
import { descendantsOf, enclosingFunction, ownNodesOf } from "../../analysis/syntax/tree.js";
import { isOwnWork } from "../run/callers.js";
import { rollbackOf, type Rollback } from "../run/rollback.js";
import { goesOnAfterFill } from "../run/run-end.js";
import { isAwait, runOf, withoutElseIf, type Run } from "../run/run.js";
import type { FixContext } from "../text/context.js";
import { CAVEATS, doubtAt, type Doubt } from "../text/grade.js";
import { isRefusal, type Refusal } from "../text/result.js";
import { conditionsOfSharing } from "./conditions.js";
import { fillingOutside, lateStoreOf, rollsBack, swallowsFailures, type LateStore } from "./early-fill.js";
import { extentOf, type Extent } from "./extent.js";
import { obstacleToSharing } from "./obstacles.js";
import { staleWriteOf } from "./overtaken.js";
import { forgetsFor, type Forget } from "./resets.js";
import type { SkippableWrite } from "./stale-write.js";
import { targetOfRun, type Target } from "./target.js";

/** All that is decided about sharing one site's run. A printer only spells it. */
export interface SharePlan {
  extent: Extent;
  target: Target;
  forgets: Forget[];
  /** The write that a forgotten run skips. Without one, such a run stores its result as it always did. */
  skippable?: SkippableWrite | undefined;
  /** Set if an early write moves to the end of the run. */
  lateStore?: LateStore | undefined;
  /** Whether an early write stays, so that callers have to join the run although the slot is full. */
  joinsWhenFull: boolean;
  /** What empties the slot again when such a run fails. */
  rollback?: Rollback | undefined;
  doubts: (Doubt | undefined)[];
}

/** `group` has every racy site of the slot. They will share one run. */
export function planSharing(
  context: FixContext,
  hazard: Race | EarlyWrite,
  group: readonly Site[],
): SharePlan | Refusal {
  const { file } = context;
  const { site } = hazard;
  const { guard, fn } = site;
  if (guard.awaited) return { reason: "async-store", at: guard.awaited };
  // A flag raised in the middle of a run is there to let the rest of it call back in, so it keeps that meaning.
  const isRaisedOnPurpose = isFlag(site) && guard.asks === "truthy" && !site.fills.some(({ via }) => via);
  const isEarly = !("suspension" in hazard);
  const waitsForEnd = isEarly || (goesOnAfterFill(site) && !isRaisedOnPurpose);
  const extent = isExecutor(fn) ? executorExtentOf(context, site) : extentAt(context, site, waitsForEnd);
  if (isRefusal(extent)) return extent;
  const obstacle = obstacleToSharing(context, extent, group);
  if (obstacle) return obstacle;
  const target = targetOfRun(context, extent.run);
  if (isRefusal(target)) return target;

  const { forgets, doubts: resetDoubts } = forgetsFor(context, extent.run, group);
  const lastWait = extent.nodes.flatMap(ownNodesOf).findLast(isAwait) ?? extent.nodes.at(-1);
  const plan = {
    extent,
    target,
    forgets,
    joinsWhenFull: false,
    doubts: [...resetDoubts, ...conditionsOfSharing(context, extent)],
  };
  if (isExecutor(fn)) return { ...plan, doubts: [doubtAt(receiverOf(fn), CAVEATS.neverEnds), ...plan.doubts] };
  if (!waitsForEnd) {
    const { skippable, doubts: stale } = staleWriteOf(context, extent, forgets);
    return {
      ...plan,
      skippable,
      doubts: [...stale, ...plan.doubts, doubtAt(goesOnAfterFill(site) && lastWait, CAVEATS.waitsAfterFlag)],
    };
  }
  const filling = fillingOutside(context, extent);
  if (filling) return { reason: "callback-style", at: filling };
  const lateStore =
    hazard.kind === "busy-flag"
      ? undefined
      : lateStoreOf(context, { ...extent.run, nodes: extent.nodes }, forgets.length > 0);
  if (lateStore) return { ...plan, lateStore, doubts: [doubtAt(lastWait, CAVEATS.storedLast), ...plan.doubts] };
  if (guard.branch.type !== "IfStatement") return { reason: "tangled-flow", at: guard.branch };
  // A run that renews a value must not lose the old one by failing before it has a new one.
  const needsRollback = (isEarly || guard.alone) && !rollsBack(file, site) && !swallowsFailures(file, extent);
  const rollback = needsRollback ? rollbackOf(context, site) : undefined;
  if (needsRollback && !rollback) return { reason: "cannot-be-emptied", at: guard.read };
  return {
    ...plan,
    joinsWhenFull: true,
    rollback,
    doubts: [
      doubtAt(lastWait, CAVEATS.waits),
      doubtAt(!isEarly && forgets[0]?.write.node, CAVEATS.stillStores),
      ...plan.doubts,
    ],
  };
}

function extentAt(context: FixContext, site: Site, waitsForEnd: boolean): Extent | Refusal {
  const run = runOf(context, site);
  return run
    ? extentOf(context, withoutElseIf(context, run), waitsForEnd)
    : { reason: "tangled-flow", at: site.guard.branch };
}

/** Where a getter only returns `new Promise(…)` with the guard inside, that whole promise is the run. */
function executorExtentOf(context: FixContext, site: Site): Extent | Refusal {
  const promise = receiverOf(site.fn);
  const statement = promise?.parent;
  const getter = enclosingFunction(site.fn);
  if (statement?.type !== "ReturnStatement" || statement.parent !== getter?.body || site.slot.key)
    return { reason: "callback-style", at: promise };
  const run: Run = { site, form: "rest", statement, nodes: [statement], range: statement.range };
  const isOwn = (node: Node): boolean =>
    differsByCall(context.file, run, node) ||
    (enclosingFunction(node) === site.fn && !isInRun(site.guard, node) && isOwnWork(context, node));
  const own = descendantsOf(site.fn.body).find(isOwn);
  if (own) return { reason: "depends-on-caller", at: own };
  return { run, site, nodes: run.nodes, range: run.range, own: [], awaits: false, ending: { kind: "return" } };
}
