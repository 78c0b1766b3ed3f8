import type { Node } from "../../analysis/syntax/ast.js";
import { keyName } from "../../analysis/syntax/names.js";
import type { FixContext } from "../text/context.js";
import { indented, replaceWithLines } from "../text/excerpt.js";
import { CAVEATS, doubtAt, graded } from "../text/grade.js";
import type { FixResult } from "../text/result.js";

/** Turns the property `{ queue }` into a getter, which reads the variable each time. */
export function exposeThroughGetter(context: FixContext, read: Node): FixResult {
  const { layout } = context;
  const property = read.parent;
  if (property?.type !== "Property" || property.computed || context.hasComments(property))
    return { reason: "needs-judgement" };
  const assignment = context.file.outline.writes.find(
    (node) =>
      node.type === "AssignmentExpression" &&
      node.left.type === "MemberExpression" &&
      keyName(node.left) === keyName(property),
  );
  if (assignment) return { reason: "needs-judgement", at: assignment };
  const [head, body] = [`get ${context.text(property.key)}() {`, `return ${context.text(read)}${layout.semicolon}`];
  const lines = layout.startsLine(property) ? [head, ...indented([body]), "}"] : [`${head} ${body} }`];
  return {
    ...graded(context.file.source, [doubtAt(property.key, CAVEATS.readOnly)]),
    title: "Expose the variable through a getter.",
    edits: [replaceWithLines(context, property, lines)],
    imports: [],
  };
}
