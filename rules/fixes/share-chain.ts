import { contains, dottedCallee, methodCall, unwrap } from "../analysis/ast.js";
import { isPromise } from "../analysis/promises.js";
import { needsOwnTurn, parameterIn } from "./callers.js";
import { conditionalWrites } from "./conditional-writes.js";
import { enclosed, excerpt, indented, strayComments } from "./excerpt.js";
import { localName } from "./names.js";
import { ifCurrent, type Plan, type Rewrite } from "./plan.js";
import type { Refusal } from "./result.js";
import { nodesIn, replaceRun } from "./run.js";
import { resultType } from "./slot-type.js";

/**
 * For a run whose last statement returns a chain of promises, or just starts one:
 *
 *     if (pendingDb) return pendingDb;
 *     pendingDb = connect().then(…).finally(() => { pendingDb = undefined; });
 *     return pendingDb;
 */
export function shareChain(plan: Plan): Rewrite | Refusal {
  const { context, run, entry, own, isCurrent } = plan;
  const { file, layout } = context;
  const { site } = run;
  const end = layout.semicolon;
  const last = run.nodes.at(-1);
  const stated =
    last?.type === "ReturnStatement"
      ? last.argument
      : last?.type === "ExpressionStatement"
        ? last.expression
        : undefined;
  const chain = stated?.type === "UnaryExpression" && stated.operator === "void" ? stated.argument : stated;
  const isWhole = chain && site.fills.every(({ via, suspension }) => !suspension || (via && contains(chain, via)));
  if (!last || !chain || !isWhole || unwrap(chain) !== chain || !isPromise(file, chain))
    return { reason: "callback-style", at: site.fills[0]?.suspension };
  if (plan.waitsForEnd || nodesIn(run).some(({ type }) => type === "AwaitExpression"))
    return { reason: "tangled-flow", at: last };
  // Callbacks that answer the caller, or links that use its arguments after the write, would run for the first caller only.
  const link = dottedCallee(chain) === "Promise" ? undefined : methodCall(chain);
  const isShared =
    !link ||
    link.args.every(
      (each) =>
        !parameterIn(context, run, each) ||
        site.fills.some(
          ({ write }) => write.value && parameterIn(context, run, write.value) && contains(each, write.node),
        ),
    );
  const endsWithFill = link?.method !== "then" || site.fills.some(({ via }) => via === chain);
  if (!isShared || needsOwnTurn(context, run) || !endsWithFill || parameterIn(context, run, site.guard.test))
    return { reason: "depends-on-caller", at: chain };
  const isReturned = last.type === "ReturnStatement";
  const type = !file.isTypeScript ? "" : isReturned ? resultType(context, site) : "Promise<unknown>";
  if (type === undefined) return { reason: "unknown-type", at: site.fn };
  const guarded = isCurrent ? conditionalWrites(context, run, isCurrent) : [];
  if (!guarded) return { reason: "reset-during-run", at: site.fills[0]?.write.node };

  const before =
    last.range[0] > run.range[0]
      ? excerpt(context, [run.range[0], last.range[0]], guarded).slice(0, layout.startsLine(last) ? -1 : undefined)
      : [];
  const comments = strayComments(context, [last.range[0], run.range[1]], [chain.range]);
  const links = excerpt(context, chain.range, guarded);
  const clear = [".finally(() => {", `\t${ifCurrent(plan, entry.clear)}`, "})"];
  const isStacked = links.slice(1).some((line) => /^\s+\.\w/.test(line) && line.startsWith(layout.step + "."));
  const promise = isStacked
    ? [...links, ...indented(clear)]
    : [...enclosed("", links, clear[0] ?? ""), ...clear.slice(1)];
  const needsLocal = entry.isKeyed || isCurrent !== undefined;
  const start = needsLocal
    ? [...enclosed(`const ${own}${type && `: ${type}`} = `, promise, end), entry.store.join(own) + end]
    : enclosed(entry.store[0], promise, end);
  const work = [...before, ...comments, ...start];
  if (!isReturned) {
    const test = entry.isKeyed ? entry.read.replace(".get(", ".has(") : entry.read;
    return { edits: replaceRun(context, run, [...plan.prelude, `if (!${test}) {`, ...indented(work), "}"]), type };
  }
  const join = entry.isKeyed
    ? [`const pending = ${entry.read}${end}`, `if (pending) return pending${end}`]
    : [`if (${entry.read}) return ${entry.read}${end}`];
  const name = entry.isKeyed ? localName(context, site.fn, "pending", "pendingRun") : "pending";
  const lines = [
    ...plan.prelude,
    ...join.map((line) => line.replace(/\bpending\b/g, name)),
    ...work,
    `return ${needsLocal ? own : entry.read}${end}`,
  ];
  return { edits: replaceRun(context, run, lines), type };
}
