import { contains, descendantsOf, lastName, methodCall, ownNodesOf, type Node } from "../analysis/ast.js";
import { earlyWriteAt, type EarlyWrite } from "../analysis/early.js";
import { reopens } from "../analysis/guards.js";
import { returnsSlot } from "../analysis/intent.js";
import { raceAt, type Race } from "../analysis/races.js";
import { getterOf, mayReach } from "../analysis/reentry.js";
import type { Site } from "../analysis/sites.js";
import { handlerAround } from "../analysis/statements.js";
import { isAssigned, usesOf } from "../analysis/uses.js";
import { isFlag } from "../analysis/values.js";
import { readsOf } from "../analysis/variables.js";
import { meansForce } from "../analysis/vocabulary.js";
import { HIDDEN_FLAG } from "../analysis/writes.js";
import type { FixContext } from "./context.js";
import type { TextEdit } from "./edits.js";
import { localName } from "./names.js";
import { dropEdits, overtakingWrites } from "./overtaking.js";
import { entryOf, isPureKey, pendingFor, pendingName, type Pending } from "./pending.js";
import { isRefusal, type FixResult, type Refusal } from "./result.js";
import { nodesIn, runOf, type Run } from "./run.js";
import { shareAwait } from "./share-await.js";
import { shareChain } from "./share-chain.js";
import { shareRun } from "./share-run.js";
import { parameterIn, type Plan, type Rewrite } from "./sharing-plan.js";
import { emptyValueOf } from "./slot-type.js";
import { takeTurns } from "./take-turns.js";

export const CAVEATS = {
  waits:
    "Callers now wait for the whole set-up and a failed one is retried; a set-up that calls back in would wait for itself.",
  forced: "A forced call now waits for a run under way.",
  dropped: "A run that a reset overtakes no longer stores its result.",
};

/** Keeps the slot and has overlapping callers share one run. All racy guards of the slot are rewritten together. */
export function shareInPlace(context: FixContext, hazard: Race | EarlyWrite): FixResult {
  return context.shared(`in place ${hazard.site.slot.family}`, () => shareAll(context, hazardsOfSlot(context, hazard)));
}

function hazardsOfSlot({ file }: FixContext, hazard: Race | EarlyWrite): (Race | EarlyWrite)[] {
  const sites = file.sitesOf(hazard.site.slot);
  return sites.flatMap((site) =>
    site === hazard.site ? hazard : (raceAt(file, site) ?? earlyWriteAt(file, site) ?? []),
  );
}

function shareAll(context: FixContext, hazards: readonly (Race | EarlyWrite)[]): FixResult {
  const [first] = hazards;
  const pending = first && pendingFor(context, first.site);
  if (!first || !pending) return { reason: "no-place", at: first?.site.guard.read };
  const prepared: Prepared[] = [];
  for (const hazard of hazards) {
    const each = prepare(
      context,
      hazard,
      pending,
      hazards.map(({ site }) => site),
    );
    if (isRefusal(each)) return each;
    prepared.push(each);
  }
  // Callers can join another guard's run only if it is the same run. Otherwise they take turns.
  const isSameRun =
    new Set(prepared.map(({ plan }) => context.file.source.text.slice(...plan.run.range).replace(/\s+/g, ""))).size ===
    1;
  const shared = isSameRun ? prepared.flatMap(({ plan }) => shareAwait(plan) ?? shareRun(plan) ?? []) : [];
  const agree = shared.length === prepared.length && new Set(shared.map(({ type }) => type)).size === 1;
  const rewrites: Rewrite[] = agree ? shared : [];
  for (const { plan } of agree ? [] : prepared) {
    const isChain = plan.run.site.fills.every(
      ({ via, suspension }) => !suspension || (via && !isAwaitedIn(plan.run, via)),
    );
    const chained = isChain && prepared.length === 1 ? shareChain(plan) : undefined;
    const rewrite =
      plan.run.site.fn.async && (!chained || isRefusal(chained))
        ? takeTurns(plan)
        : (chained ?? { reason: "tangled-flow" });
    if (isRefusal(rewrite)) return chained && isRefusal(chained) ? chained : rewrite;
    rewrites.push(rewrite);
  }
  const caveat = prepared.find((each) => each.caveat)?.caveat;
  const edits = [
    ...pending.declare(rewrites[0]?.type ?? ""),
    ...(prepared[0]?.edits ?? []),
    ...rewrites.flatMap((each) => each.edits),
  ];
  return {
    grade: caveat ? "unsafe" : "safe",
    title: "Have overlapping callers share one run.",
    caveat,
    edits,
    imports: [],
  };
}

function isAwaitedIn(run: Run, node: Node): boolean {
  return nodesIn(run).some((each) => each.type === "AwaitExpression" && contains(each, node));
}

interface Prepared {
  plan: Plan;
  /** Edits away from the run: to resets and to the slot's type. */
  edits: TextEdit[];
  caveat: string | undefined;
}

