import type { TSESTree } from "@typescript-eslint/utils";
import type { FileAnalysis } from "../../../rules/analysis/file.js";
import { holdsPromise } from "../../../rules/analysis/model/stored-promises.js";
import { isFunction, type FunctionNode, type Node } from "../../../rules/analysis/syntax/ast.js";
import { unwrap } from "../../../rules/analysis/syntax/casts.js";
import { constantOf, isNullishConstant } from "../../../rules/analysis/syntax/constants.js";
import { isVariableUse, methodCall } from "../../../rules/analysis/syntax/names.js";
import { textOf } from "../../../rules/analysis/syntax/source.js";
import { exitOf, returnsIn, statementsOf } from "../../../rules/analysis/syntax/statements.js";
import { contains, descendantsOf } from "../../../rules/analysis/syntax/tree.js";
import { Bookkeeping } from "./bookkeeping.js";
import { stateTestedBy, stateThatThrows, type PairedSingleton } from "./pairs.js";
import { emptyRecipe, NO_RESULT, type Recipe } from "./recipe.js";

class Unreadable extends Error {}

/** Nothing if the accessor does more than make its instance once. */
export function recipeOf(file: FileAnalysis, singleton: PairedSingleton): Recipe | undefined {
  try {
    return new FirstCall(file, singleton).read();
  } catch (error) {
    if (error instanceof Unreadable) return undefined;
    throw error;
  }
}

/** Follows an accessor's first call, on which every slot is empty, and keeps what is not bookkeeping. */
class FirstCall {
  readonly #file: FileAnalysis;
  readonly #singleton: PairedSingleton;
  readonly #books: Bookkeeping;
  readonly #recipe = emptyRecipe();
  #isMade = false;

  constructor(file: FileAnalysis, singleton: PairedSingleton) {
    this.#file = file;
    this.#singleton = singleton;
    this.#books = new Bookkeeping(file, singleton.slots);
  }

