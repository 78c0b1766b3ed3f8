import ts from "typescript";
import type { Codebase } from "./codebase.js";
import type { Holder } from "./holders.js";
import { runsOnConstruction } from "./construction.js";
import { constructorOf, isInside, isInvocation, modifierOf, nodesIn } from "./syntax.js";
import type { Site, Thread } from "./threading.js";

// Whether, and how soon, a piece of code is sure to run.

/** Whether each run of a statement or member runs a node in it. */
function isUnconditional(node: ts.Node, statement: ts.Node): boolean {
  const isFork = (each: ts.Node): boolean =>
    ts.isFunctionLike(each) ||
    ts.isConditionalExpression(each) ||
    (ts.isBinaryExpression(each) && /&&|\|\||\?\?/.test(each.operatorToken.getText()) && isInside(node, each.right)) ||
    ts.isStatement(each) ||
    ts.isBlock(each);
  return isInside(node, statement) && !ts.findAncestor(node, (each) => (each === statement ? "quit" : isFork(each)));
}

/** Whether a statement always runs a node, and before it nothing but fetches of singletons. */
export function runsFirstIn({ references, singletons }: Codebase, node: ts.Node, statement: ts.Statement): boolean {
  const acts = (each: ts.Node): boolean => {
    if (!isInvocation(each)) return ts.isAwaitExpression(each);
    const callee = references.resolve(each.expression);
    return !singletons.some(({ accessor }) => accessor === callee);
  };
  return (
    isUnconditional(node, statement) &&
    !nodesIn(statement, (each) => !ts.isFunctionLike(each)).some((each) => each.end <= node.pos && acts(each))
  );
}

/** Whether a statement is sure to fetch the instance, through one of `sites`, and lets a failure through. */
export function surelyFetches(thread: Thread, sites: readonly Site[], statement: ts.Statement): boolean {
  const sure = new Set(sites.filter(({ node }) => isUnconditional(node, statement)));
  for (const site of sure) {
    if (site.kind === "fetch") return true;
    if (site.kind !== "call" && site.kind !== "heir") continue;
    const { callee, node } = site;
    if (modifierOf(callee.node, ts.SyntaxKind.AsyncKeyword) && !ts.isAwaitExpression(node.parent)) continue;
    for (const next of thread.get(callee)?.sites ?? []) if (runsOnEachCall(next.node, callee)) sure.add(next);
  }
  return false;
}

function runsOnEachCall(node: ts.Node, holder: Holder): boolean {
  if (holder.kind === "class") {
    const field = ts.findAncestor(node, ts.isPropertyDeclaration);
    if (field) return runsOnConstruction(node, holder.node) && isUnconditional(node, field);
    if (node === holder.node) return true;
  }
  const fn =
    holder.kind === "class" ? constructorOf(holder.node) : holder.kind === "function" ? holder.node : undefined;
  if (!fn?.body || fn.asteriskToken) return false;
  if (!ts.isBlock(fn.body)) return isUnconditional(node, fn.body);
  const mayReturn = (statement: ts.Node): boolean =>
    nodesIn(statement, (each) => !ts.isFunctionLike(each)).some(ts.isReturnStatement);
  const last = fn.body.statements.find((each) => isInside(node, each) || mayReturn(each));
  return last !== undefined && isUnconditional(node, last);
}
