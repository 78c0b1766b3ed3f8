import { consumerOf, unwrap } from "../analysis/ast.js";
import type { FalsySentinel } from "../analysis/sentinels.js";
import type { FixContext } from "./context.js";
import { insertAt, replace, type TextEdit } from "./edits.js";
import type { FixResult } from "./result.js";

/** Turns a truthiness test of the slot into a test for `null` and `undefined`. */
export function testForMissing(context: FixContext, hazard: FalsySentinel): FixResult {
  const edit = hazard.kind === "falsy-result" ? testEdit(context, hazard) : undefined;
  if (!edit) return { reason: "needs-judgement" };
  return {
    grade: "unsafe",
    title: "Test for a missing value.",
    caveat: `A result of \`${hazard.value}\` is now kept.`,
    edits: [edit],
    imports: [],
  };
}

function testEdit(context: FixContext, { site: { guard } }: FalsySentinel): TextEdit | undefined {
  const { branch, test, read, snapshot } = guard;
  const { source } = context.file;
  if (
    "operator" in branch &&
    branch.operator.startsWith("||") &&
    unwrap(test).type !== "LogicalExpression" &&
    unwrap(test).type !== "UnaryExpression"
  ) {
    const operator = source.getTokenAfter(test, ({ value }) => value === branch.operator);
    // `??` cannot be mixed with `||` or `&&`.
    const isMixed =
      branch.type === "LogicalExpression" &&
      [branch.parent, branch.right].some(({ type }) => type === "LogicalExpression");
    return operator && !isMixed ? replace(operator, branch.operator.replace("||", "??")) : undefined;
  }
  const subject =
    snapshot?.references
      .map((each) => each.identifier)
      .find(({ range }) => test.range[0] <= range[0] && range[1] <= test.range[1]) ?? read;
  if (subject.range[0] < test.range[0] || subject.range[1] > test.range[1]) return undefined;
  const consumer = consumerOf(subject);
  if (consumer.type === "UnaryExpression" && consumerOf(consumer).type !== "UnaryExpression")
    return replace(consumer, `${context.text(subject)} == null`);
  return branch.type !== "LogicalExpression" && consumer.type !== "UnaryExpression"
    ? insertAt(subject.range[1], " != null")
    : undefined;
}
