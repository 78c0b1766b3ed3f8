import { isPromise, isPromisedResult } from "../../analysis/model/promises.js";
import { originOf } from "../../analysis/model/uses.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { isPromiseMethod } from "../../analysis/syntax/callbacks.js";
import { methodCall } from "../../analysis/syntax/names.js";
import { resultsOf } from "../../analysis/syntax/statements.js";
import { contains } from "../../analysis/syntax/tree.js";
import { needsOwnTurn, parameterIn } from "../run/callers.js";
import { mayTakeExpectedType, typeArgumentEdits } from "../run/expected-type.js";
import { replaceRun } from "../run/run-text.js";
import { nodesOfRun } from "../run/run.js";
import { resultType, statedType } from "../run/slot-type.js";
import type { TextEdit } from "../text/edits.js";
import { chained, enclosed, excerpt, indented, strayComments } from "../text/excerpt.js";
import { localName } from "../text/names.js";
import type { Refusal } from "../text/result.js";
import { conditionalWrites } from "./conditional-writes.js";
import { settlingLinks, type Rewrite, type SharePlan } from "./plan.js";

/**
 * For a run whose last statement returns a chain of promises, or just starts one:
 *
 *     if (pendingDb) return pendingDb;
 *     return (pendingDb = connect().then(…).finally(() => { pendingDb = undefined; }));
 */
export function shareChain(plan: SharePlan): Rewrite | Refusal {
  const { context, run, entry, own, isCurrent, waitsForEnd } = plan;
  const { file, layout } = context;
  const { site } = run;
  const end = layout.semicolon;
  const last = run.nodes.at(-1);
  const chain = last && chainIn(plan, last);
  if (!last || !chain) return { reason: "callback-style", at: site.fills[0]?.suspension };
  const isReturned = last.type === "ReturnStatement";
  const canWaitFirst = isReturned && !site.guard.snapshot && run.statement.parent?.type === "BlockStatement";
  if ((waitsForEnd && !canWaitFirst) || nodesOfRun(run).some(({ type }) => type === "AwaitExpression"))
    return { reason: "tangled-flow", at: last };
  if (!isSameForAll(plan, chain)) return { reason: "depends-on-caller", at: chain };
  const type = !file.isTypeScript
    ? ""
    : isReturned
      ? (resultType(context, site) ?? statedType(context, site.fn, chain) ?? voidType(plan, chain))
      : "Promise<unknown>";
  if (type === undefined) return { reason: "unknown-type", at: site.fn };
  const guarded = isCurrent ? conditionalWrites(context, run, isCurrent) : [];
  if (!guarded) return { reason: "reset-during-run", at: site.fills[0]?.write.node };

  const before =
    last.range[0] > run.range[0]
      ? excerpt(context, [run.range[0], last.range[0]], guarded).slice(0, layout.startsLine(last) ? -1 : undefined)
      : [];
  const { declaration, head } = typedHead(plan, chain, isReturned ? type : "", guarded);
  const promise = chained(context, head, settlingLinks(plan));
  const needsLocal = entry.isKeyed || isCurrent !== undefined;
  const start = needsLocal
    ? [...enclosed(`const ${own}${type && `: ${type}`} = `, promise, end), entry.store.join(own) + end]
    : isReturned
      ? enclosed(`return (${entry.store[0]}`, promise, `)${end}`)
      : enclosed(entry.store[0], promise, end);
  const work = [
    ...before,
    ...strayComments(context, [last.range[0], run.range[1]], [chain.range]),
    ...declaration,
    ...start,
  ];
  if (!isReturned)
    return { edits: replaceRun(context, run, [...plan.prelude, `if (!${entry.has}) {`, ...indented(work), "}"]), type };

  const name = entry.isKeyed ? localName(context, site.fn, "pending", "pendingRun") : entry.read;
  const join = [
    ...plan.prelude,
    ...(entry.isKeyed ? [`const ${name} = ${entry.read}${end}`] : []),
    `if (${name}) return ${name}${end}`,
  ];
  const lines = [...(waitsForEnd ? [] : join), ...work, ...(needsLocal ? [`return ${own}${end}`] : [])];
  return {
    edits: [...(waitsForEnd ? [layout.insertBefore(run.statement, join)] : []), ...replaceRun(context, run, lines)],
    type,
  };
}

/** The chain, fit for more links. A local keeps the type that the function's result gave it. */
function typedHead(
  { context, run }: SharePlan,
  chain: Node,
  type: string,
  edits: readonly TextEdit[],
): { declaration: string[]; head: string[] } {
  const typing = type ? typeArgumentEdits(context.file, chain, type) : [];
  const lines = excerpt(context, chain.range, [...typing, ...edits]);
  if (!type || typing.length > 0 || !mayTakeExpectedType(context.file, chain)) return { declaration: [], head: lines };
  const name = localName(context, run.site.fn, "work", "thisWork");
  return { declaration: enclosed(`const ${name}: ${type} = `, lines, context.layout.semicolon), head: [name] };
}

/** The promise that a statement returns or drops, if all that the run does later is part of it. */
function chainIn({ context, run: { site } }: SharePlan, last: Node): Node | undefined {
  const { file } = context;
  const stated =
    last.type === "ReturnStatement" ? last.argument : last.type === "ExpressionStatement" ? last.expression : undefined;
  const chain = stated?.type === "UnaryExpression" && stated.operator === "void" ? stated.argument : stated;
  if (!chain || !/^(Call|New)Expression$|^Identifier$/.test(chain.type) || !isPromisedResult(file, site.fn, chain))
    return undefined;
  // An async function may also return what is no promise.
  if (site.fn.async && !isPromise(file, chain)) return undefined;
  // jQuery's promises have no `finally`, and their users need more than a native one has.
  if (/^(\$|jQuery)\s*[.(]/.test(context.text(originOf(file, chain))) || context.text(site.fn).includes(".Deferred("))
    return undefined;
  return site.fills.every(({ via, suspension }) => !suspension || (via && contains(chain, via))) ? chain : undefined;
}

/** Links that use the caller's arguments, or that follow the write, would run for the first caller only. */
function isSameForAll({ context, run, waitsForEnd }: SharePlan, chain: Node): boolean {
  const { fills, guard } = run.site;
  const link = methodCall(chain);
  const feedsValue = (callback: Node): boolean =>
    fills.some(({ write }) => write.value && parameterIn(context, run, write.value) && contains(callback, write.node));
  const callbacks = isPromiseMethod(link?.method) ? (link?.args ?? []) : [];
  const endsWithFill = waitsForEnd || link?.method !== "then" || fills.some(({ via }) => via === chain);
  const isShared = callbacks.every((each) => !parameterIn(context, run, each) || feedsValue(each));
  return isShared && endsWithFill && !needsOwnTurn(context, run) && !parameterIn(context, run, guard.test);
}

/** A chain that ends in a callback with no result needs no annotation to show its type. */
function voidType({ context }: SharePlan, chain: Node): string | undefined {
  const link = methodCall(chain);
  const [callback, other] = link?.method === "then" ? link.args : [];
  const fn = callback && !other ? context.file.functions.resolve(callback) : undefined;
  return fn && resultsOf(fn).length === 0 ? "Promise<void>" : undefined;
}
