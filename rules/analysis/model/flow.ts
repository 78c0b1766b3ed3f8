import type { TSESTree } from "@typescript-eslint/utils";
import { isClass, isFunction, isLoop, type FunctionNode, type Node } from "../syntax/ast.js";
import { cached } from "../syntax/collections.js";
import { MAX_NESTING } from "../syntax/limits.js";
import { childrenOf } from "../syntax/tree.js";

/** Something that happens, in order of evaluation. Nodes with no effect on a slot or on timing have no step. */
export interface Step {
  kind: "branch" | "effect" | "suspend" | "return" | "pass";
  node: Node;
  /** For a branch: the step if its test holds, then the step if not. */
  next: Step[];
  /** Where a failure of this step leads, if a `try` is around it. */
  onThrow?: Step | undefined;
}

export interface Flow {
  entry: Step;
  branches: Map<Node, Step>;
}

/** Where each kind of jump leads from some place. */
interface Jumps {
  throw: Step | undefined;
  return: Step;
  /** By `break`, `continue`, `break label` and `continue label`. */
  labels: ReadonlyMap<string, Step>;
}

class TooDeep extends Error {}

const flows = new WeakMap<FunctionNode, Flow | undefined>();

/** The control flow of one function; nothing if it is nested too deeply to follow. */
export function flowOf(fn: FunctionNode): Flow | undefined {
  return cached(flows, fn, () => buildFlow(fn));
}

function buildFlow(fn: FunctionNode): Flow | undefined {
  const builder = new FlowBuilder();
  const end: Step = { kind: "pass", node: fn, next: [] };
  const last: Step = fn.body.type === "BlockStatement" ? end : { kind: "return", node: fn.body, next: [end] };
  try {
    const entry = builder.before(fn.body, last, { throw: undefined, return: end, labels: new Map() });
    return { entry, branches: builder.branches };
  } catch (error) {
    if (error instanceof TooDeep) return undefined;
    throw error;
  }
}

function labelled(jumps: Jumps, targets: Record<string, Step>): Jumps {
  return { ...jumps, labels: new Map([...jumps.labels, ...Object.entries(targets)]) };
}

/** Builds backwards: each method is given what follows a node and returns the node's first step. */
class FlowBuilder {
  readonly branches = new Map<Node, Step>();
  #depth = 0;
  #finalizers = 0;

  before(node: Node | null | undefined, next: Step, jumps: Jumps): Step {
    if (!node || node.type === "Identifier" || node.type === "Literal" || isFunction(node) || isClass(node))
      return next;
    if (++this.#depth > MAX_NESTING) throw new TooDeep();
    const first = this.#build(node, next, jumps);
    this.#depth--;
    return first;
  }

  #all(nodes: readonly Node[], next: Step, jumps: Jumps): Step {
    return nodes.reduceRight((following, node) => this.before(node, following, jumps), next);
  }

