import type { TSESTree } from "@typescript-eslint/utils";
import type { FileAnalysis } from "../../../rules/analysis/file.js";
import { declarationOf } from "../../../rules/analysis/model/declarations.js";
import type { Slot } from "../../../rules/analysis/model/slots.js";
import { isFunction, type FunctionNode, type Node } from "../../../rules/analysis/syntax/ast.js";
import { unwrap, unwrapAwait } from "../../../rules/analysis/syntax/casts.js";
import { constantOf, isNullishConstant } from "../../../rules/analysis/syntax/constants.js";
import { methodCall } from "../../../rules/analysis/syntax/names.js";
import { exitOf, resultsOf, statementsOf } from "../../../rules/analysis/syntax/statements.js";
import { descendantsOf, enclosingFunction } from "../../../rules/analysis/syntax/tree.js";

const BRANCH = /^(IfStatement|ConditionalExpression|LogicalExpression)$/;

/** Recognises the code of an accessor that only tests, fills and clears its slots. */
export class Bookkeeping {
  readonly #file: FileAnalysis;
  readonly #slots: Set<string>;

  constructor(file: FileAnalysis, slots: readonly Slot[]) {
    this.#file = file;
    this.#slots = new Set(slots.map(({ id }) => id));
  }

  initialValueOf([slot]: readonly Slot[]): Node | undefined {
    return slot && declarationOf(this.#file, slot).initial;
  }

  isSlot(node: Node): boolean {
    const isPath = /^(Identifier|MemberExpression)$/.test(unwrap(node).type);
    return isPath && this.#slots.has(this.#file.slots.of(node)?.id ?? "");
  }

  mentions(node: Node): boolean {
    return descendantsOf(node).some((each) => this.isSlot(each));
  }

  /** The two ways on from a test of a slot. */
  branchAt(node: Node, fn: FunctionNode): { run: Node | undefined; skipped: Node | undefined } | undefined {
    if (!BRANCH.test(node.type)) return undefined;
    const guard = this.#file.guards.at(node, fn).find(({ slot, alone }) => alone && this.#slots.has(slot.id));
    if (!guard || guard.snapshot) return undefined;
    if (node.type === "LogicalExpression") return { run: node.right, skipped: undefined };
    const { consequent, alternate } = node as TSESTree.IfStatement;
    const [run, skipped] = guard.runsWhen ? [consequent, alternate] : [alternate, consequent];
    return { run: run ?? undefined, skipped: skipped ?? undefined };
  }

  isClear(node: Node): boolean {
    return node.type === "AssignmentExpression" && this.isSlot(node.left) && isNullishConstant(constantOf(node.right));
  }

  isStore(expression: Node): boolean {
    const node = unwrapAwait(expression);
    if (node.type === "LogicalExpression") return this.mentions(node.left) && this.isStore(node.right);
    return node.type === "AssignmentExpression" && this.isSlot(node.left) && !this.isClear(node);
  }

  /** Whether a statement or expression does nothing else. `passed` is the value or error that a handler hands on. */
  isAll(whole: Node, passed?: string): boolean {
    const node = unwrap(whole);
    const all = (...parts: (Node | null)[]): boolean => parts.every((part) => !part || this.isAll(part, passed));
    switch (node.type) {
      case "BlockStatement":
        return all(...node.body);
      case "ExpressionStatement":
        return all(node.expression);
      case "ReturnStatement":
      case "ThrowStatement":
      case "AwaitExpression":
      case "UnaryExpression":
        return all(node.argument);
      case "IfStatement":
        return this.mentions(node.test) && all(node.consequent, node.alternate);
      case "AssignmentExpression":
        return this.isClear(node) || (this.isSlot(node.left) && passed !== undefined && all(node.right));
      case "CallExpression":
        return this.#hasPlainHandlers(node) && all(methodCall(node)?.receiver ?? null);
      default:
        return this.isSlot(node) || (node.type === "Identifier" && node.name === passed);
    }
  }

  /** A `then`, `catch` or `finally` that leaves the outcome as it is. */
  isChained(node: Node): boolean {
    const call = methodCall(node);
    if (!call || !this.#hasPlainHandlers(node)) return false;
    return (
      call.method === "finally" ||
      call.args.every((handler, index) => {
        if (!isFunction(handler)) return false;
        const isOnValue = call.method === "then" && index === 0;
        const exit = handler.body.type === "BlockStatement" ? exitOf(handler.body)?.type : "ReturnStatement";
        return exit === (isOnValue ? "ReturnStatement" : "ThrowStatement");
      })
    );
  }

  onlyClears({ handler, finalizer }: TSESTree.TryStatement): boolean {
    const error = handler?.param?.type === "Identifier" ? handler.param.name : undefined;
    const rethrows = !handler || (this.isAll(handler.body, error) && exitOf(handler.body)?.type === "ThrowStatement");
    return rethrows && (!finalizer || this.isAll(finalizer));
  }

  /** Whether every way through a statement fills a slot or throws. */
  alwaysStores(node: Node | null): boolean {
    switch (node?.type) {
      case "ExpressionStatement":
        return this.isStore(node.expression);
      case "ThrowStatement":
        return true;
      case "BlockStatement":
        return statementsOf(node).some((each) => this.alwaysStores(each));
      case "IfStatement":
        return this.mentions(node) && this.alwaysStores(node.consequent) && this.alwaysStores(node.alternate);
      case "TryStatement":
        return this.alwaysStores(node.block) && (!node.handler || this.alwaysStores(node.handler.body));
      default:
        return false;
    }
  }

  /** A statement that can go from code that stays: a clear, or a function's copy of its result into a slot. */
  isErasable(node: Node, keepsStores: boolean): boolean {
    if (node.type !== "ExpressionStatement" || node.parent.type !== "BlockStatement") return false;
    const { expression } = node;
    if (this.isClear(expression)) return true;
    if (keepsStores || expression.type !== "AssignmentExpression" || !this.isSlot(expression.left)) return false;
    const { variables } = this.#file;
    const [stored, fn] = [variables.of(unwrap(expression.right)), enclosingFunction(node)];
    const results = fn ? resultsOf(fn) : [];
    const isHandedOn = (result: Node): boolean => variables.of(unwrap(result)) === stored;
    return (
      stored !== undefined && results.some(isHandedOn) && results.every((each) => isHandedOn(each) || this.isSlot(each))
    );
  }

  #hasPlainHandlers(node: Node): boolean {
    const call = methodCall(node);
    if (!call || !/^(then|catch|finally)$/.test(call.method)) return false;
    return call.args.every((handler) => {
      const [parameter] = isFunction(handler) ? handler.params : [];
      return (
        isFunction(handler) && this.isAll(handler.body, parameter?.type === "Identifier" ? parameter.name : undefined)
      );
    });
  }
}
