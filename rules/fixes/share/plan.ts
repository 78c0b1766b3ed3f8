import type { EarlyWrite } from "../../analysis/hazards/early-write.js";
import type { Race } from "../../analysis/hazards/races.js";
import { getterOf, mayReach } from "../../analysis/model/call-paths.js";
import { reopens } from "../../analysis/model/guards.js";
import { reachOf } from "../../analysis/model/reach.js";
import type { Site } from "../../analysis/model/sites.js";
import { isFlag } from "../../analysis/model/values.js";
import { isCall, type Node } from "../../analysis/syntax/ast.js";
import { isOnFailure } from "../../analysis/syntax/callbacks.js";
import { unwrap } from "../../analysis/syntax/casts.js";
import { lastName } from "../../analysis/syntax/names.js";
import { handlerAround } from "../../analysis/syntax/statements.js";
import { contains } from "../../analysis/syntax/tree.js";
import { ownerOf, readsOf } from "../../analysis/syntax/variables.js";
import { meansForce } from "../../analysis/syntax/vocabulary.js";
import { argumentInValue, lostEffectOf, parameterIn } from "../run/callers.js";
import { isStableKey } from "../run/keys.js";
import { awaitedListenerAfterFill } from "../run/listener-calls.js";
import { rollbackOf } from "../run/rollback.js";
import { goesOnAfterFill, repeatedUse } from "../run/run-end.js";
import { isReturning, nodesOfRun, runOf, type Run } from "../run/run.js";
import type { FixContext } from "../text/context.js";
import type { TextEdit } from "../text/edits.js";
import { rethrowing } from "../text/excerpt.js";
import { localName } from "../text/names.js";
import { CAVEATS } from "../text/reasons.js";
import { isRefusal, type Refusal } from "../text/result.js";
import { dropEdits, needsStoredResult, overtakingWrites } from "./overtaking.js";
import { entryOf, pendingName, type Entry, type Pending } from "./pending.js";

/** What the in-place rewrites of one site have in common. */
export interface SharePlan {
  context: FixContext;
  run: Run;
  pending: Pending;
  entry: Entry;
  /** Statements that must come before `entry` is used: a key that could change during the run is read once. */
  prelude: string[];
  /** The name of a local that holds this run's promise. */
  own: string;
  /** Set where a reset can overtake the run: the test that it has not. */
  isCurrent: string | undefined;
  /** Whether the slot is filled before the run ends, so that callers must wait although it is full. */
  waitsForEnd: boolean;
  /** The code that empties the slot after a failure. */
  rollback: string | undefined;
  /** Edits to the slot's resets. */
  drops: TextEdit[];
  /** Edits that add `undefined` to the slot's type. */
  widening: TextEdit[];
  caveat: string | undefined;
}

export interface Rewrite {
  edits: TextEdit[];
  /** The type of the pending promise. */
  type: string;
}

/** A statement that only the current run may perform. */
export function ifCurrent({ isCurrent, context }: SharePlan, expression: string): string {
  return `${isCurrent ? `if (${isCurrent}) ` : ""}${expression}${context.layout.semicolon}`;
}

/** The links that tidy up after a run's promise. */
export function settlingLinks(plan: SharePlan): string[][] {
  const { context, run, rollback, entry } = plan;
  const undo =
    rollback === undefined
      ? []
      : [rethrowing(context, localName(context, run.site.fn, "error", "failure"), ifCurrent(plan, rollback))];
  return [...undo, [".finally(() => {", `\t${ifCurrent(plan, entry.clear)}`, "})"]];
}

/** `sites` are all those that will use `pending`. */
export function planFor(
  context: FixContext,
  hazard: Race | EarlyWrite,
  pending: Pending,
  sites: readonly Site[],
): SharePlan | Refusal {
  const { site } = hazard;
  const { guard, fn } = site;
  const run = runOf(context, site);
  if (guard.awaited) return { reason: "async-store", at: guard.awaited };
  if (!run || (fn.generator && !staysInGenerator(run))) return { reason: "tangled-flow", at: guard.branch };
  const obstacle = obstacleTo(context, run, sites);
  if (obstacle) return obstacle;
  const place = pending.at(guard.read);
  if (!place) return { reason: "no-place", at: guard.read };
  const isEarly = "work" in hazard;
  // A flag raised in the middle of a run is there to let the rest of it call back in, so it keeps that meaning.
  const isRaisedOnPurpose = isFlag(site) && guard.asks === "truthy" && !site.fills.some(({ via }) => via);
  const waitsForEnd = isEarly || (goesOnAfterFill(site) && !isRaisedOnPurpose);
  const resets = overtakingWrites(context, site, isEarly);
  // The write behind a second test is not among those that can be made conditional.
  if (resets[0] && site.fills.length === 0) return { reason: "reset-during-run", at: resets[0].write.node };
  const drops = dropEdits(context, run, resets, pending);
  if (isRefusal(drops)) return drops;
  // A run that renews a value must not lose the old one by failing before it has a new one.
  const mayKeepOld = !isEarly && !guard.alone;
  const needsRollback = waitsForEnd && !mayKeepOld && !rollsBack(context, site);
  const rollback = needsRollback ? rollbackOf(context, site) : undefined;
  if (needsRollback && !rollback) return { reason: "cannot-be-emptied", at: guard.read };

  const { key, prelude } = keyOf(context, site);
  const entry = entryOf(place, key);
  const own = localName(context, fn, "run", "thisRun");
  const isForced = parameterIn(context, run, guard.test) !== undefined;
  const mayLoseResult = resets.length > 0 && needsStoredResult(context, run, resets);
  const caveats = [
    waitsForEnd && CAVEATS.waits,
    isForced && CAVEATS.forced,
    mayLoseResult && CAVEATS.dropped,
    awaitsRecovery(context, run) && CAVEATS.recovers,
  ];
  return {
    context,
    run,
    pending,
    entry,
    prelude,
    own,
    waitsForEnd,
    drops,
    isCurrent: resets.length > 0 ? `${entry.read} === ${own}` : undefined,
    rollback: rollback?.code,
    widening: rollback?.edits ?? [],
    caveat: caveats.find((each) => each !== false) ?? pending.caveat,
  };
}

