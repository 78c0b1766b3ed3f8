import type { RacyReset } from "../../analysis/hazards/resets.js";
import { storedBy, type Write } from "../../analysis/model/direct-writes.js";
import { isAssigned, originOf, usesOf } from "../../analysis/model/uses.js";
import { receiverOf } from "../../analysis/syntax/callbacks.js";
import { consumerOf, unwrap } from "../../analysis/syntax/casts.js";
import { lastName } from "../../analysis/syntax/names.js";
import { runsBefore } from "../../analysis/syntax/order.js";
import { contains } from "../../analysis/syntax/tree.js";
import { rollbackOf } from "../run/rollback.js";
import { declaredType, valueType } from "../run/slot-type.js";
import type { FixContext } from "../text/context.js";
import { insertAt, type TextEdit } from "../text/edits.js";
import { CAVEATS, doubtAt, graded } from "../text/grade.js";
import { localName } from "../text/names.js";
import type { FixResult } from "../text/result.js";
import { addAfter, replaceStatement, storeThroughLocal } from "../text/statement-edits.js";

/** Lets a late write happen only while the slot still holds the promise of the run that makes it. */
export function checkCurrentRun(context: FixContext, { site, write, reset, clears }: RacyReset): FixResult {
  const { file, layout } = context;
  const refusal: FixResult = { reason: "reset-during-run", at: write.node };
  const [fill, other] = site.fills;
  const store = fill?.write.node;
  const rollback = fill && rollbackOf(context, site, fill.write);
  const value = fill && storedBy(fill.write);
  if (!value || !store || other || !rollback) return refusal;

  const { code: clear, target } = rollback;
  const stored = unwrap(value);
  const edits: TextEdit[] = [];
  const name = stored.type === "Identifier" ? stored.name : localName(context, site.fn, "run", "thisRun");
  if (stored.type !== "Identifier") {
    const type = file.isTypeScript && declaredType(context, site) ? valueType(context, site) : undefined;
    const isPlain =
      store.type === "AssignmentExpression" && store.operator === "=" && store.parent.parent?.type === "BlockStatement";
    if (!isPlain || (file.isTypeScript && !type)) return refusal;
    edits.push(...storeThroughLocal(context, store, name, type));
  }
  const origin = originOf(file, stored);
  const scope = file.variables.of(stored)?.scope.block ?? store.parent?.parent ?? store;
  for (const late of new Set([write, ...clears])) {
    // An async function that throws at once would reach the test before the name is bound.
    const isTooSoon = contains(origin, late.node) && !!late.fn?.async && receiverOf(late.fn)?.callee === late.fn;
    const canSeeName = contains(site.fn, late.node) && contains(scope, late.node) && !isTooSoon;
    const edit = canSeeName ? onlyIf(context, late, `${target} === ${name}`) : undefined;
    if (!edit) return { ...refusal, at: late.node };
    edits.push(edit);
  }
  const dropsRun =
    !!reset.fn && file.writes.to(site.slot).some((each) => each.fn === reset.fn && !contains(site.guard, each.node));
  if (!dropsRun) {
    const place = consumerOf(reset.node);
    if (site.slot.key || place.type !== "ExpressionStatement") return refusal;
    edits.push(addAfter(context, place, clear + layout.semicolon));
  }
  return {
    ...graded(context.file.source, [doubtAt(reset.node, CAVEATS.dropsResult)]),
    title: "Write only while this run is the current one.",
    edits,
    imports: [],
  };
}

function onlyIf(context: FixContext, { node, slot, fn }: Write, test: string): TextEdit | undefined {
  const statement = consumerOf(node);
  const isReadBack = !!fn && usesOf(context.file, slot, fn).some((use) => runsBefore(node, use) && !isAssigned(use));
  if (isReadBack || /\bawait\b/.test(context.text(node))) return undefined;
  if (statement.type === "ExpressionStatement")
    return statement.parent.type === "BlockStatement" ? insertAt(statement.range[0], `if (${test}) `) : undefined;
  // What a `finally` callback returns is not used.
  const isCleanUp = statement === fn && !fn.returnType && lastName(receiverOf(fn)?.callee ?? fn) === "finally";
  return isCleanUp
    ? replaceStatement(context, fn.body, [`if (${test}) ${context.text(node)}${context.layout.semicolon}`])
    : undefined;
}