function prepare(
  context: FixContext,
  hazard: Race | EarlyWrite,
  pending: Pending,
  sites: readonly Site[],
): Prepared | Refusal {
  const { file } = context;
  const { site } = hazard;
  const { guard, slot, fn } = site;
  const run = runOf(context, site);
  if (!run || guard.awaited || fn.generator || hazard.kind === "leaking-retest" || hoistsOut(context, run))
    return { reason: "tangled-flow", at: guard.branch };
  // A run that is shared already and still reported is not helped by a second layer.
  const wish = pendingName(slot);
  if (
    nodesIn(run).some((node) =>
      file.writes.at(node).some((write) => write.slot.name.replace(/^[#_]+/, "").startsWith(wish)),
    )
  ) {
    return { reason: "needs-judgement" };
  }
  if (slot.key && !isStableKey(context, site, slot.key)) return { reason: "no-place", at: slot.key };
  const condition = parameterIn(context, run, guard.test);
  if (condition && !meansForce(lastName(condition.parent?.type === "MemberExpression" ? condition.parent : condition)))
    return { reason: "depends-on-caller", at: condition };
  const way = sites.map((other) => mayReach(file, run.nodes, site, getterOf(file, other))).find((path) => path);
  if (way) return { reason: "may-reenter", at: way.at(-1) };

  const isEarly = "work" in hazard;
  const waitsForEnd = isEarly || goesOnAfterFill(site);
  const resets = overtakingWrites(context, site, isEarly);
  const drops = dropEdits(context, run, resets, pending);
  if (isRefusal(drops)) return drops;
  const rollback = waitsForEnd && !rollsBack(context, site) ? rollbackOf(context, site) : { edits: [] };
  if (!rollback) return { reason: "cannot-be-emptied", at: guard.read };
  const key = slot.key && (slot.key.type === "Identifier" ? slot.key.name : localName(context, fn, "key", "runKey"));
  const prelude =
    slot.key && slot.key.type !== "Identifier"
      ? [`const ${key ?? ""} = ${context.text(slot.key)}${context.layout.semicolon}`]
      : [];
  const entry = entryOf(pending.at(guard.read), key);
  const own = localName(context, fn, "run", "thisRun");
  const isCurrent = resets.length > 0 ? `${entry.read} === ${own}` : undefined;
  const isEnsured =
    isCurrent &&
    !isFlag(site) &&
    !returnsSlot(file, site) &&
    !usesOf(file, slot, fn).some((use) => use.range[0] > run.range[1] && !isAssigned(use));
  const caveat = waitsForEnd ? CAVEATS.waits : condition ? CAVEATS.forced : isEnsured ? CAVEATS.dropped : undefined;
  return {
    plan: { context, run, entry, prelude, own, isCurrent, waitsForEnd, rollback: rollback.statement },
    edits: [...drops, ...rollback.edits],
    caveat,
  };
}

/** Whether the run awaits more after it has filled the slot. */
export function goesOnAfterFill({ moments }: Site): boolean {
  return moments.some(
    ({ step, filled, via }) => filled && !via && step.kind === "suspend" && !handlerAround(step.node),
  );
}

/** A function declared in the run and called before it would no longer be in scope. */
function hoistsOut({ file }: FixContext, run: Run): boolean {
  const declared = run.nodes.filter(({ type }) => /^(Function|Class|Variable)Declaration$/.test(type));
  const variables = declared.flatMap((node) => file.source.getDeclaredVariables(node));
  return run.form === "rest" && variables.some((variable) => readsOf(variable).some((read) => !contains(run, read)));
}

/** The key is written again before and after the run, and has to mean the same there. */
function isStableKey({ file }: FixContext, { fn, guard }: Site, key: Node): boolean {
  const parts = descendantsOf(key).flatMap((node) => file.variables.of(node) ?? []);
  const isReassigned = parts.some(({ references }) =>
    references.some(
      (each) => each.isWrite() && each.identifier.range[0] > key.range[0] && contains(fn, each.identifier),
    ),
  );
  const isOverwritten = ownNodesOf(key).some((node) => {
    const slot = node.type === "MemberExpression" ? file.slots.of(node) : undefined;
    return slot && file.writes.to(slot).some((write) => contains(guard, write.node));
  });
  return isPureKey(key) && contains(fn, key) && !isReassigned && !isOverwritten;
}

function rollsBack({ file }: FixContext, site: Site): boolean {
  return file.writes
    .to(site.slot)
    .some((write) => write.fn === site.fn && reopens(site.guard, write) && !!handlerAround(write.node));
}

export interface Emptied {
  statement?: string;
  edits: TextEdit[];
}

/** The code that empties a site's slot again, spelled like the write that fills it. */
export function rollbackOf(
  context: FixContext,
  site: Site,
  write = site.fills.find(({ inHelper }) => !inHelper)?.write,
): Emptied | undefined {
  const { slot, guard } = site;
  const call = write && methodCall(write.node);
  if (slot.name === HIDDEN_FLAG) return undefined;
  if (slot.inMap)
    return (
      call?.args[0] && { statement: `${context.text(call.receiver)}.delete(${context.text(call.args[0])})`, edits: [] }
    );
  const target = context.text(
    write?.node.type === "AssignmentExpression" && write.action === "assign" ? write.node.left : guard.read,
  );
  if (slot.key) return { statement: `delete ${target}`, edits: [] };
  const empty = guard.asks === "present" ? undefined : emptyValueOf(context, site);
  return empty && { statement: `${target} = ${empty.value}`, edits: empty.edits };
}
