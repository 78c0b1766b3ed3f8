import { firstDefect, type Exempt } from "../../analysis/exemptions/exemption.js";
import type { EarlyWrite } from "../../analysis/hazards/early-write.js";
import { earlyWriteAt } from "../../analysis/hazards/early-writes.js";
import { raceAt, type Race } from "../../analysis/hazards/races.js";
import { isVariableUse } from "../../analysis/syntax/names.js";
import { childrenOf, contains, descendantsOf } from "../../analysis/syntax/tree.js";
import { needsOwnTurn } from "../run/callers.js";
import { detachedWork, goesOnAfterFill } from "../run/run-end.js";
import { nodesOfRun, type Run } from "../run/run.js";
import type { FixContext } from "../text/context.js";
import { allOrRefusal, isRefusal, type FixResult, type Refusal } from "../text/result.js";
import { pendingFor } from "./pending.js";
import { planFor, type Rewrite, type SharePlan } from "./plan.js";
import { shareAwait } from "./share-await.js";
import { shareChain } from "./share-chain.js";
import { shareRun } from "./share-run.js";
import { takeTurns } from "./take-turns.js";

/** Keeps the slot and has overlapping callers share one run. All racy guards of the slot are rewritten together. */
export function shareInPlace(context: FixContext, hazard: Race | EarlyWrite): FixResult {
  const { file } = context;
  const { site } = hazard;
  return context.shared(`in place ${site.slot.family}`, (): FixResult => {
    // A test such as `x === "unknown" || x === null` is several guards, and its run is rewritten once.
    const hazards = file.sites
      .of(site.slot)
      .filter((each) => each === site || each.guard.branch !== site.guard.branch)
      .flatMap((each) =>
        each === site
          ? hazard
          : (firstDefect([raceAt, earlyWriteAt], (judge): Race | EarlyWrite | Exempt | undefined =>
              judge(file, each),
            ) ?? []),
      )
      .filter((each) => each.kind !== "exempt")
      .filter(
        (each, index, all) => all.findIndex((other) => other.site.guard.branch === each.site.guard.branch) === index,
      );
    const sites = hazards.map((each) => each.site);
    const pending = pendingFor(context, site);
    if (isRefusal(pending)) return pending;
    const plans = allOrRefusal(hazards.map((each) => planFor(context, each, pending, sites)));
    if (isRefusal(plans)) return plans;
    const rewrites =
      joinedRewrites(context, plans) ?? allOrRefusal(plans.map((plan) => ownRewrite(plan, plans.length === 1)));
    if (isRefusal(rewrites)) return rewrites;
    const { drops = [], widening = [] } = plans.find((plan) => plan.widening.length > 0) ?? plans[0] ?? {};
    const edits = [
      ...widening,
      ...pending.declare(rewrites[0]?.type ?? ""),
      ...drops,
      ...rewrites.flatMap((each) => each.edits),
    ];
    const caveat = plans.find((plan) => plan.caveat)?.caveat;
    return {
      grade: caveat ? "unsafe" : "safe",
      title: "Have overlapping callers share one run.",
      caveat,
      edits,
      imports: [],
      edition: 2022,
    };
  });
}

/** Callers can join the run of another guard only if it is the same run. */
function joinedRewrites(context: FixContext, plans: readonly SharePlan[]): Rewrite[] | undefined {
  const runs = new Set(plans.map(({ run }) => meaningOf(context, run)));
  if (runs.size > 1 || plans.some(({ run }) => needsOwnTurn(context, run) || detachedWork(context, run.site)))
    return undefined;
  const rewrites = plans.flatMap((plan) => shareAwait(plan) ?? shareRun(plan) ?? []);
  return rewrites.length === plans.length && new Set(rewrites.map(({ type }) => type)).size === 1
    ? rewrites
    : undefined;
}

/** Equal for runs that do the same: one text can name different variables, and space counts within a string. */
function meaningOf({ file }: FixContext, run: Run): string {
  const parts = run.nodes.flatMap((each) => descendantsOf(each));
  return JSON.stringify(
    parts.map((node) => {
      const declared = isVariableUse(node) ? file.variables.of(node)?.identifiers[0] : undefined;
      if (declared && !contains(run, declared)) return declared.range[0];
      return childrenOf(node).length === 0
        ? file.source.text.slice(...node.range)
        : [node.type, "operator" in node && node.operator];
    }),
  );
}

function ownRewrite(plan: SharePlan, isOnlyGuard: boolean): Rewrite | Refusal {
  const { run } = plan;
  const { fills, fn } = run.site;
  const waits = nodesOfRun(run).filter(({ type }) => type === "AwaitExpression");
  const isChain = fills.every(
    ({ via, suspension }) => !suspension || (via && !waits.some((wait) => contains(wait, via))),
  );
  const chained = isChain && (isOnlyGuard || !fn.async) ? shareChain(plan) : undefined;
  // Callers of one guard cannot join the chain of another.
  if (chained && !isRefusal(chained) && isOnlyGuard) return chained;
  if (!fn.async) return chained && isRefusal(chained) ? chained : { reason: "tangled-flow", at: run.statement };
  const detached = detachedWork(plan.context, run.site);
  if (detached) return { reason: "not-awaited", at: detached };
  // Turns are taken before the guard, so the flag could not let a call from within the run through.
  if (goesOnAfterFill(run.site) && !plan.waitsForEnd) return { reason: "may-reenter", at: fills[0]?.write.node };
  const inTurns = takeTurns(plan);
  return isRefusal(inTurns) ? (chained ?? inTurns) : inTurns;
}
