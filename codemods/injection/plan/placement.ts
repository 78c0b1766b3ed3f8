import ts from "typescript";
import { blockAt } from "../obstacles/obstacle.js";
import { callTaking, finalName, invocationOf } from "../program/expressions.js";
import { isFunctionValue, isInside, isScopedName, subtreeOf } from "../program/syntax.js";
import type { Holder, RootHolder } from "../singletons/holder.js";
import type { RunPoint } from "../timing/run-points.js";
import type { InjectionSite, Thread } from "./thread.js";
import type { Threading } from "./threading.js";

/** Where a root file creates an instance. */
export interface Place extends RunPoint {
  /** The root, or the function of the root whose body holds `before`. */
  holder: Holder;
  /** The sites that the new variable serves. */
  sites: readonly InjectionSite[];
}

type Scope = ts.SourceFile | ts.Block;

/**
 * The first statement that needs an instance, in the innermost block that holds all needs and runs at most once.
 * A function that is entered on the way no longer needs a parameter, so `thread` hands its sites to the root.
 */
export function innermostPlace(threading: Threading, root: RootHolder, thread: Thread): Place {
  const rootNeed = thread.get(root) ?? { sites: [] };
  let place = { holder: root as Holder, sites: rootNeed.sites, scope: root.node as Scope };
  const path: ts.Statement[] = [];
  for (;;) {
    const { holder, sites, scope } = place;
    const before = firstNeeding(scope, sites);
    path.push(before);
    const block = blockRunOnce(before, sites);
    const [only, other] = sites;
    const callee = only?.kind === "call" && !other && only.firstArgument === 0 ? only.callee : undefined;
    const inner = callee && thread.get(callee);
    const body = callee?.kind === "function" && !callee.node.asteriskToken ? callee.node.body : undefined;
    if (block) {
      place = { holder, sites, scope: block };
    } else if (
      only &&
      callee &&
      inner &&
      body &&
      ts.isBlock(body) &&
      body.getSourceFile() === root.node &&
      threading.callersOf(callee).length === 1 &&
      runsOnce(only.node, before) &&
      inner.sites.every(({ node }) => isInside(node, body))
    ) {
      thread.delete(callee);
      rootNeed.sites = inner.sites;
      place = { holder: callee, sites: inner.sites, scope: body };
    } else {
      assertBelowImports(root, path[0] ?? before);
      return { before, holder, path, sites };
    }
  }
}

/** At the top level of the file: before the first statement that needs the instance, or before `start` if that is earlier. */
export function topLevelPlace(root: RootHolder, sites: readonly InjectionSite[], start?: ts.Statement): Place {
  const needing = firstNeeding(root.node, sites);
  const before = start && start.pos < needing.pos ? start : needing;
  assertBelowImports(root, before);
  return { before, holder: root, path: [before], sites };
}

/** New imports go below the last one. Compiled to CommonJS, an import runs where it stands, and not before all else. */
function assertBelowImports(root: RootHolder, statement: ts.Statement): void {
  const last = root.node.statements.findLast(ts.isImportDeclaration);
  blockAt("above-import", !!last && statement.pos < last.pos && statement);
}

/** A function declaration is hoisted, so it is the statements that mention it that count. */
function firstNeeding({ statements }: Scope, sites: readonly InjectionSite[]): ts.Statement {
  const needing = new Set(statements.filter((each) => sites.some(({ node }) => isInside(node, each))));
  const isHoisted = (each: ts.Statement): each is ts.FunctionDeclaration =>
    ts.isFunctionDeclaration(each) && !sites.some(({ node }) => node === each);
  for (const statement of needing) {
    const name = isHoisted(statement) ? statement.name?.text : undefined;
    if (name === undefined) continue;
    for (const each of statements)
      if (subtreeOf(each).some((node) => isScopedName(node) && node.text === name)) needing.add(each);
  }
  const ordered = statements.filter((each) => needing.has(each));
  const first =
    ordered.find((each) => !isHoisted(each) || ts.getCombinedModifierFlags(each) & ts.ModifierFlags.Export) ??
    ordered[0];
  if (!first) throw new Error("A need lies outside the block that was to hold it.");
  return first;
}

function blockRunOnce(statement: ts.Statement, sites: readonly InjectionSite[]): ts.Block | undefined {
  const holdsAll = (node: ts.Node): boolean => sites.every((site) => site.node !== node && isInside(site.node, node));
  const block = subtreeOf(statement, holdsAll).filter(ts.isBlock).find(holdsAll);
  return block && runsOnce(block, statement) ? block : undefined;
}

/** Whether one run of `statement` runs `node` at most once. */
function runsOnce(node: ts.Node, statement: ts.Statement): boolean {
  const repeats = (each: ts.Node): boolean => {
    if (!isFunctionValue(each))
      return ts.isIterationStatement(each, false) || ts.isFunctionLike(each) || ts.isClassLike(each);
    const handedTo = callTaking(each);
    return !invocationOf(each) && !(handedTo && finalName(handedTo.expression) === "then");
  };
  return !ts.findAncestor(node, (each) => (each === statement.parent ? "quit" : repeats(each)));
}
