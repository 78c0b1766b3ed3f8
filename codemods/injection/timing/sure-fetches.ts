import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import { MAX_CALL_DEPTH } from "../../../rules/analysis/syntax/limits.js";
import { enteredBy } from "../program/callees.js";
import { isExit, isInvocation, type Invocation } from "../program/expressions.js";
import { modifierOf } from "../program/members.js";
import { isInside, subtreeOf } from "../program/syntax.js";
import type { Inventory } from "../singletons/inventory.js";
import { recipeNodesOf, type Singleton } from "../singletons/singleton.js";

// Whether, and how soon, a piece of code is sure to run.

/** Whether each run of a statement or member runs a node in it. */
export function isUnconditional(node: ts.Node, statement: ts.Node): boolean {
  const isFork = (each: ts.Node): boolean =>
    ts.isFunctionLike(each) ||
    ts.isClassLike(each) ||
    ts.isConditionalExpression(each) ||
    (ts.isBinaryExpression(each) && /&&|\|\||\?\?/.test(each.operatorToken.getText()) && isInside(node, each.right)) ||
    (ts.isCallChain(each) && !isInside(node, each.expression)) ||
    ts.isStatement(each) ||
    ts.isBlock(each);
  return isInside(node, statement) && !ts.findAncestor(node, (each) => (each === statement ? "quit" : isFork(each)));
}

function ownNodesIn(code: ts.Node): ts.Node[] {
  return subtreeOf(code, (each) => !ts.isFunctionLike(each));
}

/** Whether a statement always runs a node, and before it nothing but fetches of singletons. */
export function runsFirstIn({ references, byAccessor }: Inventory, node: ts.Node, statement: ts.Statement): boolean {
  const acts = (each: ts.Node): boolean => {
    if (!isInvocation(each)) return ts.isAwaitExpression(each);
    return !byAccessor.has(references.resolve(each.expression));
  };
  return isUnconditional(node, statement) && !ownNodesIn(statement).some((each) => each.end <= node.pos && acts(each));
}

/** Knows which singletons a piece of code is sure to fetch, in a way that lets a failure through. */
export class SureFetches {
  readonly #code: Inventory;
  readonly #exits = new Map<ts.Node, boolean>();

  constructor(code: Inventory) {
    this.#code = code;
  }

  /** The statement around a node. One that only builds an object, as `const app = new App()`, counts as one with the next. */
  stepsAround(node: ts.Node): ts.Node[] {
    const own = stepAt(node);
    const rest = siblingsOf(own).filter(({ pos }) => pos >= own.pos);
    return [...new Set([own, ...upTo(rest, (each) => !onlyBuilds(each) || this.#mayLeave(each))])];
  }

  /** Those that are fetched by the end of `stepsAround` a node. */
  fetchedAround(node: ts.Node): Set<Singleton> {
    return this.fetchedBy([...this.stepsAround(node), ...stepsBefore(node)]);
  }

  fetchedBefore(node: ts.Node): Set<Singleton> {
    return this.fetchedBy(stepsBefore(node));
  }

  fetchedBy(steps: readonly ts.Node[]): Set<Singleton> {
    const fetched = new Set<Singleton>();
    const sure = new Set(steps.filter((each) => !ts.isClassLike(each)));
    for (const step of sure) {
      for (const node of ownNodesIn(step)) {
        const isRead = ts.isPropertyAccessExpression(node);
        if ((!isRead && !isInvocation(node)) || !isUnconditional(node, step)) continue;
        const declaration = this.#code.references.resolve(isRead ? node : node.expression);
        const singleton = this.#code.byAccessor.get(declaration);
        if (singleton?.isProperty === isRead && declaration === singleton.accessor) {
          fetched.add(singleton);
          for (const each of recipeNodesOf(singleton)) sure.add(each);
        } else if (!isRead) {
          for (const each of this.#stepsOf(node)) sure.add(each);
        }
      }
    }
    return fetched;
  }

  /** The statements and expressions that a call is sure to start. */
  #stepsOf(call: Invocation): ts.Node[] {
    return (ts.isCallChain(call) ? [] : (enteredBy(this.#code, call.expression)?.code ?? [])).flatMap((part) => {
      if (!ts.isFunctionLike(part)) return part;
      const { body, asteriskToken } = part as ts.FunctionLikeDeclaration;
      const isDetached = modifierOf(part, ts.SyntaxKind.AsyncKeyword) && !ts.isAwaitExpression(call.parent);
      if (!body || asteriskToken || isDetached || this.#isOverridden(part)) return [];
      return ts.isBlock(body) ? upTo(body.statements, (each) => this.#mayLeave(each)) : body;
    });
  }

  #isOverridden(fn: ts.Node): boolean {
    if (!ts.isMethodDeclaration(fn) || !ts.isClassLike(fn.parent)) return false;
    return this.#code.hierarchy
      .descendantsOf(fn.parent)
      .some(({ members }) => members.some(({ name }) => name?.getText() === fn.name.getText()));
  }

  #mayLeave(statement: ts.Node): boolean {
    return ownNodesIn(statement).some(ts.isReturnStatement) || this.#mayExit(statement, 0);
  }

  #mayExit(code: ts.Node, depth: number): boolean {
    const exits = (part: ts.Node): boolean => cached(this.#exits, part, () => this.#mayExit(part, depth + 1));
    return subtreeOf(code)
      .filter(isInvocation)
      .some(
        (call) => isExit(call) || (depth < MAX_CALL_DEPTH && enteredBy(this.#code, call.expression)?.code.some(exits)),
      );
  }
}

function stepAt(node: ts.Node): ts.Node {
  return ts.findAncestor(node, (each) => ts.isStatement(each) || ts.isArrowFunction(each.parent)) ?? node;
}

/** The earlier statements of the function or file around a node. */
function stepsBefore(node: ts.Node): ts.Node[] {
  const steps: ts.Node[] = [];
  for (let level = stepAt(node); !ts.isSourceFile(level) && !ts.isFunctionLike(level); level = level.parent)
    steps.push(...siblingsOf(level).filter(({ end }) => end <= level.pos));
  return steps;
}

function siblingsOf({ parent }: ts.Node): readonly ts.Node[] {
  return ts.isBlock(parent) || ts.isSourceFile(parent) ? parent.statements : [];
}

/** The items up to and with the first that `isLast` holds for. */
function upTo<Item>(items: readonly Item[], isLast: (item: Item) => boolean): Item[] {
  const index = items.findIndex(isLast);
  return items.slice(0, index < 0 ? undefined : index + 1);
}

function onlyBuilds(statement: ts.Node): boolean {
  return (
    ts.isVariableStatement(statement) &&
    ownNodesIn(statement).every((each) => !ts.isCallExpression(each) && !ts.isAwaitExpression(each))
  );
}
