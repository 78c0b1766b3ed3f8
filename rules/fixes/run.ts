import type { TSESTree } from "@typescript-eslint/utils";
import {
  ancestorsOf,
  consumerOf,
  contains,
  isLoop,
  ownNodesOf,
  unwrap,
  type Node,
  type Range,
} from "../analysis/ast.js";
import type { Site } from "../analysis/sites.js";
import { exitOf, handlerAround, listedStatementOf, statementsOf } from "../analysis/statements.js";
import type { FixContext } from "./context.js";
import { replace, type TextEdit } from "./edits.js";
import { editsWithin, enclosed, excerpt, indented, replaceWithLines, strayComments } from "./excerpt.js";

/** The code that a guard skips, as something that can be wrapped or moved. */
export interface Run {
  site: Site;
  /**
   * `block`: a branch of an `if`. `rest`: what follows an early return. `assignment`: a statement `x ??= v` or
   * `return (x ??= v)`, in any of its spellings.
   */
  form: "block" | "rest" | "assignment";
  /** The statement that holds the guard, or the body of an arrow function. */
  statement: Node;
  /** For an `assignment` that is only a part of its statement: that part. */
  part?: Node;
  /** The statements of the run. For an `assignment`, the write. */
  nodes: Node[];
  /** Those with their comments. */
  range: Range;
}

export function runOf(context: FixContext, site: Site): Run | undefined {
  const { branch, runsWhen, exit } = site.guard;
  if (branch.type !== "IfStatement") return assignmentRun(site);
  const work = site.fills.map(({ via, write }) => via ?? write.node);
  const side = runsWhen ? branch.consequent : branch.alternate;
  if (side && work.every((node) => contains(side, node))) {
    const { source } = context.file;
    const inner =
      side.type === "BlockStatement"
        ? [side.range[0] + 1, side.range[1] - 1]
        : [(source.getTokenBefore(side) ?? side).range[1], side.range[1]];
    return { site, form: "block", statement: branch, nodes: statementsOf(side), range: trimmed(context, inner) };
  }
  const block = branch.parent;
  if (side || exit?.type !== "ReturnStatement" || block.type !== "BlockStatement") return undefined;
  const nodes = block.body.slice(block.body.indexOf(branch) + 1);
  const range = trimmed(context, [context.layout.endWithComments(branch), block.range[1] - 1]);
  const isWhole = work.every((node) => contains({ range }, node)) && !ancestorsOf(branch, site.fn).some(isLoop);
  return isWhole ? { site, form: "rest", statement: branch, nodes, range } : undefined;
}

function assignmentRun(site: Site): Run | undefined {
  const { guard, fills } = site;
  const [fill, other] = fills.filter((each, index) => fills.findIndex(({ write }) => write === each.write) === index);
  const write = fill?.write.node;
  if (!write || other || fill.via || write.type !== "AssignmentExpression" || !guard.alone || guard.snapshot)
    return undefined;
  const whole = contains(write, guard.branch) ? write : guard.branch;
  const value = valueOf(site, write);
  const consumer = consumerOf(whole);
  const statement = consumer === site.fn ? site.fn.body : consumer;
  const isStatement =
    consumer === site.fn || consumer.type === "ExpressionStatement" || consumer.type === "ReturnStatement";
  const isPlain = whole === write || (consumerOf(write) === whole && isSlotOnHit(site));
  if (!value || !isPlain) return undefined;
  const run: Run = { site, form: "assignment", statement, nodes: [write], range: write.range };
  if (isStatement) return run;
  const outer = listedStatementOf(whole);
  return runsFirst(whole, outer) ? { ...run, statement: outer, part: whole } : undefined;
}

/** Whether an expression is the first thing that its statement evaluates, so that it can move in front of it. */
function runsFirst(node: Node, statement: Node): boolean {
  return [node, ...ancestorsOf(node, statement)].every((child) => {
    const { parent } = child;
    if (parent?.type === "MemberExpression") return parent.object === child;
    if (parent?.type === "CallExpression") return parent.callee === child;
    if (parent?.type === "VariableDeclaration") return parent.declarations[0] === child;
    if (parent?.type === "AssignmentExpression") return parent.operator === "=" && parent.left.type === "Identifier";
    return /^(AwaitExpression|VariableDeclarator|ReturnStatement|ExpressionStatement)$/.test(parent?.type ?? "");
  });
}

