import type { Write } from "../../analysis/model/direct-writes.js";
import { isAssigned, usesOf } from "../../analysis/model/uses.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { unwrap } from "../../analysis/syntax/casts.js";
import { constantOf } from "../../analysis/syntax/constants.js";
import { contains, enclosingFunction } from "../../analysis/syntax/tree.js";
import { endsFunction, type Run } from "../run/run.js";
import type { FixContext } from "../text/context.js";
import { insertAt, type TextEdit } from "../text/edits.js";
import { rename } from "../text/names.js";
import { replaceStatement } from "../text/statement-edits.js";
import { lateWrites } from "./overtaking.js";

/** Makes late writes conditional where each stores a finished value, which can stand in for any later read. */
export function conditionalWrites(context: FixContext, run: Run, isCurrent: string): TextEdit[] | undefined {
  const { site } = run;
  const writes = lateWrites(context, site);
  const isAlsoEarly = site.fills.some((fill) => !fill.suspension && writes.includes(fill.write));
  if (isAlsoEarly || !writes.every((write) => storesFinished(run, write))) return undefined;
  const reads = site.fills.some(({ suspension }) => suspension) ? readsBack(context, run, writes) : [];
  const renames = reads.flatMap((read) => {
    const [write, other] = writes;
    const isDominated =
      write &&
      !other &&
      contains(write.node.parent?.parent ?? write.node, read) &&
      enclosingFunction(read) === write.fn;
    return isDominated && write.value?.type === "Identifier" && context.file.slots.of(read)?.id === site.slot.id
      ? rename(context, read, write.value.name)
      : [];
  });
  return renames.length === reads.length
    ? [...writes.map((write) => behindTest(context, write, isCurrent)), ...renames]
    : undefined;
}

function storesFinished(run: Run, { node, value, action }: Write): boolean {
  if (action === "destructure") return false;
  const isOwnStatement =
    node.parent?.type === "ExpressionStatement" ||
    (node.parent?.type === "ArrowFunctionExpression" && node.type === "AssignmentExpression");
  const isFinished = !value || unwrap(value).type === "Identifier" || constantOf(value) !== undefined;
  return (
    contains(run, node) &&
    isOwnStatement &&
    isFinished &&
    (node.type !== "AssignmentExpression" || node.operator === "=")
  );
}

function readsBack({ file }: FixContext, run: Run, writes: readonly Write[]): Node[] {
  const { slot, fn, guard } = run.site;
  const first = Math.min(...writes.map(({ node }) => node.range[1]));
  const canFollow = (use: Node): boolean =>
    contains(run, use) || !(endsFunction(run) || (guard.skipped && contains(guard.skipped, use)));
  return usesOf(file, slot, fn).filter((use) => use.range[0] >= first && !isAssigned(use) && canFollow(use));
}

function behindTest(context: FixContext, { node, value }: Write, isCurrent: string): TextEdit {
  const end = context.layout.semicolon;
  const statement = node.parent ?? node;
  if (statement.type === "ArrowFunctionExpression" && value) {
    return replaceStatement(context, node, [
      `if (${isCurrent}) ${context.text(node)}${end}`,
      `return ${context.text(value)}${end}`,
    ]);
  }
  // A bare `if` would capture the `else` of the one around it.
  if (statement.parent?.type === "IfStatement")
    return replaceStatement(context, statement, [`if (${isCurrent}) ${context.text(statement)}`]);
  return insertAt(statement.range[0], `if (${isCurrent}) `);
}
