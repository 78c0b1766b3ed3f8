import { staysInRealm } from "../../analysis/facts/realm.js";
import { mayReachGroup } from "../../analysis/model/call-paths.js";
import { isFlightCall } from "../../analysis/model/flights.js";
import { isAfterRun, reopens } from "../../analysis/model/guards.js";
import { reachOf } from "../../analysis/model/reach.js";
import { isPartOf, nodesAfter } from "../../analysis/model/run-code.js";
import type { ModelledFile, Site } from "../../analysis/model/sites.js";
import { writersOf } from "../../analysis/model/writers.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { isOnFailure } from "../../analysis/syntax/callbacks.js";
import { firstResult } from "../../analysis/syntax/collections.js";
import { constantOf } from "../../analysis/syntax/constants.js";
import { lastName } from "../../analysis/syntax/names.js";
import { runsBefore } from "../../analysis/syntax/order.js";
import { conditionsOn, exitOf } from "../../analysis/syntax/statements.js";
import { childrenOf, enclosingFunction, ownNodesOf } from "../../analysis/syntax/tree.js";
import { meansForce } from "../../analysis/syntax/vocabulary.js";
import { argumentInValue, isOwnWork, ownEffectsOf, parameterIn } from "../run/callers.js";
import { awaitedListenerAfterFill } from "../run/listener-calls.js";
import { meaningOf } from "../run/meaning.js";
import { leaksControl, lostNarrowing } from "../run/movable.js";
import { detachedWork, repeatedUse } from "../run/run-end.js";
import { nodesOfRun, type Run } from "../run/run.js";
import type { FixContext } from "../text/context.js";
import type { Refusal } from "../text/result.js";
import { isAnswerForAll } from "./answers.js";
import type { Extent } from "./extent.js";
import { answersOf } from "./results.js";

/** Where sharing the run is sure to do harm, or cannot be written. `group` has every site that will share it. */
export function obstacleToSharing(context: FixContext, extent: Extent, group: readonly Site[]): Refusal | undefined {
  const { file } = context;
  const { site, run } = extent;
  const moved: Run = { ...run, nodes: extent.nodes, range: extent.range };
  const tangle = tangleIn(context, moved);
  if (tangle) return { reason: "tangled-flow", at: tangle };
  const detached = extent.awaits ? detachedWork(context, site) : undefined;
  if (detached) return { reason: "not-awaited", at: detached };
  const personal = callersOwnWork(context, extent, moved);
  if (personal) return { reason: "depends-on-caller", at: personal };
  const way = mayReachGroup(file, extent.nodes, site, group);
  const back = way?.at(-1) ?? awaitedListenerAfterFill(file, site);
  if (back) return { reason: "may-reenter", at: back };
  const realm = staysInRealm(file, site);
  if (realm.answer === "no") return { reason: "no-place", at: realm.at };
  // Each waiter would store the run's value over what the one before it has made of it.
  const update =
    extent.ending.kind === "narrow"
      ? writersOf(file, run).find(({ kind }) => kind === "other" || kind === "getter")
      : undefined;
  const narrowed = update && !isOnFailure(update) ? update.node : lostNarrowing(context, moved, "closure");
  return narrowed && { reason: "unknown-type", at: narrowed };
}

function tangleIn({ file }: FixContext, moved: Run): Node | undefined {
  const { slot, guard, fills, fn } = moved.site;
  if (leaksControl(moved, false) || fills.some(({ write }) => write.slot.family !== slot.family)) return guard.branch;
  // A run that is shared already, and is still reported, is not helped by a second layer.
  const shared = nodesOfRun(moved).find((node) => isFlightCall(file, node) && fills.some(({ via }) => via === node));
  // After `const db = cache; await x;` a caller's copy is stale, and it would start a second run.
  const early = fills.find(
    ({ suspension }) => suspension && enclosingFunction(suspension) === fn && runsBefore(suspension, guard.test),
  );
  return shared ?? early?.suspension;
}

/** Something that a caller who only joins the run would certainly lose, or get from another caller. */
function callersOwnWork(context: FixContext, extent: Extent, moved: Run): Node | undefined {
  const { file } = context;
  const { site, run } = extent;
  const condition = parameterIn(context, run, site.guard.test);
  const option = condition?.parent?.type === "MemberExpression" ? condition.parent : condition;
  if (option && !meansForce(lastName(option))) return option;
  // `table && language === wanted`: the run that a caller would join may be for something else.
  const subject = ownNodesOf(site.guard.test).find(
    (node) =>
      node.type === "BinaryExpression" &&
      /^[=!]==?$/.test(node.operator) &&
      childrenOf(node).every((each) => constantOf(each) === undefined),
  );
  if (subject) return subject;
  const argument = firstResult(extent.nodes, (node) => parameterIn(context, run, node));
  // `if (!table) table = await create(rows); else table.add(rows);`
  const rows = argument && workOnHit(context, extent) ? argument : undefined;
  // The turns of one batch always overlap, so today each gets a value made from its own arguments.
  const batch = reachOf(file, site) === "one-batch" && !site.slot.key ? argumentInValue(context, run) : undefined;
  const answer = firstResult(answersOf(context, extent), (each) =>
    isAnswerForAll(file, extent, each) ? undefined : parameterIn(context, run, each),
  );
  return ownEffectsOf(context, moved)[0] ?? repeatedUse(site) ?? rows ?? batch ?? answer ?? takenAway(file, extent);
}

/** The getter empties the slot again, as for a nonce, so each caller needs a value of its own. */
function takenAway(file: ModelledFile, { site, run }: Extent): Node | undefined {
  const isAlways = (node: Node): boolean =>
    conditionsOn(node).every((test) => test === site.guard.test || runsBefore(test, site.guard.test));
  return file.writes
    .to(site.slot)
    .find(
      (write) =>
        write.fn === site.fn &&
        reopens(site.guard, write) &&
        !isOnFailure(write) &&
        runsBefore(site.guard.test, write.node) &&
        !isPartOf(run, write.node) &&
        isAlways(write.node),
    )?.node;
}

/** What a caller does only if it finds the slot full. A caller that joins the run does not do it. */
export function workOnHit(context: FixContext, extent: Extent): Node | undefined {
  const { file } = context;
  const { site, run, nodes, ending } = extent;
  const leaves =
    ending.kind === "await"
      ? ending.leaves === true || !!exitOf(extent.own.at(-1))
      : ending.kind === "return" && !ending.answer;
  const below =
    leaves && run.form === "block" ? ownNodesOf(site.fn.body).filter((node) => isAfterRun(site.guard, node)) : [];
  const onHit = [...(site.guard.skipped ? ownNodesOf(site.guard.skipped) : []), ...below];
  const after = onHit.some((node) => isOwnWork(context, node)) ? nodesAfter(extent) : [];
  const alsoDone = new Set(
    [...after, ...(extent.awaits ? [] : nodes)]
      .filter((node) => isOwnWork(context, node))
      .map((node) => meaningOf(file, [node])),
  );
  const work = onHit.find((node) => isOwnWork(context, node) && !alsoDone.has(meaningOf(file, [node])));
  return (
    work ??
    (leaves
      ? firstResult(onHit, (node) => (node.type === "ReturnStatement" ? parameterIn(context, run, node) : undefined))
      : undefined)
  );
}
