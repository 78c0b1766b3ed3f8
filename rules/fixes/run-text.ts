import type { TSESTree } from "@typescript-eslint/utils";
import { type Node, type Range } from "../analysis/ast.js";
import type { Site } from "../analysis/sites.js";
import type { FixContext } from "./context.js";
import { replace, type TextEdit } from "./edits.js";
import { editsWithin, enclosed, excerpt, indented, replaceWithLines, strayComments } from "./excerpt.js";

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
  { layout, file }: FixContext,
  { statement, nodes: [first], range }: Run,
  lines: readonly string[],
): TextEdit {
  const side = first?.parent?.type === "BlockStatement" && first.parent.parent === statement ? first.parent : undefined;
  const start = side?.range[0] ?? (file.source.getTokenBefore(first ?? statement) ?? statement).range[1];
  const block = layout.lines(layout.indentOf(side && layout.startsLine(side) ? side : statement), [
    "{",
    ...indented(lines),
    "}",
  ]);
  return replace({ range: [start, side?.range[1] ?? range[1]] }, side ? block : ` ${block}`);
}

/** An expression with the parentheses that only it needed. It must not be a call's argument. */
export function withParentheses({ file: { source } }: FixContext, node: Node): { range: Range } {
  const [before, after] = [
    source.getTokenBefore(node, { includeComments: true }),
    source.getTokenAfter(node, { includeComments: true }),
  ];
  return before?.value === "(" && after?.value === ")" ? { range: [before.range[0], after.range[1]] } : node;
}

function missingTest({ guard }: Site, target: string): string {
  return guard.constant ? `${target} === ${guard.constant}` : `${target} == null`;
}

/** Replaces a statement, or the expression body of an arrow function, with any number of statements. */
export function replaceStatement(
  context: FixContext,
  statement: { parent?: Node | undefined; range: Range },
  lines: readonly string[],
): TextEdit {
  const { parent } = statement;
  if (parent?.type === "BlockStatement" || parent?.type === "SwitchCase")
    return replaceWithLines(context, statement, lines);
  const arrow =
    parent?.type === "ArrowFunctionExpression"
      ? context.file.source.getTokenBefore(parent.body, ({ value }) => value === "=>")
      : null;
  if (!arrow || !parent) return replaceWithLines(context, statement, ["{", ...indented(lines), "}"]);
  const comments = strayComments(context, [arrow.range[1], parent.range[1]], [statement.range]);
  const block = context.layout.lines(context.layout.indentOf(arrow), ["{", ...indented([...comments, ...lines]), "}"]);
  return replace({ range: [arrow.range[1], parent.range[1]] }, ` ${block}`);
}
