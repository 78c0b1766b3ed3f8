import { openingOf } from "../../analysis/facts/writers.js";
import { isPromise, isPromisedResult } from "../../analysis/model/promises.js";
import type { Site } from "../../analysis/model/sites.js";
import { usesOf } from "../../analysis/model/uses.js";
import { isCall, type Node } from "../../analysis/syntax/ast.js";
import { unwrap } from "../../analysis/syntax/casts.js";
import { returnsIn } from "../../analysis/syntax/statements.js";
import { ownNodesOf } from "../../analysis/syntax/tree.js";
import { isAwait, isReturning } from "../run/run.js";
import type { FixContext } from "../text/context.js";
import { insertAt, replace, type TextEdit } from "../text/edits.js";
import { enclosed, excerpt, indented } from "../text/excerpt.js";
import { localName } from "../text/names.js";
import { lateStoreEdits } from "./early-fill.js";
import { chainOf, type Extent } from "./extent.js";
import { ownLocalEdits } from "./own-local.js";
import type { SharePlan } from "./plan.js";
import { aroundValue, skippingEdits, type Currency } from "./stale-write.js";

/** The function that overlapping callers share, before a printer has chosen how to keep its promise. */
export interface Body {
  isAsync: boolean;
  lines: string[];
  /** The same as one expression, if it has that form on one line and with no comment. */
  expression?: { text: string; awaits: boolean } | undefined;
}

/** Whether the body asks if its run is still the current one. */
export function testsCurrency({ forgets, skippable, lateStore, rollback }: SharePlan): boolean {
  return forgets.length > 0 && (skippable ?? lateStore ?? rollback) !== undefined;
}

export function bodyOf(context: FixContext, plan: SharePlan, currency: Currency): Body {
  const { layout } = context;
  const { extent, rollback } = plan;
  const test = testsCurrency(plan) ? currency : undefined;
  const edits = editsInBody(context, plan, test);
  const result = resultOf(context, extent);
  const moved = trimmedLines(excerpt(context, extent.range, edits));
  const lines = [...moved, ...(result ? enclosed("return ", result, layout.semicolon) : [])];
  if (!rollback)
    return {
      isAsync: extent.awaits,
      lines,
      expression: test || plan.lateStore ? undefined : expressionOf(context, extent),
    };
  const error = localName(context, extent.site.fn, "error", "failure");
  const undo = [
    `${test ? `if (${test.isCurrent}) ` : ""}${rollback.code}${layout.semicolon}`,
    `throw ${error}${layout.semicolon}`,
  ];
  return { isAsync: true, lines: ["try {", ...indented(lines), `} catch (${error}) {`, ...indented(undo), "}"] };
}

function editsInBody(context: FixContext, plan: SharePlan, test: Currency | undefined): TextEdit[] {
  const { file, layout } = context;
  const { extent, skippable, lateStore, rollback } = plan;
  const { run, nodes, ending, site } = extent;
  const last = nodes.at(-1);
  const chain = ending.kind === "start" ? chainOf(context, extent) : undefined;
  // A promise that is returned from within the new `try` has to settle there.
  const returned = rollback
    ? nodes
        .flatMap(returnsIn)
        .flatMap(({ argument }) => (argument && isPromisedResult(file, site.fn, argument) ? argument : []))
    : [];
  const common = [
    ...(lateStore ? [] : ownLocalEdits(context, extent)),
    ...(chain && last ? [replace({ range: [last.range[0], chain.range[0]] }, rollback ? "await " : "return ")] : []),
    ...returned.map(({ range }) => insertAt(range[0], "await ")),
  ];
  if (skippable && test) return [...common, ...skippingEdits(context, extent, skippable, test)];
  if (lateStore) return [...common, ...lateStoreEdits(context, extent, lateStore, test)];
  if (!run.value || last?.type !== "AssignmentExpression") return common;
  return aroundValue(last, run.value, `${context.text(last.left)} = `, layout.semicolon);
}

