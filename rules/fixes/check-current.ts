import { consumerOf, contains, unwrap } from "../analysis/ast.js";
import type { RacyReset } from "../analysis/resets.js";
import { isAssigned, originOf, usesOf } from "../analysis/uses.js";
import type { FixContext } from "./context.js";
import { insertAt, replace, type TextEdit } from "./edits.js";
import { localName } from "./names.js";
import { addAfter } from "./overtaking.js";
import { CAVEATS } from "./reasons.js";
import type { FixResult } from "./result.js";
import { rollbackOf } from "./rollback.js";
import { declaredType, valueType } from "./slot-type.js";

/** Lets a late write happen only while the slot still holds the promise of the run that makes it. */
export function checkCurrentRun(context: FixContext, { site, write, reset }: RacyReset): FixResult {
  const { file, layout } = context;
  const refusal: FixResult = { reason: "reset-during-run", at: write.node };
  const [fill, other] = site.fills;
  const store = fill?.write.node;
  const statement = consumerOf(write.node);
  const clear = fill && rollbackOf(context, site, fill.write)?.code;
  if (
    !fill?.write.value ||
    !store ||
    other ||
    !clear ||
    !contains(site.fn, write.node) ||
    statement.parent?.type !== "BlockStatement"
  )
    return refusal;
  const isReadBack =
    !!write.fn &&
    usesOf(file, write.slot, write.fn).some((use) => use.range[0] > write.node.range[1] && !isAssigned(use));
  if (statement.type !== "ExpressionStatement" || isReadBack || /\bawait\b/.test(context.text(statement)))
    return refusal;

  const target = store.type === "AssignmentExpression" ? context.text(store.left) : clear.replace(".delete(", ".get(");
  const stored = unwrap(fill.write.value);
  const edits: TextEdit[] = [];
  const name = stored.type === "Identifier" ? stored.name : localName(context, site.fn, "run", "thisRun");
  if (stored.type !== "Identifier") {
    const type = file.isTypeScript && declaredType(context, site) ? valueType(context, site) : undefined;
    const isPlain =
      store.type === "AssignmentExpression" && store.operator === "=" && store.parent.parent?.type === "BlockStatement";
    if (!isPlain || (file.isTypeScript && !type)) return refusal;
    edits.push(
      replace(store.left, `const ${name}${type ? `: ${type}` : ""}`),
      addAfter(context, store.parent, `${target} = ${name}${layout.semicolon}`),
    );
  }
  // An async function that throws at once would reach the test before the name is bound.
  const origin = originOf(file, stored);
  if (
    contains(origin, write.node) &&
    write.fn?.async &&
    write.fn.parent.type === "CallExpression" &&
    write.fn.parent.callee === write.fn
  )
    return refusal;
  edits.push(insertAt(statement.range[0], `if (${target} === ${name}) `));
  const dropsRun =
    !!reset.fn && file.writes.to(site.slot).some((each) => each.fn === reset.fn && !contains(site.guard, each.node));
  if (!dropsRun) {
    const place = consumerOf(reset.node);
    if (site.slot.key || place.type !== "ExpressionStatement") return refusal;
    edits.push(addAfter(context, place, clear + layout.semicolon));
  }
  return {
    grade: "unsafe",
    title: "Write only while this run is the current one.",
    caveat: CAVEATS.dropped,
    edits,
    imports: [],
  };
}