  read(): Recipe {
    const { value, wrapper, isEager, slots } = this.#singleton;
    const recipe = this.#recipe;
    if (wrapper) {
      const options = wrapper.call.arguments[1];
      recipe.keepsFailure =
        wrapper.keepsRejection || (!!options && textOf(this.#file.source, options).includes("remember"));
      const init = unwrap(wrapper.wrapped);
      if (isFunction(init)) this.#body(init, true);
      else Object.assign(recipe, { result: init.range, isReference: true });
    } else if (isEager) {
      this.#take(this.#books.initialValueOf(slots), true);
    } else if (isFunction(value)) {
      this.#body(value, this.#singleton.isCalledOnce);
      const storesPromise = this.#file.sites
        .in(value)
        .some((site) => slots.some(({ id }) => id === site.slot.id) && holdsPromise(this.#file, site));
      recipe.keepsFailure = storesPromise && !descendantsOf(value).some((node) => this.#books.isClear(node));
    }
    if (isFunction(value) && value.async) recipe.isAsync = true;
    const last = recipe.steps.at(-1);
    if (last?.kind !== "store") return recipe;
    return { ...recipe, steps: recipe.steps.slice(0, -1), result: last.range };
  }

  #body(fn: FunctionNode, isGuarded: boolean): void {
    this.#recipe.isAsync ||= fn.async;
    if (fn.generator || (fn.params.length > 0 && fn !== this.#singleton.value)) throw new Unreadable();
    if (fn.body.type === "BlockStatement") this.#run(fn.body.body, fn, isGuarded);
    else this.#take(fn.body, isGuarded, fn);
  }

  #run(statements: readonly Node[], fn: FunctionNode, isGuardedAtFirst: boolean): void {
    let isGuarded = isGuardedAtFirst;
    for (const statement of statements) {
      // A test that throws unless the slot is as the first call finds it, or leaves it, never throws.
      const impossible = this.#isMade ? "empty" : "full";
      if (this.#singleton.slots.some((slot) => stateThatThrows(this.#file, statement, slot) === impossible)) continue;
      const branch = statement.type === "IfStatement" ? this.#books.branchAt(statement, fn) : undefined;
      if (statement.type === "IfStatement" && this.#takesDemand(statement)) {
        if (statement.alternate) this.#run(statementsOf(statement.alternate), fn, isGuarded);
      } else if (branch) {
        if (this.#isMade || (branch.skipped && !this.#books.isAll(branch.skipped))) throw new Unreadable();
        if (branch.run) this.#run(statementsOf(branch.run), fn, true);
        isGuarded ||= exitOf(branch.skipped) !== undefined;
      } else if (statement.type === "TryStatement" && this.#books.onlyClears(statement)) {
        this.#run(statement.block.body, fn, isGuarded);
      } else if (statement.type === "ReturnStatement" && statement.argument) {
        this.#take(statement.argument, isGuarded, fn);
      } else if (statement.type === "ExpressionStatement" && this.#books.isStore(statement.expression)) {
        this.#take(statement.expression, isGuarded, fn);
      } else if (!this.#books.isAll(statement)) {
        if (!isGuarded) throw new Unreadable();
        this.#keep(statement);
      }
    }
  }

  #takesDemand({ test, consequent }: TSESTree.IfStatement): boolean {
    const [only, other] = statementsOf(consequent);
    if (this.#isMade || only?.type !== "ThrowStatement" || other) return false;
    if (test.type !== "LogicalExpression" || test.operator !== "&&") return false;
    const isFirstCall = this.#singleton.slots.some((slot) => stateTestedBy(this.#file, test.left, slot) === "empty");
    if (isFirstCall) this.#recipe.demands.push(test.right.range);
    return isFirstCall;
  }

  /** Takes an expression whose value is the instance, or a promise of it. */
  #take(expression: Node | undefined, isGuarded: boolean, fn?: FunctionNode): void {
    if (!expression) throw new Unreadable();
    const node = unwrap(expression);
    const recipe = this.#recipe;
    const branch = fn && this.#books.branchAt(node, fn);
    const call = methodCall(node);
    const isLocal = node.type === "Identifier" && fn && this.#isDeclaredInSteps(node);
    if (node.type === "AwaitExpression" && this.#books.mentions(node)) {
      this.#take(node.argument, isGuarded, fn);
    } else if (node.type === "AssignmentExpression" && this.#books.isSlot(node.left)) {
      this.#take(node.right, isGuarded || node.operator !== "=", fn);
    } else if (branch?.run && (!branch.skipped || this.#books.isSlot(branch.skipped))) {
      this.#take(branch.run, true, fn);
    } else if (call && this.#books.isChained(node)) {
      this.#take(call.receiver, isGuarded, fn);
    } else if (this.#books.isSlot(node) || (isLocal && node.name === recipe.local)) {
      if (!this.#isMade) throw new Unreadable();
    } else if (this.#isMade || !isGuarded) {
      throw new Unreadable();
    } else if (isLocal) {
      this.#isMade = true;
      recipe.local = node.name;
    } else if (isImmediate(node) && recipe.steps.length === 0) {
      this.#body(unwrap(node.callee) as FunctionNode, true);
    } else {
      this.#strip(expression, false);
      this.#isMade = true;
      recipe.steps.push({ kind: "store", range: expression.range });
    }
  }

  #keep(statement: Node): void {
    const recipe = this.#recipe;
    const returned = returnsIn(statement).map(({ argument }) => argument);
    const fills = !this.#isMade && this.#books.alwaysStores(statement);
    const exits = returned.length > 0 && exitOf(statement) !== undefined;
    // With a slot, an early return would leave it empty, and the next call would try again.
    if (!this.#singleton.wrapper && returned.length > 0 && !(fills && exits)) throw new Unreadable();
    const keepsStores = fills && (!exits || returned.some((each) => each && this.#books.mentions(each)));
    if (exits) recipe.result = NO_RESULT;
    if (fills || exits) this.#isMade = true;
    if (keepsStores) recipe.declaresLocal = true;
    this.#strip(statement, keepsStores);
    recipe.steps.push({ kind: "statement", range: statement.range });
  }

  /** Notes what becomes of each mention of a slot in code that stays. */
  #strip(root: Node, stores: boolean): void {
    const { erased, renamed } = this.#recipe;
    const isErased = (node: Node): boolean => node !== root && this.#books.isErasable(node, stores);
    for (const node of descendantsOf(root, (each) => !isErased(each) && !this.#books.isSlot(each))) {
      if (isErased(node)) {
        erased.push(node.range);
      } else if (this.#books.isSlot(node) && (node.type !== "Identifier" || isVariableUse(node))) {
        const { parent } = node;
        const isWrite = parent?.type === "AssignmentExpression" && parent.left === node;
        if (!this.#isMade || (isWrite && (!stores || isNullishConstant(constantOf(parent.right)))))
          throw new Unreadable();
        if (parent?.type === "Property" && parent.shorthand) throw new Unreadable();
        renamed.push(node.range);
      }
    }
  }

  #isDeclaredInSteps(name: Node): boolean {
    const declared = this.#file.variables.of(name)?.identifiers[0];
    return !!declared && this.#recipe.steps.some((step) => contains(step, declared));
  }
}

function isImmediate(node: Node): node is TSESTree.CallExpression {
  return node.type === "CallExpression" && node.arguments.length === 0 && isFunction(unwrap(node.callee));
}
