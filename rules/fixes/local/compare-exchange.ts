import type { SplitUpdate } from "../../analysis/hazards/atomics.js";
import type { Call, Node } from "../../analysis/syntax/ast.js";
import { consumerOf } from "../../analysis/syntax/casts.js";
import { constantOf } from "../../analysis/syntax/constants.js";
import { isPureKey } from "../run/keys.js";
import type { FixContext } from "../text/context.js";
import { replace } from "../text/edits.js";
import { CAVEATS, doubtAt, graded } from "../text/grade.js";
import type { FixResult } from "../text/result.js";
import { removeStatement } from "../text/statement-edits.js";

/** `if (Atomics.load(a, i) === 0) { Atomics.store(a, i, 1); … }` becomes one `compareExchange`. */
export function claimAtomically(context: FixContext, { load, store }: SplitUpdate): FixResult {
  const test = consumerOf(load);
  const branch = consumerOf(test);
  const statement = consumerOf(store);
  const isFirst =
    branch.type === "IfStatement" &&
    branch.consequent.type === "BlockStatement" &&
    branch.consequent.body[0] === statement;
  const isEquality =
    test.type === "BinaryExpression" &&
    /^===?$/.test(test.operator) &&
    test.left === load &&
    constantOf(test.right) !== undefined;
  const hasComments = [load, statement].some((node) => context.hasComments(node));
  if (!isFirst || !isEquality || hasComments) return { reason: "needs-judgement" };
  const [array, index, value] = store.arguments.map((each) => context.text(each));
  const exchange = `Atomics.compareExchange(${[array, index, context.text(test.right), value].join(", ")})`;
  return {
    ...graded(context.file.source, [doubtAt(unsettledPartOf(context, test.right, store), CAVEATS.otherArray)]),
    title: "Claim the flag with `Atomics.compareExchange`.",
    edits: [replace(load, exchange), removeStatement(context, statement)],
    imports: [],
  };
}

/** `compareExchange` converts what it expects, so only a number that every integer array holds compares as before. */
function unsettledPartOf({ file }: FixContext, expected: Node, store: Call): Node | undefined {
  const value = file.variables.follow(expected);
  const isMember = value.type === "MemberExpression" && file.variables.of(value.object)?.defs[0]?.type === "TSEnumName";
  const isSmall = /^\d+$/.test(constantOf(value) ?? "") && Number(constantOf(value)) < 128;
  if (!isSmall && !isMember) return expected;
  // The store's arguments are now evaluated once, and for a thread that loses too.
  return store.arguments.find((each) => !isPureKey(each));
}
