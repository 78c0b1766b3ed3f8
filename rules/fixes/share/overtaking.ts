import type { FileAnalysis } from "../../analysis/file.js";
import { mayReach } from "../../analysis/model/call-paths.js";
import { isInitial, type Write } from "../../analysis/model/direct-writes.js";
import { isInRun } from "../../analysis/model/guards.js";
import { isSetter, returnsSlot } from "../../analysis/model/purpose.js";
import { resetsOf } from "../../analysis/model/resets.js";
import type { Site } from "../../analysis/model/sites.js";
import type { Slot } from "../../analysis/model/slots.js";
import { isAssigned, usesOf } from "../../analysis/model/uses.js";
import { isFlag } from "../../analysis/model/values.js";
import { isCall, type FunctionNode, type Node } from "../../analysis/syntax/ast.js";
import { consumerOf, unwrap } from "../../analysis/syntax/casts.js";
import { nearestName } from "../../analysis/syntax/functions.js";
import { lastName, methodCall } from "../../analysis/syntax/names.js";
import { conditionsOn, handlerAround, listedStatementOf } from "../../analysis/syntax/statements.js";
import { ancestorsOf, contains } from "../../analysis/syntax/tree.js";
import { meansTeardown } from "../../analysis/syntax/vocabulary.js";
import { isPureKey } from "../run/keys.js";
import { mayTriggerReset } from "../run/listener-calls.js";
import type { Run } from "../run/run.js";
import type { FixContext } from "../text/context.js";
import type { TextEdit } from "../text/edits.js";
import { enclosed, excerpt } from "../text/excerpt.js";
import { allOrRefusal, type Refusal } from "../text/result.js";
import { addAfter, replaceStatement } from "../text/statement-edits.js";
import { entryOf, type Pending } from "./pending.js";

// A reset can come while a run is under way. It drops that run, which must then leave the slot alone.

export interface Overtaking {
  write: Write;
  /** The `if` that lets the reset happen only when the slot is full. A run under way has to be dropped regardless. */
  onlyIfFull: Node | undefined;
}

/** The resets and setters that can come while the run is under way. */
export function overtakingWrites({ file }: FixContext, site: Site, isFilledEarly: boolean): Overtaking[] {
  const { slot } = site;
  const usedByRun = new Set(site.fills.map(({ write: { node } }) => isCall(node) && file.functions.targetOf(node)));
  const others = (slot.key ? [] : file.writes.to(slot)).filter(
    (write) => !isInitial(write) && !usedByRun.has(write.fn) && write.fn !== site.fn,
  );
  const setting = new Set(others.filter((write) => isSetter(file, write)).map(({ fn }) => fn));
  const setters = others.filter(({ fn }) => setting.has(fn));
  const own = new Set(site.moments.map(({ step }) => step.node));
  return [...new Set([...resetsOf(file, site), ...setters])].flatMap((write) => {
    const { node, fn } = write;
    // The listeners that the run puts on what it makes are its own.
    if (!fn || ancestorsOf(fn).some((outer) => own.has(outer))) return [];
    const tests = conditionsOn(node, fn);
    const asking = file.guards
      .in(fn)
      .find(
        (each) => each.slot.family === slot.family && each.alone && tests.includes(each.test) && !isInRun(each, node),
      );
    const test =
      asking?.test ??
      tests.find((each) => usesOf(file, slot, fn).includes(unwrap(each)) && contains(each.parent ?? each, node));
    // A `close()` that finds nothing to close leaves the run alone, and the next one closes its result.
    if (test && !isFilledEarly && closesValue(file, slot, fn)) return [];
    return { write, onlyIfFull: test && !isFilledEarly ? listedStatementOf(test) : undefined };
  });
}

function closesValue(file: FileAnalysis, slot: Slot, fn: FunctionNode): boolean {
  const names = usesOf(file, slot, fn)
    .map(consumerOf)
    .filter(({ type }) => type === "MemberExpression")
    .map(lastName);
  return [nearestName(fn), ...names].some(meansTeardown);
}

