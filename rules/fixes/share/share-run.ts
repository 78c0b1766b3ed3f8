import { alwaysFills } from "../../analysis/facts/always-fills.js";
import { holdsPromise } from "../../analysis/model/promises.js";
import { valueUsesOf } from "../../analysis/model/uses.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { unwrap, unwrapAwait } from "../../analysis/syntax/casts.js";
import { constantOf } from "../../analysis/syntax/constants.js";
import { exitOf, resultsOf, statementsOf } from "../../analysis/syntax/statements.js";
import { contains } from "../../analysis/syntax/tree.js";
import { parameterIn } from "../run/callers.js";
import { assignsLocal, leaksControl, lostNarrowing } from "../run/movable.js";
import { linesOf, replaceRun } from "../run/run-text.js";
import { endsFunction, isInTry, isReturning, nodesOfRun } from "../run/run.js";
import { needsNarrowing, resultType, storesTruthy, valueType } from "../run/slot-type.js";
import { insertAt, replace, type TextEdit } from "../text/edits.js";
import { enclosed, indented, inLine } from "../text/excerpt.js";
import { conditionalWrites } from "./conditional-writes.js";
import { settlingLinks, type Rewrite, type SharePlan } from "./plan.js";

/**
 * For a run that can move into a function of its own, whose promise all callers then share:
 *
 *     pendingDb ??= (async () => { … })().finally(() => { pendingDb = undefined; });
 *     await pendingDb;
 */
export function shareRun(plan: SharePlan): Rewrite | undefined {
  const { context, run, entry, own, isCurrent, waitsForEnd } = plan;
  const { layout, file } = context;
  const end = layout.semicolon;
  const canMove =
    run.site.fn.async && !leaksControl(run) && !assignsLocal(context, run) && !lostNarrowing(context, run, "closure");
  const ending = canMove ? endingOf(plan) : undefined;
  const guarded = isCurrent ? conditionalWrites(context, run, isCurrent) : [];
  const wait = waitsForEnd && ending ? waitEdits(plan, ending) : [];
  if (!ending || !guarded || !wait) return undefined;
  const annotation = file.isTypeScript && ending.type !== "Promise<void>" ? `: ${ending.type}` : "";
  const closure = [
    `(async ()${annotation} => {`,
    ...indented([...linesOf(context, run, guarded), ...ending.extra]),
    "})()",
  ];
  const promise = inLine(closure, settlingLinks(plan));
  const join = ending.join === "return" && isInTry(run) ? "return await" : ending.join;
  // The run refers to its own promise, which the compiler accepts only if that is declared beforehand.
  const lines =
    entry.isKeyed || isCurrent
      ? [
          `let ${own}${file.isTypeScript && waitsForEnd ? `: ${ending.type} | undefined` : ""} = ${entry.read}${end}`,
          ...enclosed(`${own} ??= `, promise, end),
          entry.store.join(own) + end,
          `${join} ${own}${end}`,
        ]
      : [...enclosed(`${entry.read} ??= `, promise, end), `${join} ${entry.read}${end}`];
  return {
    edits: [...wait, ...ending.edits, ...replaceRun(context, run, [...plan.prelude, ...lines])],
    type: ending.type,
  };
}

/** How a caller goes on when the shared run has ended. */
interface Ending {
  /** What stands before the promise: `await`, `return`, or an assignment. */
  join: string;
  type: string;
  /** Statements to add to the end of the run. */
  extra: string[];
  edits: TextEdit[];
}