  #branch(node: Node, test: Node | null, yes: Step, no: Step, jumps: Jumps): Step {
    const step: Step = { kind: "branch", node, next: [yes, no] };
    this.branches.set(node, step);
    return this.before(test, step, jumps);
  }

  #build(node: Node, next: Step, jumps: Jumps): Step {
    const step = (kind: Step["kind"]): Step => ({ kind, node, next: [next], onThrow: jumps.throw });
    switch (node.type) {
      case "MemberExpression":
        return this.before(node.object, this.before(node.property, next, jumps), jumps);
      case "BlockStatement":
        return this.#all(node.body, next, jumps);
      case "ExpressionStatement":
        return this.before(node.expression, next, jumps);
      case "CallExpression":
      case "NewExpression":
        return this.before(node.callee, this.#all(node.arguments, step("effect"), jumps), jumps);
      case "AwaitExpression":
      case "YieldExpression":
        return this.before(node.argument, step("suspend"), jumps);
      case "UnaryExpression":
        return this.before(node.argument, node.operator === "delete" ? step("effect") : next, jumps);
      case "AssignmentExpression": {
        const store = this.before(node.right, { kind: "effect", node, next: [next] }, jumps);
        const isLazy = node.operator === "??=" || node.operator === "||=";
        return isLazy ? this.#branch(node, node.left, next, store, jumps) : this.before(node.left, store, jumps);
      }
      case "LogicalExpression": {
        const right = this.before(node.right, next, jumps);
        const isAnd = node.operator === "&&";
        return this.#branch(node, node.left, isAnd ? right : next, isAnd ? next : right, jumps);
      }
      case "IfStatement":
      case "ConditionalExpression":
        return this.#conditional(node, next, jumps);
      case "ReturnStatement":
        return this.before(node.argument, { kind: "return", node, next: [jumps.return] }, jumps);
      case "ThrowStatement":
        return this.before(node.argument, { kind: "pass", node, next: [], onThrow: jumps.throw }, jumps);
      case "BreakStatement":
      case "ContinueStatement": {
        const word = node.type === "BreakStatement" ? "break" : "continue";
        return jumps.labels.get(node.label ? `${word} ${node.label.name}` : word) ?? next;
      }
      case "LabeledStatement":
        return this.before(node.body, next, labelled(jumps, { [`break ${node.label.name}`]: next }));
      case "SwitchStatement":
        return this.#switch(node, next, jumps);
      case "TryStatement":
        return this.#try(node, next, jumps);
      default:
        return isLoop(node) ? this.#loop(node as Loop, next, jumps) : this.#all(childrenOf(node), next, jumps);
    }
  }

  /** Walks an `else if` chain in a loop, since its length is not nesting to its author. */
  #conditional(node: Conditional, next: Step, jumps: Jumps): Step {
    const chain = [node];
    let last = node.alternate;
    for (; last?.type === "IfStatement" || last?.type === "ConditionalExpression"; last = last.alternate)
      chain.push(last);
    return chain.reduceRight(
      (otherwise, link) => this.#branch(link, link.test, this.before(link.consequent, next, jumps), otherwise, jumps),
      this.before(last, next, jumps),
    );
  }

  #loop(node: Loop, next: Step, jumps: Jumps): Step {
    const isAsync = node.type === "ForOfStatement" && node.await;
    const head: Step = {
      kind: isAsync ? "suspend" : node.type === "WhileStatement" ? "branch" : "pass",
      node,
      next: [],
    };
    if (head.kind === "branch") this.branches.set(node, head);
    const test = "test" in node ? node.test : undefined;
    const start = this.before(test, head, jumps);
    const again = "update" in node ? this.before(node.update, start, jumps) : start;
    const label = node.parent.type === "LabeledStatement" ? ` ${node.parent.label.name}` : "";
    const body = this.before(
      node.body,
      again,
      labelled(jumps, { break: next, continue: again, [`continue${label}`]: again }),
    );
    const isEndless = test === null || (test?.type === "Literal" && test.value === true);
    head.next = isEndless ? [body] : [body, next];
    if (node.type === "DoWhileStatement") return body;
    return this.before("right" in node ? node.right : "init" in node ? node.init : undefined, start, jumps);
  }

  #switch(node: TSESTree.SwitchStatement, next: Step, jumps: Jumps): Step {
    const inside = labelled(jumps, { break: next });
    const bodies = new Map<Node, Step>();
    let [following, unmatched] = [next, next];
    for (const clause of node.cases.toReversed()) {
      following = this.#all(clause.consequent, following, inside);
      bodies.set(clause, following);
      if (!clause.test) unmatched = following;
    }
    const first = node.cases.reduceRight(
      (otherwise, clause) =>
        clause.test ? this.#branch(clause, clause.test, bodies.get(clause) ?? next, otherwise, jumps) : otherwise,
      unmatched,
    );
    return this.before(node.discriminant, first, jumps);
  }

  #try(node: TSESTree.TryStatement, next: Step, jumps: Jumps): Step {
    const inner = node.finalizer ? this.#throughFinalizer(node.finalizer, jumps) : jumps;
    const done = this.before(node.finalizer, next, jumps);
    const onThrow = node.handler ? this.before(node.handler.body, done, inner) : inner.throw;
    return this.before(node.block, done, { ...inner, throw: onThrow });
  }

  /** Each way out gets its own copy of the `finally` block, so that a `return` does not seem to fall through. */
  #throughFinalizer(finalizer: Node, jumps: Jumps): Jumps {
    // Copies multiply when one such block lies in another.
    if (++this.#finalizers > 3) throw new TooDeep();
    const via = (target: Step): Step => this.before(finalizer, target, jumps);
    const rethrow: Step = { kind: "pass", node: finalizer, next: [], onThrow: jumps.throw };
    const labels = new Map([...jumps.labels].map(([label, target]) => [label, via(target)]));
    const inner = { throw: via(rethrow), return: via(jumps.return), labels };
    this.#finalizers--;
    return inner;
  }
}

type Conditional = TSESTree.IfStatement | TSESTree.ConditionalExpression;
type Loop =
  | TSESTree.ForStatement
  | TSESTree.ForInStatement
  | TSESTree.ForOfStatement
  | TSESTree.WhileStatement
  | TSESTree.DoWhileStatement;
