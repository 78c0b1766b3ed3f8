import { isReadAfterRun } from "../../analysis/facts/read-after.js";
import { isContainer } from "../../analysis/model/changes.js";
import { declarationOf } from "../../analysis/model/declarations.js";
import { storedBy, type Write } from "../../analysis/model/direct-writes.js";
import { reopens } from "../../analysis/model/guards.js";
import { isPartOf } from "../../analysis/model/run-code.js";
import type { Site } from "../../analysis/model/sites.js";
import { isAssigned, usesOf } from "../../analysis/model/uses.js";
import { isFlag } from "../../analysis/model/values.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { consumerOf, outermost, unwrapAwait } from "../../analysis/syntax/casts.js";
import { constantOf } from "../../analysis/syntax/constants.js";
import { dottedCallee } from "../../analysis/syntax/names.js";
import { runsBefore } from "../../analysis/syntax/order.js";
import { contains, enclosingFunction } from "../../analysis/syntax/tree.js";
import { admitsNullish } from "../../analysis/syntax/types.js";
import { mayTakeExpectedType } from "../run/expected-type.js";
import { goesOnAfterFill } from "../run/run-end.js";
import { isReturning } from "../run/run.js";
import { declaredType, typeText } from "../run/slot-type.js";
import type { Stretch } from "../text/comments.js";
import type { FixContext } from "../text/context.js";
import { replace, type TextEdit } from "../text/edits.js";
import { replaceWithLines, strayComments } from "../text/excerpt.js";
import { capitalised, localName, wordFor } from "../text/names.js";
import type { Extent } from "./extent.js";

/** A run's one late write, in a form that can be skipped once a reset has forgotten the run. */
export interface SkippableWrite {
  /** The statement, or the assignment that is the whole run. */
  statement: Node;
  write: Write;
  value: Node;
  /** Whether the run goes on to return the slot, so that a forgotten run has to return its own value instead. */
  returnsSlot: boolean;
}

/** The tests that a printer has for "no reset has forgotten this run". */
export interface Currency {
  isCurrent: string;
  isStale: string;
}

export function skippableWriteOf(context: FixContext, extent: Extent): SkippableWrite | undefined {
  const { file } = context;
  const { site, run, nodes, ending } = extent;
  const answer = ending.kind === "return" ? ending.answer : undefined;
  const isLate = ({ node }: Write): boolean =>
    site.moments.some(({ step, suspension }) => suspension && step.node === node);
  const [write, other] = file.writes.to(site.slot).filter((each) => isLate(each) && !reopens(site.guard, each));
  const value = run.value ?? (write && (write.action === "mark" ? write.node : storedBy(write)));
  if (!write || other || !value || !isPartOf(extent, write.node) || ending.kind === "narrow") return undefined;
  const statement = run.form === "assignment" ? write.node : consumerOf(write.node);
  const reads = usesOf(file, site.slot, site.fn).filter(
    (use) =>
      !isAssigned(use) && runsBefore(write.node, use) && (isPartOf(extent, use) || (answer && contains(answer, use))),
  );
  const isReturned = (use: Node): boolean => {
    const result = site.slot.inMap ? outermost(use) : use;
    return result.parent?.type === "ReturnStatement" && enclosingFunction(use) === write.fn;
  };
  const returnsSlot = reads.length > 0 || isReturning(run);
  const isStatement = /^(Expression|Return)Statement$/.test(statement.type) && statement.parent?.type !== "IfStatement";
  const isPlain = run.form === "assignment" || isStatement || nodes.includes(statement);
  const canLeave =
    !returnsSlot || (write.fn === site.fn && nodes.includes(statement) && !isFlag(site) && !goesOnAfterFill(site));
  const hasStrayComment =
    run.form !== "assignment" && strayComments(context, statement.range, [value.range]).length > 0;
  const isLazy = run.form !== "assignment" && write.node.type === "AssignmentExpression" && write.node.operator !== "=";
  if (!isPlain || isLazy || !canLeave || hasStrayComment || !reads.every(isReturned)) return undefined;
  const readLater = isReadAfterRun(file, { site, nodes: answer ? [...nodes, answer] : nodes });
  return readLater.answer === "no" ? { statement, write, value, returnsSlot } : undefined;
}

/** Takes the value into a local, and stores it only while the run is current. */
export function skippingEdits(
  context: FixContext,
  { site, run }: Extent,
  skippable: SkippableWrite,
  test: Currency,
): TextEdit[] {
  const { layout } = context;
  const { statement, write, value, returnsSlot } = skippable;
  const end = layout.semicolon;
  const isFinished = write.action === "mark" || value.type === "Identifier" || constantOf(value) !== undefined;
  const name = isFinished ? context.text(value) : localNameFor(context, site);
  const store = storeOf(context, write, name) + end;
  const lines = returnsSlot
    ? [`if (${test.isStale}) return ${name}${end}`, store]
    : [`if (${test.isCurrent}) ${store}`, ...(statement.type === "ReturnStatement" ? [`return ${name}${end}`] : [])];
  if (isFinished) return [replaceWithLines(context, statement, lines)];
  return aroundValue(
    statement,
    value,
    `const ${name}${annotationFor(context, site, write, value)} = `,
    layout.lines(layout.indentOf(run.form === "assignment" ? run : statement), [end, ...lines]),
  );
}

/** Replaces all of a statement but one expression in it. */
export function aroundValue({ range }: Stretch, value: Node, before: string, after: string): TextEdit[] {
  const [open, close] = value.type === "SequenceExpression" ? ["(", ")"] : ["", ""];
  return [
    replace({ range: [range[0], value.range[0]] }, before + open),
    replace({ range: [value.range[1], range[1]] }, close + after),
  ];
}

/** The write, with another value. */
export function storeOf(context: FixContext, { node, slot, action }: Write, value: string): string {
  if (node.type === "AssignmentExpression") return `${context.text(node.left)} = ${value}`;
  if (action === "mark" || node.type !== "CallExpression") return context.text(node);
  return `${context.text(node.callee)}(${slot.inMap && slot.key ? `${context.text(slot.key)}, ` : ""}${value})`;
}

export function localNameFor(context: FixContext, { slot, fn }: Site): string {
  const word = wordFor(slot);
  return localName(context, fn, ...(slot.key ? ["value", "entry"] : [word, `new${capitalised(word)}`]));
}

/** `db = await request()` may give the call its type argument. A local of the slot's type does the same. */
export function annotationFor(context: FixContext, site: Site, { node }: Write, value: Node): string {
  const made = unwrapAwait(value);
  if (isOwnType(made) || !mayTakeExpectedType(context.file, made)) return "";
  const type = declaredType(context, site);
  const isOptional = declarationOf(context.file, site.slot).optional && !site.slot.key;
  if (type && !isOptional) return `: ${typeText(context, type)}`;
  if (type) return `: ${typeText(context, type, true)}${admitsNullish(type) ? "" : " | undefined"}`;
  return node.type === "AssignmentExpression" && !site.slot.key ? `: typeof ${context.text(node.left)}` : "";
}

/** Whether a value names its own type, as `new Client()` does and `new Map()` does not. */
export function isOwnType(made: Node): boolean {
  return made.type === "NewExpression" && !isContainer(made) && dottedCallee(made) !== "Promise";
}