function endingOf(plan: SharePlan): Ending | undefined {
  const { context, run } = plan;
  const { site, statement } = run;
  const returns = nodesOfRun(run).filter((node) => node.type === "ReturnStatement");
  const answers = returns.flatMap(({ argument }) => argument ?? []);
  const result = context.file.isTypeScript ? resultType(context, site) : "";
  const isVoid = resultsOf(site.fn).length === 0;
  const plain: Ending = { join: "await", type: "Promise<void>", extra: [], edits: [] };
  if (returns.length > 0) {
    if (!endsFunction(run) || !answers.every((answer) => isAnswerForAll(plan, answer))) return undefined;
    return isVoid
      ? { ...plain, join: exitOf(run.nodes.at(-1)) && run.form === "block" ? "return" : "await" }
      : result === undefined
        ? undefined
        : { ...plain, join: "return", type: result };
  }
  if (
    !needsNarrowing(context, site, isReturning(run) || run.part ? run.range[0] : run.range[1], plan.widening.length > 0)
  )
    return plain;
  if (run.form !== "block" || statement.type !== "IfStatement" || plan.isCurrent) return undefined;
  const siblings = statementsOf(statement.parent);
  const next = siblings[siblings.indexOf(statement) + 1];
  if (
    result !== undefined &&
    next?.type === "ReturnStatement" &&
    next.argument &&
    unwrap(next.argument).type === site.guard.read.type &&
    context.text(next.argument) === context.text(site.guard.read)
  ) {
    return { ...plain, join: "return", type: result, extra: [context.text(next)] };
  }
  const fills = alwaysFills(context.file, run).answer === "yes";
  // `while (!db)` narrows `db` after the block, where `if` would not. The run always fills the slot, so it loops once.
  const isSettled = site.guard.alone && !statement.alternate && storesTruthy(context, site) && fills;
  const keyword = { range: [statement.range[0], statement.range[0] + "if".length] as const };
  if (isSettled && statement.parent.type === "BlockStatement") return { ...plain, edits: [replace(keyword, "while")] };
  // `db = await pendingDb` narrows it too.
  const type = fills && !holdsPromise(context.file, site) ? valueType(context, site) : undefined;
  const target = context.text(site.guard.read);
  if (type === undefined || site.slot.key || site.guard.snapshot || !contains(site.guard.test, site.guard.read))
    return undefined;
  return {
    join: `${target} = await`,
    type: `Promise<${type}>`,
    extra: [`return ${target}${context.layout.semicolon}`],
    edits: [],
  };
}

/** Whether a result of the run is also what a caller that comes just after it would get. */
function isAnswerForAll({ context, run }: SharePlan, answer: Node): boolean {
  const { site } = run;
  const value = unwrapAwait(answer);
  const { exit } = site.guard;
  const skipped = exit?.type === "ReturnStatement" && exit.argument ? context.text(exit.argument) : undefined;
  if (parameterIn(context, run, answer) && !valueUsesOf(context.file, site).includes(value)) return false;
  if (context.text(answer) === skipped || valueUsesOf(context.file, site).includes(value)) return true;
  if (site.fills.some(({ via }) => via === value)) return true;
  // `done = true; return true;`, where a hit returns `done`.
  const isStored =
    constantOf(value) !== undefined &&
    site.fills.every(({ write }) => write.value && constantOf(write.value) === constantOf(value));
  if (isStored && skipped === context.text(site.guard.read)) return true;
  const isBeforeFill = site.fills.every(({ write }) => !contains(answer.parent?.parent ?? answer, write.node));
  return isBeforeFill && /^(null|undefined)$/.test(constantOf(value) ?? "");
}

/** Sends callers to the pending run although the slot is full. */
function waitEdits({ context, run, entry }: SharePlan, ending: Ending): TextEdit[] | undefined {
  const { guard, fn } = run.site;
  const { layout } = context;
  if (entry.isKeyed || run.form === "assignment") return undefined;
  if (
    endsFunction(run) &&
    (ending.join === "return" || resultsOf(fn).length === 0) &&
    run.statement.parent?.type === "BlockStatement" &&
    (run.form === "rest" || !guard.runsWhen)
  ) {
    return [
      layout.insertBefore(run.statement, [
        `if (${entry.read}) return ${isInTry(run) ? "await " : ""}${entry.read}${layout.semicolon}`,
      ]),
    ];
  }
  const isSimple =
    run.form === "block" &&
    guard.runsWhen &&
    !guard.skipped &&
    !/^(Conditional|Assignment|Sequence)/.test(guard.test.type);
  const operator = guard.test.type === "LogicalExpression" ? guard.test.operator : undefined;
  if (!isSimple || operator === "??") return undefined;
  const [start, end] = guard.test.range;
  return operator === "&&"
    ? [insertAt(start, "("), insertAt(end, `) || ${entry.read}`)]
    : [insertAt(end, ` || ${entry.read}`)];
}
