import { declarationOf } from "../../analysis/model/declarations.js";
import { storedBy, type Write } from "../../analysis/model/direct-writes.js";
import { isAssigned, usesOf } from "../../analysis/model/uses.js";
import { creates, isFlag } from "../../analysis/model/values.js";
import type { FunctionNode } from "../../analysis/syntax/ast.js";
import { consumerOf, unwrap } from "../../analysis/syntax/casts.js";
import { constantOf } from "../../analysis/syntax/constants.js";
import { contains } from "../../analysis/syntax/tree.js";
import { declaredType, isNeverMissing, typeText } from "../run/slot-type.js";
import { insertAt, replace, type TextEdit } from "../text/edits.js";
import { localName, wordFor } from "../text/names.js";
import { lateWrites } from "./overtaking.js";
import type { SharePlan } from "./plan.js";

/**
 * Where the run's writes are in helpers, has each helper note the pending run on entry and write only if no reset has
 * dropped it since. A helper that is called with no run pending writes as it always did.
 */
export function conditionalHelperWrites(plan: SharePlan): TextEdit[] | undefined {
  const { context, run } = plan;
  const writes = lateWrites(context, run.site);
  const helpers = new Set(writes.map(({ fn }) => fn));
  // A caller that goes on to use the slot would find it empty.
  const isUsedAfter =
    !isFlag(run.site) && usesOf(context.file, run.site.slot, run.site.fn).some((use) => use.range[0] > run.range[0]);
  if (isUsedAfter || run.site.slot.key || writes.some(({ node }) => contains(run.site.fn, node))) return undefined;
  const edits = [...helpers].map(
    (helper) =>
      helper &&
      helperEdits(
        plan,
        helper,
        writes.filter(({ fn }) => fn === helper),
      ),
  );
  return edits.every((each) => each !== undefined) ? edits.flat() : undefined;
}

function helperEdits(
  { context, run: { site }, pending }: SharePlan,
  helper: FunctionNode,
  writes: readonly Write[],
): TextEdit[] | undefined {
  const { file, layout } = context;
  const [first] = helper.body.type === "BlockStatement" ? helper.body.body : [];
  const [write, other] = writes;
  const statement = write && consumerOf(write.node);
  const value = write && storedBy(write);
  if (!first || !write || !value || other || !helper.async || statement?.type !== "ExpressionStatement")
    return undefined;
  const { node } = write;
  const isReadBack = usesOf(file, site.slot, helper).some((use) => use.range[0] > node.range[1] && !isAssigned(use));
  if (
    node.type !== "AssignmentExpression" ||
    node.operator !== "=" ||
    statement.parent.type !== "BlockStatement" ||
    isReadBack
  )
    return undefined;

  const place = pending.at(node.left, first);
  if (!place) return undefined;
  const own = localName(context, helper, "run", "thisRun");
  const note = layout.insertBefore(first, [`const ${own} = ${place}${layout.semicolon}`]);
  const test = `if (!${own} || ${place} === ${own}) `;
  if (unwrap(value).type === "Identifier" || constantOf(value) !== undefined)
    return [note, insertAt(statement.range[0], test)];
  const type = file.isTypeScript ? declaredType(context, site) : undefined;
  if (
    file.isTypeScript &&
    (!type || (declarationOf(file, site.slot).optional && !isNeverMissing(context, site) && !creates(file, value)))
  )
    return undefined;
  const local = localName(context, helper, wordFor(site.slot), "result");
  return [
    note,
    replace(node.left, `const ${local}${type ? `: ${typeText(context, type)}` : ""}`),
    layout.insertAfter(statement, [`${test}${context.text(node.left)} = ${local}${layout.semicolon}`]),
  ];
}
