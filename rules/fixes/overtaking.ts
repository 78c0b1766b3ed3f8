import { ancestorsOf, contains, isCall, methodCall, unwrap, type Node } from "../analysis/ast.js";
import { constantOf } from "../analysis/constants.js";
import { isInRun } from "../analysis/guards.js";
import { mayReach } from "../analysis/reentry.js";
import { resetsOf } from "../analysis/resets.js";
import { isSetter } from "../analysis/singles.js";
import type { Site } from "../analysis/sites.js";
import { conditionsOn, handlerAround } from "../analysis/statements.js";
import { isAssigned, usesOf } from "../analysis/uses.js";
import { isInitial, type Write } from "../analysis/writes.js";
import type { FixContext } from "./context.js";
import { insertAt, type TextEdit } from "./edits.js";
import { excerpt } from "./excerpt.js";
import { entryOf, isPureKey, type Pending } from "./pending.js";
import type { Refusal } from "./result.js";
import { endsFunction, replaceStatement, type Run } from "./run.js";

// A reset can come while a run is under way. It drops that run, which must then leave the slot alone.

/** The resets and setters that can take effect while the run is under way. */
export function overtakingWrites(context: FixContext, site: Site, isFilledEarly: boolean): Write[] {
  const { file } = context;
  const usedByRun = new Set(site.fills.map(({ write: { node } }) => isCall(node) && file.functions.targetOf(node)));
  const setters = file.writes
    .to(site.slot)
    .filter((write) => !isInitial(write) && !site.slot.key && isSetter(file, write) && !usedByRun.has(write.fn));
  const own = new Set(site.moments.map(({ step }) => step.node));
  return [...resetsOf(file, site), ...setters].filter((write) => {
    const { node, fn } = write;
    if (
      !fn ||
      own.has(node) ||
      (fn === site.fn && !isInRun(site.guard, node) && node.range[0] > site.guard.test.range[0])
    )
      return false;
    // A listener of the thing that the run makes.
    if (ancestorsOf(fn).some((outer) => own.has(outer))) return false;
    const tests = conditionsOn(node, fn);
    const isOnlyIfFull = file.guards
      .in(fn)
      .some(
        (guard) =>
          guard.slot.family === site.slot.family && guard.alone && tests.includes(guard.test) && !isInRun(guard, node),
      );
    const isAskedFirst = tests.some(
      (test) => usesOf(file, site.slot, fn).includes(unwrap(test)) && contains(test.parent ?? test, node),
    );
    return isFilledEarly || !(isOnlyIfFull || isAskedFirst);
  });
}

/** Has each reset drop the pending run as well. */
export function dropEdits(
  context: FixContext,
  run: Run,
  resets: readonly Write[],
  pending: Pending,
): TextEdit[] | Refusal {
  const { layout, file } = context;
  const { site } = run;
  const edits: TextEdit[] = [];
  const work = site.moments
    .filter(({ step }) => !handlerAround(step.node))
    .map(({ step }) => step.node)
    .filter(isCall);
  for (const { node, fn, slot } of resets) {
    const statement = ancestorsOf(node).find(
      (each) => each.type !== "AssignmentExpression" && each.type !== "ChainExpression",
    );
    const key = slot.family === site.slot.family && methodCall(node)?.method !== "clear" ? slot.key : undefined;
    const isArrowBody = statement?.type === "ArrowFunctionExpression" && !statement.returnType;
    if (!statement || (statement.type !== "ExpressionStatement" && !isArrowBody) || (key && !isPureKey(key)))
      return { reason: "reset-during-run", at: node };
    if (fn && fn !== site.fn && mayReach(file, work, site, fn)) return { reason: "reset-during-run", at: node };
    const place = pending.at(node);
    const drop =
      (site.slot.key && !key ? `${place}.clear()` : entryOf(place, key && context.text(key)).clear) + layout.semicolon;
    if (statement.type === "ArrowFunctionExpression") {
      const result = excerpt(context, statement.body.range).join(" ");
      edits.push(
        replaceStatement(context, statement.body, [
          drop,
          `return ${node.type === "AssignmentExpression" ? `(${result})` : result}${layout.semicolon}`,
        ]),
      );
    } else {
      edits.push(addAfter(context, statement, drop));
    }
  }
  return edits;
}

/** Adds a statement after another, with braces if that one stood alone in a branch. */
export function addAfter(context: FixContext, statement: Node, ...lines: string[]): TextEdit {
  const isListed = statement.parent?.type === "BlockStatement" || statement.parent?.type === "SwitchCase";
  return isListed
    ? context.layout.insertAfter(statement, lines)
    : replaceStatement(context, statement, [...excerpt(context, statement.range), ...lines]);
}

/** The writes of the slot that a run makes after it has suspended. */
export function lateWrites(context: FixContext, site: Site): Write[] {
  const late = site.moments.filter(({ suspension }) => suspension);
  const writes = late
    .flatMap(({ step }) => context.file.writes.at(step.node))
    .filter(({ slot }) => slot.family === site.slot.family);
  // A call of a setter stands for the write inside it.
  const viaSetter = writes.some(({ node, action }) => isCall(node) && action === "assign" && !site.slot.inMap);
  return [...new Set(writes)].filter((write) => !viaSetter || !isSetter(context.file, write));
}

/** Makes late writes conditional where each stores a finished value and nothing reads it back. */
export function conditionalWrites(context: FixContext, run: Run, isCurrent: string): TextEdit[] | undefined {
  const { site } = run;
  const writes = lateWrites(context, site);
  const isReady = ({ value, node }: Write): boolean =>
    contains(run, node) &&
    node.parent?.type === "ExpressionStatement" &&
    (!value || unwrap(value).type === "Identifier" || constantOf(value) !== undefined) &&
    !("operator" in node && node.operator !== "=" && node.operator !== "delete");
  const isBeforeSuspension = site.fills.some((fill) => !fill.suspension && writes.includes(fill.write));
  const first = Math.min(...writes.map(({ node }) => node.range[1]));
  const isReadBack = usesOf(context.file, site.slot, site.fn).some(
    (use) =>
      use.range[0] >= first &&
      !isAssigned(use) &&
      (contains(run, use) || !endsFunction(run)) &&
      !(site.guard.skipped && contains(site.guard.skipped, use)),
  );
  if (!writes.every(isReady) || isBeforeSuspension || (isReadBack && site.fills.some(({ suspension }) => suspension)))
    return undefined;
  return writes.map(({ node }) => {
    const statement = node.parent ?? node;
    const isAlone = statement.parent?.type === "IfStatement";
    return isAlone
      ? replaceStatement(context, statement, [`if (${isCurrent}) ${context.text(statement)}`])
      : insertAt(statement.range[0], `if (${isCurrent}) `);
  });
}