/** Whether someone relies on an overtaken run having stored its result: its callers, or the next `close()`. */
export function needsStoredResult({ file }: FixContext, run: Run, resets: readonly Overtaking[]): boolean {
  const { site } = run;
  const readsIn = (fn: Node | undefined): Node[] =>
    fn ? usesOf(file, site.slot, fn).filter((use) => !isAssigned(use)) : [];
  const usesOwn = returnsSlot(file, site) || readsIn(site.fn).some((use) => use.range[0] > run.range[1]);
  const takesValue = ({ write: { fn, node } }: Overtaking): boolean =>
    meansTeardown(nearestName(fn)) ||
    (fn !== site.fn &&
      readsIn(fn).some((use) => !contains(node, use) && !conditionsOn(node).some((test) => contains(test, use))));
  return (
    isFlag(site) ||
    !usesOwn ||
    site.fills.some(({ inHelper }) => inHelper) ||
    resets.some(takesValue) ||
    mayTriggerReset(file, run)
  );
}

/** Has each reset drop the pending run as well. */
export function dropEdits(
  context: FixContext,
  { site }: Run,
  resets: readonly Overtaking[],
  pending: Pending,
): TextEdit[] | Refusal {
  const { layout, file } = context;
  const work = site.moments.map(({ step }) => step.node).filter((node) => isCall(node) && !handlerAround(node));
  return allOrRefusal(
    resets.map(({ write: { node, fn, slot }, onlyIfFull }): TextEdit | Refusal => {
      const refusal: Refusal = { reason: "reset-during-run", at: node };
      const statement = ancestorsOf(node).find(
        ({ type }) => type !== "AssignmentExpression" && type !== "ChainExpression",
      );
      const key = slot.family === site.slot.family && methodCall(node)?.method !== "clear" ? slot.key : undefined;
      if (key && (!isPureKey(key) || sweepsTable(context, node, slot))) return refusal;
      if (fn !== site.fn && mayReach(file, work, site, fn)) return refusal;
      const place = pending.at(node, onlyIfFull);
      if (!place) return refusal;
      const drop =
        (site.slot.key && !key ? `${place}.clear()` : entryOf(place, key && context.text(key)).clear) +
        layout.semicolon;
      if (onlyIfFull) return layout.insertBefore(onlyIfFull, [drop]);
      if (statement?.type === "ExpressionStatement") return addAfter(context, statement, drop);
      if (statement?.type !== "ArrowFunctionExpression" || statement.returnType) return refusal;
      const [open, close] = node.type === "AssignmentExpression" ? ["(", ")"] : ["", ""];
      return replaceStatement(context, statement.body, [
        drop,
        ...enclosed(`return ${open}`, excerpt(context, statement.body.range), close + layout.semicolon),
      ]);
    }),
  );
}

/** A loop over the table's own keys does not meet the keys whose runs are under way. */
function sweepsTable(context: FixContext, reset: Node, { name }: Slot): boolean {
  return ancestorsOf(reset).some((outer) => {
    const source =
      outer.type === "ForOfStatement" || outer.type === "ForInStatement"
        ? outer.right
        : methodCall(outer)?.method === "forEach"
          ? methodCall(outer)?.receiver
          : undefined;
    return (
      source &&
      context
        .text(source)
        .split(/[^\w$#]+/)
        .includes(name)
    );
  });
}

/** The writes of the slot that a run makes after it has suspended. */
export function lateWrites({ file }: FixContext, site: Site): Write[] {
  const late = site.moments.flatMap(({ step, suspension }) => (suspension ? file.writes.at(step.node) : []));
  const writes = late.filter(({ slot }) => slot.family === site.slot.family);
  // A call of a setter stands for the write inside it.
  const viaSetter = writes.some(({ node, action }) => isCall(node) && action === "assign" && !site.slot.inMap);
  return [...new Set(writes)].filter((write) => !viaSetter || !isSetter(file, write));
}
