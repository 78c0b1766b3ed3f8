import type { FalsySentinel } from "../../analysis/hazards/sentinels.js";
import { declarationOf } from "../../analysis/model/declarations.js";
import type { Site } from "../../analysis/model/sites.js";
import type { Slot } from "../../analysis/model/slots.js";
import { isClass, type Node } from "../../analysis/syntax/ast.js";
import { consumerOf, unwrap } from "../../analysis/syntax/casts.js";
import { constantOf, isEmptyConstant, isNullishConstant } from "../../analysis/syntax/constants.js";
import { memberOf } from "../../analysis/syntax/members.js";
import { dottedCallee, lastName } from "../../analysis/syntax/names.js";
import { contains, descendantsOf } from "../../analysis/syntax/tree.js";
import type { FixContext } from "../text/context.js";
import { insertAt, replace, type TextEdit } from "../text/edits.js";
import { CAVEATS, doubtAt, graded } from "../text/grade.js";
import type { FixResult } from "../text/result.js";

/** Turns a truthiness test of the slot into a test for `null` and `undefined`. */
export function testForMissing(context: FixContext, hazard: FalsySentinel): FixResult {
  const edit = hazard.kind === "falsy-result" ? testEdit(context, hazard) : undefined;
  if (!edit) return { reason: "needs-judgement" };
  const marker = falsyMarkerOf(context, hazard.site);
  if (marker) return { reason: "falsy-means-empty", at: marker };
  return {
    ...graded(context.file.source, [doubtAt(hazard.write.value ?? hazard.write.node, CAVEATS.keepsFalsy)]),
    title: "Test for a missing value.",
    edits: [edit],
    imports: [],
  };
}

/** A value other than `null` or `undefined` that may stand for "not yet", which the new test would take for a result. */
function falsyMarkerOf({ file }: FixContext, { slot, fills }: Site): Node | undefined {
  const isFalsy = (value: Node | undefined): boolean =>
    !!value && isEmptyConstant(constantOf(value)) && !isNullishConstant(constantOf(value));
  // An object or table may come with such values inside, as `new Array(n).fill(0)` does.
  const mayHoldFalsy = (value: Node | undefined): boolean =>
    !!value && descendantsOf(value).some((node) => isFalsy(node) || /\d+Array$/.test(dottedCallee(node) ?? ""));
  const others = file.writes.to(slot).filter((write) => !fills.some((fill) => fill.write === write));
  const table = slot.key && slot.holder ? declarationOf(file, slot.holder).initial : undefined;
  return (
    [declarationOf(file, slot).initial, parameterDefaultOf(slot), ...others.map(({ value }) => value)].find(isFalsy) ??
    [table, ...file.writes.around(slot).map(({ value }) => value)].find(mayHoldFalsy)
  );
}

/** The `0` of `constructor(private size = 0)`. */
function parameterDefaultOf({ root, name }: Slot): Node | undefined {
  const constructor = "owner" in root && isClass(root.owner) ? memberOf(root.owner, "constructor") : undefined;
  return (constructor?.type === "MethodDefinition" ? constructor.value.params : [])
    .flatMap((each) =>
      each.type === "TSParameterProperty" && each.parameter.type === "AssignmentPattern" ? each.parameter : [],
    )
    .find(({ left }) => lastName(left) === name)?.right;
}

function testEdit(context: FixContext, { site: { guard } }: FalsySentinel): TextEdit | undefined {
  const { branch, test, read, snapshot } = guard;
  if (
    "operator" in branch &&
    branch.operator.startsWith("||") &&
    unwrap(test).type !== "LogicalExpression" &&
    unwrap(test).type !== "UnaryExpression"
  ) {
    const operator = context.layout.comments.find(branch.operator, test.range[1]);
    // `??` cannot be mixed with `||` or `&&`.
    const isMixed =
      branch.type === "LogicalExpression" &&
      [branch.parent, branch.right].some(({ type }) => type === "LogicalExpression");
    return !isMixed ? replace(operator, branch.operator.replace("||", "??")) : undefined;
  }
  const subject = snapshot?.references.map((each) => each.identifier).find((each) => contains(test, each)) ?? read;
  if (!contains(test, subject)) return undefined;
  const consumer = consumerOf(subject);
  if (consumer.type === "UnaryExpression" && consumerOf(consumer).type !== "UnaryExpression")
    return replace(consumer, `${context.text(subject)} == null`);
  return branch.type !== "LogicalExpression" && consumer.type !== "UnaryExpression"
    ? insertAt(subject.range[1], " != null")
    : undefined;
}
