import { isPromisedResult } from "../../analysis/model/promises.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { consumerOf, unwrap } from "../../analysis/syntax/casts.js";
import { listedStatementOf } from "../../analysis/syntax/statements.js";
import { ancestorsOf, contains, descendantsOf } from "../../analysis/syntax/tree.js";
import { linesOf, replaceRun } from "../run/run-text.js";
import { nodesOfRun } from "../run/run.js";
import { insertAt, type TextEdit } from "../text/edits.js";
import { enclosed, indented } from "../text/excerpt.js";
import { localName } from "../text/names.js";
import type { Refusal } from "../text/result.js";
import { conditionalWrites } from "./conditional-writes.js";
import { conditionalHelperWrites } from "./helper-writes.js";
import { localCopyFor } from "./local-copy.js";
import { ifCurrent, type Rewrite, type SharePlan } from "./plan.js";

/**
 * For a run that has to stay where it is. Later callers wait for it and then take the guard as usual:
 *
 *     while (pendingDb) await pendingDb;
 *     if (!db) { pendingDb = new Promise(…); try { … } finally { pendingDb = undefined; release(); } }
 */
export function takeTurns(plan: SharePlan): Rewrite | Refusal {
  const { context, run, entry, own, isCurrent } = plan;
  const { layout, file } = context;
  const { site } = run;
  const end = layout.semicolon;
  const first = firstRead(plan);
  const awaits = awaitedReturns(plan);
  if (!first || !awaits || nodesOfRun(run).some(({ type }) => type === "YieldExpression"))
    return { reason: "tangled-flow", at: run.statement };
  const guarded = isCurrent ? (conditionalWrites(context, run, isCurrent) ?? conditionalHelperWrites(plan)) : [];
  const copy = isCurrent && !guarded ? localCopyFor(context, run, isCurrent) : undefined;
  if (!guarded && !copy) return { reason: "reset-during-run", at: site.fills[0]?.write.node };
  const edits = [...awaits, ...(guarded ?? []), ...(copy?.edits ?? [])];
  const release = localName(context, site.fn, "release", "releaseWaiters");
  const error = localName(context, site.fn, "error", "failure");
  const promise = [
    `new Promise${file.isTypeScript ? "<void>" : ""}((resolve) => {`,
    `\t${release} = resolve${end}`,
    "})",
  ];
  const claim = isCurrent
    ? [...enclosed(`const ${own} = `, promise, end), entry.store.join(own) + end]
    : enclosed(entry.store[0], promise, entry.store[1] + end);
  const lines = [
    `let ${release}${file.isTypeScript ? ": (() => void) | undefined" : ""}${end}`,
    ...claim,
    "try {",
    ...indented([...linesOf(context, run, edits), ...(copy?.store ?? [])]),
    ...(plan.rollback ? [`} catch (${error}) {`, `\t${ifCurrent(plan, plan.rollback)}`, `\tthrow ${error}${end}`] : []),
    "} finally {",
    ...indented([ifCurrent(plan, entry.clear), `${release}${file.isTypeScript ? "?." : ""}()${end}`]),
    "}",
  ];
  const wait = [...plan.prelude, `while (${entry.has}) await ${entry.read}${end}`, ...(copy ? [copy.declaration] : [])];
  return {
    edits: [layout.insertBefore(first, wait), ...replaceRun(context, run, lines, edits)],
    type: "Promise<void>",
  };
}

/** The statement that first reads the slot for the guard. The wait goes before it. */
function firstRead({ context, run }: SharePlan): Node | undefined {
  const { guard, fn, slot } = run.site;
  const { variables } = context.file;
  const locals = descendantsOf(guard.test).flatMap((node) => variables.of(node) ?? []);
  const isCopy = (value: Node): boolean => contains(value, guard.read) && !contains(guard.test, value);
  const copy =
    (guard.snapshot ? variables.assignedTo(guard.snapshot)[0] : undefined) ??
    locals.flatMap((each) => variables.assignedTo(each)).find(isCopy);
  const first = copy ? listedStatementOf(copy) : run.statement;
  const block = first.parent;
  if (
    block?.type !== "BlockStatement" ||
    !contains(fn, block) ||
    (slot.key && contains(first, slot.key) && first.type === "VariableDeclaration" && first.declarations.length > 1)
  )
    return undefined;
  // No other caller may get a turn between the wait and the claim.
  const between = descendantsOf(block).filter(
    (node) => node.range[0] >= first.range[0] && node.range[1] <= run.range[0],
  );
  const isGap = (node: Node): boolean =>
    node.type === "AwaitExpression" && !(guard.skipped && contains(guard.skipped, node));
  return between.some(isGap) ? undefined : first;
}

/** A returned promise that fills the slot has to settle before the `finally`. */
function awaitedReturns({ context, run, waitsForEnd }: SharePlan): TextEdit[] | undefined {
  const edits = new Map<Node, TextEdit>();
  const { fills, fn } = run.site;
  const returned: Node[] = waitsForEnd
    ? nodesOfRun(run).flatMap((node) =>
        node.type === "ReturnStatement" && node.argument && isPromisedResult(context.file, fn, node.argument)
          ? node.argument
          : [],
      )
    : [];
  for (const work of [...fills.flatMap(({ via, suspension }) => (via && suspension ? via : [])), ...returned]) {
    const around = ancestorsOf(work, fn).filter((node) => contains(run, node));
    if (around.some(({ type }) => type === "AwaitExpression")) continue;
    const exit = around.find((node) => node.type === "ReturnStatement");
    if (
      !exit?.argument ||
      unwrap(exit.argument).type !== "CallExpression" ||
      around.some(({ type }) => type === "TryStatement")
    ) {
      if (returned.includes(work) || consumerOf(work).type === "AwaitExpression") continue;
      return undefined;
    }
    edits.set(exit, insertAt(exit.argument.range[0], "await "));
  }
  return [...edits.values()];
}