function isSlotOnHit({ guard: { branch, skipped, read } }: Site): boolean {
  if (branch.type === "LogicalExpression") return branch.operator !== "&&" && unwrap(branch.left) === read;
  return (
    !!skipped &&
    unwrap(skipped).type === read.type &&
    skipped.range[1] - skipped.range[0] === read.range[1] - read.range[0]
  );
}

/** `v` in `x ??= v`, `x = x ?? v` and `x ?? (x = v)`. */
export function valueOf(site: Site, write: TSESTree.AssignmentExpression): Node | undefined {
  const { branch, runsWhen } = site.guard;
  if (branch === write || !contains(write, branch)) return write.right;
  if (unwrap(write.right) !== branch || !isSlotOnHit(site)) return undefined;
  if (branch.type === "ConditionalExpression") return runsWhen ? branch.consequent : branch.alternate;
  return branch.type === "LogicalExpression" ? branch.right : undefined;
}

function trimmed(context: FixContext, [start = 0, end = 0]: readonly number[]): Range {
  const text = context.file.source.text.slice(start, end);
  return [end - text.trimStart().length, start + text.trimEnd().length];
}

export function nodesIn(run: Run): Node[] {
  return run.nodes.flatMap(ownNodesOf);
}

/** Whether the value of an `assignment` is the function's result. */
export function isReturning({ form, statement, part }: Run): boolean {
  return form === "assignment" && !part && statement.type !== "ExpressionStatement";
}

/** Whether nothing of the function runs after the run. */
export function endsFunction({ site, form, statement, nodes }: Run): boolean {
  const isInBody = statement.parent === site.fn.body;
  if (form === "rest") return isInBody || exitOf(nodes.at(-1))?.type === "ReturnStatement";
  const isLast = isInBody && statementsOf(site.fn.body).at(-1) === statement;
  return form === "block" && (isLast || exitOf(nodes.at(-1))?.type === "ReturnStatement");
}

/** The statements of the run as lines. */
export function linesOf(context: FixContext, run: Run, edits: readonly TextEdit[] = []): string[] {
  const [write] = run.nodes;
  if (run.form !== "assignment" || write?.type !== "AssignmentExpression") return excerpt(context, run.range, edits);
  const value = valueOf(run.site, write) ?? write.right;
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
  const comments = strayComments(context, (part ?? statement).range, [(valueOf(site, write) ?? write).range]);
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

/** Whether every way through some statements that does not throw passes a fill. */
export function alwaysFills(site: Site, nodes: readonly Node[]): boolean {
  const writes = new Set(site.fills.filter(({ via }) => !via).map(({ write }) => write.node));
  const fills = (node: Node | null): boolean => {
    switch (node?.type) {
      case "BlockStatement":
        return alwaysFills(site, node.body);
      case "IfStatement":
        return fills(node.consequent) && fills(node.alternate);
      case "TryStatement":
        return fills(node.block) && (!node.handler || fills(node.handler.body));
      case "ExpressionStatement":
        return writes.has(unwrap(node.expression));
      case "ReturnStatement":
        return !!node.argument && writes.has(unwrap(node.argument));
      case "VariableDeclaration":
        return node.declarations.some(({ init }) => init && writes.has(unwrap(init)));
      default:
        return node?.type === "ThrowStatement" || (!!node && writes.has(node));
    }
  };
  const index = nodes.findIndex(fills);
  return (
    index >= 0 &&
    !nodes
      .slice(0, index)
      .flatMap(ownNodesOf)
      .some(({ type }) => type === "ReturnStatement")
  );
}

/** Whether the run awaits more after it has filled the slot. */
export function goesOnAfterFill({ moments }: Site): boolean {
  return moments.some(
    ({ step, filled, via }) => filled && !via && step.kind === "suspend" && !handlerAround(step.node),
  );
}

/** Whether a `try` of the function is around the run, so that a returned promise has to be awaited. */
export function isInTry({ statement, site }: Run): boolean {
  return ancestorsOf(statement, site.fn).some(({ type }) => type === "TryStatement");
}
