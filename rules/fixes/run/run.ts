import type { TSESTree } from "@typescript-eslint/utils";
import type { FileAnalysis } from "../../analysis/file.js";
import { storedBy } from "../../analysis/model/direct-writes.js";
import type { Site } from "../../analysis/model/sites.js";
import { isLoop, type Node, type Range } from "../../analysis/syntax/ast.js";
import { consumerOf, unwrap } from "../../analysis/syntax/casts.js";
import { listedStatementOf, statementsOf } from "../../analysis/syntax/statements.js";
import { ancestorsOf, contains, ownNodesOf } from "../../analysis/syntax/tree.js";
import type { FixContext } from "../text/context.js";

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
  /** For an `assignment`: the `v` of `x ??= v`. */
  value?: Node;
  /** The nodes with their comments. */
  range: Range;
}

export function runOf(context: FixContext, site: Site): Run | undefined {
  const { branch, runsWhen, exit } = site.guard;
  if (branch.type !== "IfStatement") return assignmentRun(context.file, site);
  const work = site.fills.map(({ via, write }) => via ?? write.node);
  const side = runsWhen ? branch.consequent : branch.alternate;
  if (side && work.every((node) => contains(side, node))) return blockRun(context, site, branch, side);
  const block = branch.parent;
  if (side || exit?.type !== "ReturnStatement" || block.type !== "BlockStatement") return undefined;
  const nodes = block.body.slice(block.body.indexOf(branch) + 1);
  const range = trimmed(context, [context.layout.endWithComments(branch), block.range[1] - 1]);
  const isWhole = work.every((node) => contains({ range }, node)) && !ancestorsOf(branch, site.fn).some(isLoop);
  return isWhole ? { site, form: "rest", statement: branch, nodes, range } : undefined;
}

/** In `else if (isOnline) { … }` each caller can go on taking the second test, and only its block is the run. */
export function withoutElseIf(context: FixContext, run: Run): Run {
  const [inner] = run.nodes;
  if (inner?.type !== "IfStatement" || inner.parent !== run.statement || inner.alternate) return run;
  const isPlain = !ownNodesOf(inner.test).some(({ type }) => type === "AwaitExpression");
  return isPlain ? blockRun(context, run.site, inner, inner.consequent) : run;
}

function blockRun(context: FixContext, site: Site, statement: Node, side: Node): Run {
  const [start, end] = side.range;
  const inner =
    side.type === "BlockStatement" ? [start + 1, end - 1] : [context.layout.comments.codeEndBefore(start), end];
  return { site, form: "block", statement, nodes: statementsOf(side), range: trimmed(context, inner) };
}

function assignmentRun(file: FileAnalysis, site: Site): Run | undefined {
  const { guard, fills } = site;
  const [fill, other] = fills.filter((each, index) => fills.findIndex(({ write }) => write === each.write) === index);
  const write = fill?.write.node;
  if (!write || other || fill.via || write.type !== "AssignmentExpression" || !guard.alone || guard.snapshot)
    return undefined;
  if (!storedBy(fill.write)) return undefined;
  const whole = contains(write, guard.branch) ? write : guard.branch;
  const value = newValueOf(file, site, write);
  const consumer = consumerOf(whole);
  const statement = consumer === site.fn ? site.fn.body : consumer;
  const isStatement =
    consumer === site.fn || consumer.type === "ExpressionStatement" || consumer.type === "ReturnStatement";
  const isPlain = whole === write || (consumerOf(write) === whole && isSlotOnHit(file, site));
  if (!value || !isPlain) return undefined;
  const run: Run = { site, form: "assignment", statement, nodes: [write], value, range: write.range };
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

/** Whether the expression gives the slot itself when that is full, unlike `db ? view : (db = open())`. */
function isSlotOnHit({ slots }: FileAnalysis, { slot, guard: { branch, skipped, read } }: Site): boolean {
  if (branch.type === "LogicalExpression") return branch.operator !== "&&" && unwrap(branch.left) === read;
  return !!skipped && unwrap(skipped) === skipped && [skipped, read].every((each) => slots.of(each)?.id === slot.id);
}

/** `v` in `x ??= v`, `x = x ?? v` and `x ?? (x = v)`. */
function newValueOf(file: FileAnalysis, site: Site, write: TSESTree.AssignmentExpression): Node | undefined {
  const { branch, runsWhen } = site.guard;
  if (branch === write || !contains(write, branch)) return write.right;
  if (unwrap(write.right) !== branch || !isSlotOnHit(file, site)) return undefined;
  if (branch.type === "ConditionalExpression") return runsWhen ? branch.consequent : branch.alternate;
  return branch.type === "LogicalExpression" ? branch.right : undefined;
}

function trimmed(context: FixContext, [start = 0, end = 0]: readonly number[]): Range {
  const text = context.file.source.text.slice(start, end);
  return [end - text.trimStart().length, start + text.trimEnd().length];
}

export function nodesOfRun(run: Run): Node[] {
  return run.nodes.flatMap(ownNodesOf);
}

/** Whether the value of an `assignment` is the function's result. */
export function isReturning({ form, statement, part }: Run): boolean {
  return form === "assignment" && !part && statement.type !== "ExpressionStatement";
}

/** Whether a `try` of the function is around the run, so that a returned promise has to be awaited. */
export function isInTry({ statement, site }: Run): boolean {
  return ancestorsOf(statement, site.fn).some(({ type }) => type === "TryStatement");
}

export function isAwait(node: Node): boolean {
  return node.type === "AwaitExpression" || (node.type === "ForOfStatement" && node.await);
}