/** Whether a generator's run ends before the generator hands anything to its caller. */
function staysInGenerator(run: Run): boolean {
  const handsOut = ({ type }: Node): boolean => type === "YieldExpression" || type === "ReturnStatement";
  return run.site.fn.async && run.form !== "rest" && !isReturning(run) && !nodesOfRun(run).some(handsOut);
}

function obstacleTo(context: FixContext, run: Run, sites: readonly Site[]): Refusal | undefined {
  const { file } = context;
  const { site } = run;
  const { slot, guard } = site;
  if (hoistsOut(context, run) || site.fills.some(({ write }) => write.slot.family !== slot.family))
    return { reason: "tangled-flow", at: guard.branch };
  // A run that is shared already and still reported is not helped by a second layer.
  const written = nodesOfRun(run).flatMap((node) => file.writes.at(node));
  if (written.some((write) => write.slot.name.replace(/^[#_]+|\d+$/g, "") === pendingName(slot)))
    return { reason: "needs-judgement" };
  if (slot.key && !isStableKey(context, site.fn, slot.key)) return { reason: "no-place", at: slot.key };
  const condition = parameterIn(context, run, guard.test);
  const option = condition?.parent?.type === "MemberExpression" ? condition.parent : condition;
  const personal = option && !meansForce(lastName(option)) ? option : (lostEffectOf(context, run) ?? repeatedUse(site));
  if (personal) return { reason: "depends-on-caller", at: personal };
  // The turns of one batch always overlap, so today each gets a value made from its own arguments.
  const argument = reachOf(file, site) === "one-batch" && !slot.key ? argumentInValue(context, run) : undefined;
  if (argument) return { reason: "depends-on-caller", at: argument };
  const way = sites.map((other) => mayReach(file, run.nodes, site, getterOf(file, other))).find((path) => path);
  const back = way?.at(-1) ?? awaitedListenerAfterFill(file, site);
  return back && { reason: "may-reenter", at: back };
}

/** An error handler that waits for code out of sight may be retrying through the getter. */
function awaitsRecovery({ file }: FixContext, run: Run): boolean {
  return nodesOfRun(run).some((node) => {
    const call =
      node.type === "AwaitExpression" && handlerAround(node)?.type === "CatchClause"
        ? unwrap(node.argument)
        : undefined;
    return (
      isCall(call) &&
      /^(on|handle|retry|recover|reconnect)/i.test(lastName(call.callee) ?? "") &&
      !file.functions.targetOf(call)
    );
  });
}

function keyOf(context: FixContext, { slot: { key }, fn }: Site): { key?: string; prelude: string[] } {
  const { variables } = context.file;
  const variable = key && variables.of(key);
  if (!key) return { prelude: [] };
  if (variable && (ownerOf(variable) === fn || variables.constantValueOf(variable)))
    return { key: variable.name, prelude: [] };
  const name = localName(context, fn, "key", "runKey");
  return { key: name, prelude: [`const ${name} = ${context.text(key)}${context.layout.semicolon}`] };
}

/** A function declared in the run and called before it would no longer be in scope. */
function hoistsOut({ file }: FixContext, run: Run): boolean {
  const declared = run.nodes.filter(({ type }) => /^(Function|Class|Variable)Declaration$/.test(type));
  const variables = declared.flatMap((node) => file.source.scopes.getDeclaredVariables(node));
  return run.form === "rest" && variables.some((variable) => readsOf(variable).some((read) => !contains(run, read)));
}

function rollsBack({ file }: FixContext, site: Site): boolean {
  return file.writes
    .to(site.slot)
    .some(
      (write) =>
        contains(site.fn, write.node) &&
        reopens(site.guard, write) &&
        (write.fn === site.fn ? !!handlerAround(write.node) : isOnFailure(write)),
    );
}
