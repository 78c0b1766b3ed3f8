import { firstDefect, type Exempt } from "../../analysis/exemptions/exemption.js";
import { runsBeforeDeclaration } from "../../analysis/facts/early-call.js";
import type { FileAnalysis } from "../../analysis/file.js";
import type { EarlyWrite } from "../../analysis/hazards/early-write.js";
import { earlyWriteAt } from "../../analysis/hazards/early-writes.js";
import { raceAt, type Race } from "../../analysis/hazards/races.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { meaningOf } from "../run/meaning.js";
import type { FixContext } from "../text/context.js";
import { CAVEATS, doubtAt, graded } from "../text/grade.js";
import { allOrRefusal, isRefusal, type FixResult } from "../text/result.js";
import { trackerHomeOf } from "./home.js";
import { inlinePrinter } from "./inline-printer.js";
import { planSharing, type SharePlan } from "./plan.js";
import { editsOfPlan } from "./printer.js";
import { givesValue } from "./results.js";
import { runtimePrinter } from "./runtime-printer.js";

/** Keeps the slot and has overlapping callers share one run. All racy guards of the slot are rewritten together. */
export function shareRun(context: FixContext, hazard: Race | EarlyWrite): FixResult {
  const { file, layout, options } = context;
  const { site } = hazard;
  return context.shared(`share ${site.slot.family}`, (): FixResult => {
    const hazards = racesOfSlot(file, hazard);
    const group = hazards.map((each) => each.site);
    const plans = allOrRefusal(hazards.map((each) => planSharing(context, each, group)));
    if (isRefusal(plans)) return plans;
    const different = differentRun(context, plans);
    // Callers can join another guard's run only if they use no result, or every run gives the slot's value.
    const canMix =
      plans.every(({ extent }) => /^(await|start)$/.test(extent.ending.kind)) ||
      plans.every(({ extent }) => givesValue(context, extent));
    if (different && !canMix) return { reason: "tangled-flow", at: different };
    const home = trackerHomeOf(context, site);
    if (isRefusal(home)) return home;
    const early = runsBeforeDeclaration(file, { site, declaration: home.statement });
    if (early.answer === "yes") return { reason: "used-before-declared", at: early.at };
    const printer = (options.runtime?.hasSingleFlight ? runtimePrinter : inlinePrinter)(context, plans, site, home);
    if (isRefusal(printer)) return printer;

    const forgets = new Map(plans.flatMap((plan) => plan.forgets).map((forget) => [forget.write.node, forget]));
    const edits = [
      printer.declaration,
      ...[...forgets.values()].map(({ add, target }) => add(printer.forget(target) + layout.semicolon)),
      ...plans.flatMap((plan) => editsOfPlan(context, plan, printer)),
    ];
    const doubts = [...plans.flatMap((plan) => plan.doubts), doubtAt(different, CAVEATS.otherRun), ...printer.doubts];
    const { title, imports, edition } = printer;
    return {
      ...graded(file.source, doubts),
      title,
      imports,
      edition,
      edits: [...new Map(edits.map((edit) => [JSON.stringify(edit), edit])).values()],
    };
  });
}

/** A test such as `x === "unknown" || x === null` is several guards, and its run is rewritten once. */
function racesOfSlot(file: FileAnalysis, hazard: Race | EarlyWrite): (Race | EarlyWrite)[] {
  const byBranch = new Map([[hazard.site.guard.branch, hazard]]);
  for (const site of file.sites.of(hazard.site.slot)) {
    if (byBranch.has(site.guard.branch)) continue;
    const race = firstDefect([raceAt, earlyWriteAt], (judge): Race | EarlyWrite | Exempt | undefined =>
      judge(file, site),
    );
    if (race && race.kind !== "exempt") byBranch.set(site.guard.branch, race);
  }
  return [...byBranch.values()];
}

/** A guard whose run is not the same as that of the first. */
function differentRun(context: FixContext, plans: readonly SharePlan[]): Node | undefined {
  const meanings = plans.map(({ extent: { nodes, ending } }) => {
    const answer = ending.kind === "return" ? ending.answer : undefined;
    return ending.kind + meaningOf(context.file, answer ? [...nodes, answer] : nodes);
  });
  return plans[meanings.findIndex((meaning) => meaning !== meanings[0])]?.extent.site.guard.test;
}
