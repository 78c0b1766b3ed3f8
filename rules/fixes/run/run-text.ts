import type { TSESTree } from "@typescript-eslint/utils";
import type { Site } from "../../analysis/model/sites.js";
import type { Node } from "../../analysis/syntax/ast.js";
import type { FixContext } from "../text/context.js";
import { replace, type TextEdit } from "../text/edits.js";
import { editsWithin, enclosed, excerpt, indented, replaceWithLines, strayComments } from "../text/excerpt.js";
import { removeStatement, replaceStatement, withParentheses } from "../text/statement-edits.js";
import { isReturning, type Run } from "./run.js";

// Takes a run out of its place as lines, and puts other lines there.

/** The statements of the run as lines. */
export function linesOf(context: FixContext, run: Run, edits: readonly TextEdit[] = []): string[] {
  const [write] = run.nodes;
  if (run.form !== "assignment" || write?.type !== "AssignmentExpression") return excerpt(context, run.range, edits);
  const value = run.value ?? write.right;
  const target = excerpt(context, write.left.range, edits).join(" ");
  return enclosed(`${target} = `, operand(context, value, edits), context.layout.semicolon);
}

/** An expression as lines, fit to stand as an argument or after `=`. */
export function operand(context: FixContext, value: Node, edits: readonly TextEdit[] = []): string[] {
  const lines = excerpt(context, value.range, edits);
  return value.type === "SequenceExpression" ? enclosed("(", lines, ")") : lines;
}

/** Puts lines in place of the run, and applies those `edits` that lie outside it. */
export function replaceRun(
  context: FixContext,
  run: Run,
  lines: readonly string[],
  edits: readonly TextEdit[] = [],
): TextEdit[] {
  const [first] = run.nodes;
  const replaced = run.form === "assignment" ? (run.part ?? run.statement) : run;
  const inside = new Set(editsWithin(replaced.range, edits));
  const outside = edits.filter((each) => !inside.has(each));
  if (first?.type === "AssignmentExpression")
    return [...outside, ...assignmentEdits(context, run, first, lines, edits)];
  return [...outside, run.form === "rest" ? replaceWithLines(context, run, lines) : branchEdit(context, run, lines)];
}

/** Spells `x ??= v` as an `if`, whose body is `lines`. */
function assignmentEdits(
  context: FixContext,
  run: Run,
  write: TSESTree.AssignmentExpression,
  lines: readonly string[],
  edits: readonly TextEdit[],
): TextEdit[] {
  const { statement, site, part } = run;
  const target = excerpt(context, write.left.range, edits).join(" ");
  const comments = strayComments(context, (part ?? statement).range, [(run.value ?? write).range]);
  const test = site.guard.asks === "truthy" ? `!${target}` : missingTest(site, target);
  const branch = [...comments, `if (${test}) {`, ...indented(lines), "}"];
  if (part) return [context.layout.insertBefore(statement, branch), replace(withParentheses(context, part), target)];
  const result = isReturning(run) ? [`return ${target}${context.layout.semicolon}`] : [];
  return [replaceStatement(context, statement, [...branch, ...result])];
}

function branchEdit(
  { layout }: FixContext,
  { statement, nodes: [first], range }: Run,
  lines: readonly string[],
): TextEdit {
  const side = first?.parent?.type === "BlockStatement" && first.parent.parent === statement ? first.parent : undefined;
  const start = side?.range[0] ?? layout.comments.codeEndBefore((first ?? statement).range[0]);
  const block = layout.lines(layout.indentOf(side && layout.startsLine(side) ? side : statement), [
    "{",
    ...indented(lines),
    "}",
  ]);
  return replace({ range: [start, side?.range[1] ?? range[1]] }, side ? block : ` ${block}`);
}

function missingTest({ guard }: Site, target: string): string {
  return guard.constant ? `${target} === ${guard.constant}` : `${target} == null`;
}

/** The lines of a run with one statement taken out. */
export function without(context: FixContext, run: Run, statement: Node, edits: readonly TextEdit[] = []): string[] {
  const { range } = removeStatement(context, statement);
  const removal = replace({ range: [Math.max(range[0], run.range[0]), Math.min(range[1], run.range[1])] }, "");
  const lines = excerpt(context, run.range, [...edits, removal]).map((line) => line.trimEnd());
  return lines.slice(
    lines.findIndex((line) => line !== ""),
    lines.findLastIndex((line) => line !== "") + 1,
  );
}
