import { contains, methodCall, type Node } from "../analysis/ast.js";
import { isPromiseMethod } from "../analysis/callbacks.js";
import { isPromisedResult } from "../analysis/promises.js";
import { resultsOf } from "../analysis/statements.js";
import { needsOwnTurn, parameterIn } from "./callers.js";
import { conditionalWrites } from "./conditional-writes.js";
import { chained, enclosed, excerpt, indented, strayComments } from "./excerpt.js";
import { localName } from "./names.js";
import { settlingLinks, type Plan, type Rewrite } from "./plan.js";
import type { Refusal } from "./result.js";
import { replaceRun } from "./run-text.js";
import { nodesIn } from "./run.js";
import { resultType } from "./slot-type.js";

/**
 * For a run whose last statement returns a chain of promises, or just starts one:
 *
 *     if (pendingDb) return pendingDb;
 *     return (pendingDb = connect().then(…).finally(() => { pendingDb = undefined; }));
 */
export function shareChain(plan: Plan): Rewrite | Refusal {
  const { context, run, entry, own, isCurrent, waitsForEnd } = plan;
  const { file, layout } = context;
  const { site } = run;
  const end = layout.semicolon;
  const last = run.nodes.at(-1);
  const chain = last && chainIn(plan, last);
  if (!last || !chain) return { reason: "callback-style", at: site.fills[0]?.suspension };
  const isReturned = last.type === "ReturnStatement";
  const canWaitFirst = isReturned && !site.guard.snapshot && run.statement.parent?.type === "BlockStatement";
  if ((waitsForEnd && !canWaitFirst) || nodesIn(run).some(({ type }) => type === "AwaitExpression"))
    return { reason: "tangled-flow", at: last };
  if (!isSameForAll(plan, chain)) return { reason: "depends-on-caller", at: chain };
  const type = !file.isTypeScript
    ? ""
    : isReturned
      ? (resultType(context, site) ?? voidType(plan, chain))
      : "Promise<unknown>";
  if (type === undefined) return { reason: "unknown-type", at: site.fn };
  const guarded = isCurrent ? conditionalWrites(context, run, isCurrent) : [];
  if (!guarded) return { reason: "reset-during-run", at: site.fills[0]?.write.node };

  const before =
    last.range[0] > run.range[0]
      ? excerpt(context, [run.range[0], last.range[0]], guarded).slice(0, layout.startsLine(last) ? -1 : undefined)
      : [];
  const promise = chained(context, excerpt(context, chain.range, guarded), settlingLinks(plan));
  const needsLocal = entry.isKeyed || isCurrent !== undefined;
  const start = needsLocal
    ? [...enclosed(`const ${own}${type && `: ${type}`} = `, promise, end), entry.store.join(own) + end]
    : isReturned
      ? enclosed(`return (${entry.store[0]}`, promise, `)${end}`)
      : enclosed(entry.store[0], promise, end);
  const work = [...before, ...strayComments(context, [last.range[0], run.range[1]], [chain.range]), ...start];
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

/** The promise that a statement returns or drops, if all that the run does later is part of it. */
function chainIn({ context: { file }, run: { site } }: Plan, last: Node): Node | undefined {
  const stated =
    last.type === "ReturnStatement" ? last.argument : last.type === "ExpressionStatement" ? last.expression : undefined;
  const chain = stated?.type === "UnaryExpression" && stated.operator === "void" ? stated.argument : stated;
  if (!chain || !/^(Call|New)Expression$|^Identifier$/.test(chain.type) || !isPromisedResult(file, site.fn, chain))
    return undefined;
  return site.fills.every(({ via, suspension }) => !suspension || (via && contains(chain, via))) ? chain : undefined;
}

/** Links that use the caller's arguments, or that follow the write, would run for the first caller only. */
function isSameForAll({ context, run, waitsForEnd }: Plan, chain: Node): boolean {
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
function voidType({ context }: Plan, chain: Node): string | undefined {
  const link = methodCall(chain);
  const [callback, other] = link?.method === "then" ? link.args : [];
  const fn = callback && !other ? context.file.functions.resolve(callback) : undefined;
  return fn && resultsOf(fn).length === 0 ? "Promise<void>" : undefined;
}