/** What the body has to return in addition to its own statements. */
function resultOf(context: FixContext, extent: Extent): string[] | undefined {
  const { ending } = extent;
  if (ending.kind === "return") return ending.answer && excerpt(context, ending.answer.range);
  if (ending.kind === "local") return [ending.variable.name];
  return ending.kind === "narrow" || ending.kind === "operator" ? [slotTextOf(context, extent)] : undefined;
}

/** The slot as the getter spells it. */
export function slotTextOf(context: FixContext, { site }: Extent): string {
  return context.text(
    usesOf(context.file, site.slot, site.fn).find((use) => context.file.slots.of(use)?.id === site.slot.id) ??
      site.guard.read,
  );
}

/** `(db = await connect())` for that one assignment, and `connect()` for `await connect();` or `return connect();`. */
function expressionOf(context: FixContext, extent: Extent): Body["expression"] {
  const { nodes, ending, run, site } = extent;
  const [only, more] = nodes;
  if (!only || more || context.hasComments(extent) || context.layout.lineBreaksIn(...only.range) > 0) return undefined;
  const stated =
    only.type === "ExpressionStatement" ? only.expression : only.type === "ReturnStatement" ? only.argument : only;
  const addsResult = resultOf(context, extent) !== undefined;
  if (stated?.type !== "AssignmentExpression") {
    const promise = extent.awaits ? awaitedCallOf(context, stated) : chainOf(context, extent);
    return promise && !addsResult ? { text: context.text(promise), awaits: false } : undefined;
  }
  const value = run.value ?? stated.right;
  // The assignment gives the value itself. The slot of an object may give it back behind a proxy or a setter.
  const givesSame =
    !addsResult ||
    ending.kind === "narrow" ||
    ending.kind === "operator" ||
    (ending.kind === "return" && !!ending.answer && isSlotItself(context, site, ending.answer));
  return value.type === "AwaitExpression" &&
    stated.left.type !== "ObjectPattern" &&
    givesSame &&
    (run.value ?? stated.operator === "=")
    ? { text: `(${context.text(stated.left)} = ${context.text(value)})`, awaits: true }
    : undefined;
}

/** Whether an expression reads the slot, and is sure to give what was stored there. */
export function isSlotItself({ file }: FixContext, { slot }: Site, read: Node): boolean {
  const isDirect =
    !slot.holder || slot.name.startsWith("#") || (slot.root.kind === "variable" && !openingOf(file, slot, read));
  return isDirect && (slot.inMap ?? unwrap(read) === read) && file.slots.of(read)?.id === slot.id;
}

/** The statement that waits for the run, around the lines of an expression that gives its promise. */
export function joining(context: FixContext, extent: Extent, promise: readonly string[]): string[] {
  const end = context.layout.semicolon;
  const lines = enclosed(
    joinPrefixOf(context, extent),
    promise,
    extent.ending.kind === "operator" && isReturning(extent.run) ? `)${end}` : end,
  );
  return extent.ending.kind === "await" && extent.ending.leaves ? [...lines, `return${end}`] : lines;
}

export function joinPrefixOf(context: FixContext, extent: Extent): string {
  const { ending, awaits } = extent;
  switch (ending.kind) {
    case "await":
      return "await ";
    case "return":
      return awaits ? "return await " : "return ";
    case "local":
      return `${ending.keyword ? `${ending.keyword} ` : ""}${ending.variable.name} = await `;
    case "narrow":
      return `${slotTextOf(context, extent)} = await `;
    case "operator":
      return `${isReturning(extent.run) ? "return (" : ""}${slotTextOf(context, extent)} ${ending.operator} await `;
    case "start":
      return context.file.isTypeScript ? "void " : "";
  }
}

export function trimmedLines(lines: readonly string[]): string[] {
  return lines.slice(
    lines.findIndex((line) => line !== ""),
    lines.findLastIndex((line) => line !== "") + 1,
  );
}

function awaitedCallOf({ file }: FixContext, stated: Node | null): Node | undefined {
  const call = stated?.type === "AwaitExpression" ? stated.argument : undefined;
  return isCall(call) && !ownNodesOf(call).some(isAwait) && (!file.isTypeScript || isPromise(file, call))
    ? call
    : undefined;
}
