import type { EarlyWrite } from "../../analysis/hazards/early-write.js";
import { consumerOf } from "../../analysis/syntax/casts.js";
import { wayBack } from "../run/listener-calls.js";
import { replaceRun, without } from "../run/run-text.js";
import { nodesOfRun, runOf } from "../run/run.js";
import type { FixContext } from "../text/context.js";
import { CAVEATS, doubtAt, graded } from "../text/grade.js";
import type { FixResult } from "../text/result.js";

/** Raises a flag after the synchronous work instead of before it. */
export function raiseFlagLast(context: FixContext, { site, write }: EarlyWrite): FixResult {
  const run = runOf(context, site);
  const statement = consumerOf(write.node);
  if (!run?.nodes.includes(statement)) return { reason: "tangled-flow", at: write.node };
  const last = run.nodes.at(-1);
  const exit =
    last?.type === "ReturnStatement" && /^(Identifier|MemberExpression)$/.test(last.argument?.type ?? "Identifier")
      ? last
      : undefined;
  const other = nodesOfRun(run).find((node) => node.type === "ReturnStatement" && node !== exit);
  if (other) return { reason: "tangled-flow", at: other };
  const back = wayBack(context.file, run);
  if (back) return { reason: "may-reenter", at: back };
  const raise = context.text(statement);
  const lines = exit
    ? without(context, run, statement, [context.layout.insertBefore(exit, [raise])])
    : [...without(context, run, statement), raise];
  return {
    ...graded(context.file.source, [doubtAt(write.node, CAVEATS.flagLast)]),
    title: "Set the flag after the work.",
    edits: replaceRun(context, run, lines),
    imports: [],
  };
}
