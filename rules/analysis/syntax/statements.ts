import type { TSESTree } from "@typescript-eslint/utils";
import { isFunction, type FunctionNode, type Node } from "./ast.js";
import { consumerOf, outermost } from "./casts.js";
import { ancestorsOf, descendantsOf, enclosingFunction, ownNodesOf } from "./tree.js";

export type Exit =
  TSESTree.ReturnStatement | TSESTree.ThrowStatement | TSESTree.BreakStatement | TSESTree.ContinueStatement;

export function statementsOf(node: Node): Node[] {
  return node.type === "BlockStatement" ? node.body : [node];
}

/** A statement by which `node` is left, if it can never run to its end. */
export function exitOf(node: Node | null | undefined): Exit | undefined {
  switch (node?.type) {
    case "ReturnStatement":
    case "ThrowStatement":
    case "BreakStatement":
    case "ContinueStatement":
      return node;
    case "BlockStatement":
      return exitOf(node.body.findLast((statement) => statement.type !== "FunctionDeclaration"));
    case "IfStatement": {
      let last: Node | null = node;
      for (; last?.type === "IfStatement"; last = last.alternate) if (!exitOf(last.consequent)) return undefined;
      return exitOf(last);
    }
    case "TryStatement":
      return !node.handler || exitOf(node.handler.body) ? exitOf(node.block) : undefined;
    default:
      return undefined;
  }
}

export function returnsIn(node: Node): TSESTree.ReturnStatement[] {
  const holdsStatements = ({ type }: Node): boolean =>
    type === "SwitchCase" ||
    type === "CatchClause" ||
    (type !== "ExpressionStatement" && type !== "ReturnStatement" && type.endsWith("Statement"));
  return descendantsOf(node, holdsStatements).filter((each) => each.type === "ReturnStatement");
}

const results = new WeakMap<FunctionNode, Node[]>();

/** The expressions that a function returns. */
export function resultsOf(fn: FunctionNode): Node[] {
  let found = results.get(fn);
  if (!found) {
    found = fn.body.type === "BlockStatement" ? returnsIn(fn.body).flatMap((each) => each.argument ?? []) : [fn.body];
    results.set(fn, found);
  }
  return found;
}

/** The expression of a function that does nothing but return it. */
export function soleResultOf(fn: FunctionNode): Node | undefined {
  if (fn.body.type !== "BlockStatement") return fn.body;
  const [first] = fn.body.body;
  return first?.type === "ReturnStatement" ? (first.argument ?? undefined) : undefined;
}

export function isReturned(node: Node): boolean {
  const consumer = consumerOf(node);
  return consumer.type === "ReturnStatement" || (isFunction(consumer) && consumer.body === outermost(node));
}

/** The program, or the script of a Svelte component. */
export function isModuleBody(node: Node | undefined): node is TSESTree.Program {
  const type: string | undefined = node?.type;
  return type === "Program" || type === "SvelteScriptElement";
}

/** The statements of a module; in a Svelte component, those of its scripts. */
export function topStatementsOf(program: TSESTree.Program): Node[] {
  const top: Node[] = program.body;
  return top.some(isModuleBody) ? top.flatMap((node) => (isModuleBody(node) ? node.body : node)) : top;
}

/** The statement of the module that holds a node. */
export function topStatementOf(node: Node): Node | undefined {
  return [node, ...ancestorsOf(node)].find(({ parent }) => isModuleBody(parent));
}

/** The nearest statement of a statement list that holds `node`. */
export function listedStatementOf(node: Node): Node {
  let statement = node;
  while (
    statement.parent &&
    !isModuleBody(statement.parent) &&
    !/^(BlockStatement|SwitchCase|StaticBlock|TSModuleBlock)$/.test(statement.parent.type)
  ) {
    statement = statement.parent;
  }
  return statement;
}

/** The tests that decide whether `node` runs, within `boundary`: those around it and those of earlier exits. */
export function conditionsOn(node: Node, boundary: Node | undefined = enclosingFunction(node)): Node[] {
  const tests: Node[] = [];
  let child = node;
  for (const parent of ancestorsOf(node, boundary)) {
    if (parent.type === "IfStatement" || parent.type === "ConditionalExpression") {
      if (parent.test !== child) tests.push(parent.test);
    } else if (parent.type === "LogicalExpression") {
      if (parent.right === child) tests.push(parent.left);
    } else if (parent.type === "SwitchStatement") {
      if (parent.discriminant !== child) tests.push(parent.discriminant);
    } else if (parent.type === "BlockStatement" || parent.type === "Program") {
      for (const earlier of parent.body) {
        if (earlier === child) break;
        if (earlier.type === "IfStatement" && (exitOf(earlier.consequent) ?? exitOf(earlier.alternate))) {
          tests.push(earlier.test);
        }
      }
    }
    child = parent;
  }
  return tests;
}

/** The `catch` clause or `finally` block around a node, within its function. */
export function handlerAround(node: Node): Node | undefined {
  return ancestorsOf(node, enclosingFunction(node)).find(
    (each) => each.type === "CatchClause" || (each.parent?.type === "TryStatement" && each.parent.finalizer === each),
  );
}

/** Whether a `catch` in the same function takes what `node` throws and does not throw again. */
export function isSwallowed(node: Node): boolean {
  return ancestorsOf(node, enclosingFunction(node)).some(({ parent }, index, all) => {
    if (parent?.type !== "TryStatement" || parent.block !== all[index] || !parent.handler) return false;
    return !ownNodesOf(parent.handler).some((each) => each.type === "ThrowStatement");
  });
}
