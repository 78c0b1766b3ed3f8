import type { TSESTree } from "@typescript-eslint/utils";
import { isFunction, type FunctionNode, type Node } from "../syntax/ast.js";
import { searchLoopOf, testOf, type Branch } from "../syntax/branches.js";
import { maySuspend, previousStepOf } from "../syntax/callbacks.js";
import { unwrap } from "../syntax/casts.js";
import { cached } from "../syntax/collections.js";
import { functionIn } from "../syntax/functions.js";
import { MAX_HOPS } from "../syntax/limits.js";
import { keyName, lastName, methodCall } from "../syntax/names.js";
import { healthOf, meansTag } from "../syntax/state-words.js";
import { resultsOf, soleResultOf } from "../syntax/statements.js";
import { enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { accessorNamesOf } from "./accessor-names.js";
import type { Filler } from "./fillers.js";
import { isBranch, type ScannedFile } from "./outline.js";
import { tableName } from "./write-names.js";
import { accessedName, LIST_SEARCHES } from "./writing-calls.js";

/** A name that is both filled and tested. */
export interface Candidate {
  fillers: Filler[];
  branches: Set<Branch>;
}

export type Lookup = (callee: Node) => Node | undefined;

const ASKS_RECEIVER = new Set([
  "has",
  "get",
  "hasOwnProperty",
  "peek",
  "hasRun",
  "hasRan",
  "hasFired",
  ...LIST_SEARCHES,
]);
const PASSES_ON = /^(is|Boolean$|Number$|parse|floor$|ceil$|round$|abs$|resolve$|keys$|diff$|moment$|dayjs$)/;
const PREDICATE =
  /^[#_]?(is|has|needs|should|was|already)|^[#_]?(ready|loaded|initiali[sz]ed|connected|alive|started)$/;
const MAX_HELPER_LENGTH = 1500;

/** Goes through a file's tests in order, and notes at each the filled names that its answer may come from. */
export class NameReader {
  readonly tested: Candidate[] = [];
  readonly #file: ScannedFile;
  readonly #definitionOf: Lookup;
  readonly #byName = new Map<string, Candidate>();
  /** What a variable stands for: itself if it is filled, and whatever it was last read from. */
  readonly #byVariable = new Map<string, Candidate[]>();
  /** The last value of each variable. Helpers in it are opened only once the variable is tested. */
  readonly #values = new Map<string, Node>();
  readonly #byHelper = new Map<FunctionNode, Candidate[]>();
  /** The names of the functions and accessors that may return a private field: `ready` for `_ready`. */
  readonly #predicateNames = new Set<string>();
  #found: Candidate[] = [];
  /** The function of the test being read. */
  #fn: FunctionNode | undefined;
  #mayWait = false;
  #opensHelpers = false;

  constructor(file: ScannedFile, definitionOf: Lookup, fillersByName: ReadonlyMap<string, Filler[]>) {
    this.#file = file;
    this.#definitionOf = definitionOf;
    for (const [name, fillers] of fillersByName) {
      const candidate = { fillers, branches: new Set<Branch>() };
      this.#byName.set(name, candidate);
      if (fillers.some((each) => !each.isOwnField)) this.#byVariable.set(name, [candidate]);
      if (name.startsWith("_") || name.startsWith("#")) this.#predicateNames.add(name.slice(1));
    }
  }

  read(node: Branch | TSESTree.VariableDeclarator): void {
    if (node.type === "VariableDeclarator") {
      if (node.id.type === "ObjectPattern") this.#destructure(node.id, node.init);
      else if (node.init && node.id.type === "Identifier") this.#assign(node.id.name, node.init);
    } else if (isBranch(node)) {
      this.#test(node);
    } else {
      const { left, right } = node as TSESTree.AssignmentExpression;
      if (left.type === "Identifier") this.#assign(left.name, right);
    }
  }

  #test(branch: Branch): void {
    const test = branch.type === "SwitchCase" ? branch.parent.discriminant : testOf(branch);
    if (!test) return;
    this.#enter(branch);
    this.#visit(test, 0);
    this.#opensHelpers = false;
    const loop = branch.type === "IfStatement" && searchLoopOf(branch);
    if (loop) this.#note(tableName(loop.right));
    for (let candidate = this.#found.pop(); candidate; candidate = this.#found.pop()) {
      const { branches } = candidate;
      if (branches.size === 0) this.tested.push(candidate);
      branches.add(branch);
    }
  }

  /** Helpers are opened only for an `if` whose function may wait. The parameter of a `.then` step is a value too. */
  #enter(branch: Branch): void {
    if (branch.type !== "IfStatement") return;
    const fn = enclosingFunction(branch);
    const [parameter] = fn?.params ?? [];
    const previous = fn !== this.#fn && fn && previousStepOf(fn);
    if (previous && parameter?.type === "Identifier") this.#assign(parameter.name, previous);
    if (fn !== this.#fn) this.#mayWait = !!fn && (!!previous || maySuspend(this.#file, fn));
    this.#fn = fn;
    this.#opensHelpers = this.#mayWait;
  }

  #assign(name: string, value: Node): void {
    this.#values.set(name, value);
    this.#visit(value, 0);
    if (this.#found.length > 0) this.#alias(name);
  }

  #destructure({ properties }: TSESTree.ObjectPattern, source: Node | null): void {
    for (const property of properties) {
      if (property.type !== "Property") continue;
      const name = keyName(property) ?? "";
      this.#note(name);
      if (source && /expir|until|time|At$/i.test(name)) this.#visit(source, 0);
      if (this.#found.length > 0) this.#alias(lastName(property.value) ?? "");
    }
  }

  #alias(name: string): void {
    if (this.#byVariable.has(name)) this.#note(name);
    this.#byVariable.set(name, [...new Set(this.#found)].slice(-MAX_HOPS));
    this.#found = [];
  }

  #note(name: string): boolean {
    const candidate = this.#byName.get(name);
    if (candidate) this.#found.push(candidate);
    return candidate !== undefined;
  }

  /** In a comparison of sizes, `isDeep`, any part of a stored object may be its time stamp. */
  #visit(expression: Node, depth: number, isDeep = false): void {
    if (depth++ > MAX_HOPS) return;
    const node = unwrap(expression);
    switch (node.type) {
      case "Identifier": {
        const candidates = this.#byVariable.get(node.name);
        if (candidates) this.#found.push(...candidates);
        const value = this.#opensHelpers ? this.#values.get(node.name) : undefined;
        if (value && this.#fn && value.range[0] > this.#fn.range[0]) this.#visit(value, depth + 4, isDeep);
        break;
      }
      case "MemberExpression":
        this.#visitMember(node, depth, isDeep);
        break;
      case "UnaryExpression":
      case "AwaitExpression":
        this.#visit(node.argument, depth, isDeep);
        break;
      case "BinaryExpression":
      case "LogicalExpression":
      case "AssignmentExpression": {
        const compares = isDeep || (this.#opensHelpers && /^[<>]=?$/.test(node.operator));
        if (node.operator === "in") this.#note(tableName(node.right));
        if (node.operator !== "=") this.#visit(node.left, depth, compares);
        this.#visit(node.right, depth, compares);
        break;
      }
      case "ConditionalExpression":
        if (this.#opensHelpers)
          for (const part of [node.test, node.consequent, node.alternate]) this.#visit(part, depth);
        break;
      case "NewExpression":
        if (isDeep && node.arguments[0]) this.#visit(node.arguments[0], depth, true);
        break;
      case "CallExpression":
        this.#visitCall(node, depth, isDeep);
        break;
      default:
    }
  }

  #visitMember(node: TSESTree.MemberExpression, depth: number, isDeep: boolean): void {
    const name = tableName(node);
    const isFilled = this.#note(name);
    const isSize = name === "length" || name === "size";
    if (isSize || name === "hasFired") this.#note(tableName(node.object));
    if (node.object.type === "ThisExpression") {
      if (!isFilled) this.#visitHelper(name, node, depth);
    } else if (isSize || node.optional || isDeep || tellsOfState(name)) {
      this.#visit(node.object, depth, isDeep);
    }
  }

  #visitCall(call: TSESTree.CallExpression, depth: number, isDeep: boolean): void {
    const callee = unwrap(call.callee);
    const receiver = methodCall(call)?.receiver;
    const name = lastName(callee) ?? "";
    const [argument] = call.arguments;
    const accessor = this.#file.memo(accessorNamesOf).get(name);
    if (accessor) this.#note(accessedName(call, accessor.noun));
    if (receiver && (!argument || ASKS_RECEIVER.has(name))) this.#note(tableName(receiver));
    if (!receiver || receiver.type === "ThisExpression" || (this.#opensHelpers && receiver.type === "Identifier"))
      this.#visitHelper(name, callee, depth);
    const asksState = this.#opensHelpers && (isDeep || tellsOfState(name) || name === "isAfter" || name === "isBefore");
    if (receiver && asksState) this.#visit(receiver, depth, true);
    if (!argument) {
      // A signal is read by calling it.
      if (this.#opensHelpers) this.#note(name);
    } else if (name === "hasOwn" || name === "call") {
      this.#note(tableName(argument));
    } else if (asksState || PASSES_ON.test(name)) {
      this.#visit(argument, depth, isDeep || asksState);
    }
  }

  /** A predicate or an accessor stands for what it returns, and for what it tests on the way. */
  #visitHelper(name: string, callee: Node, depth: number): void {
    const isPlain = this.#predicateNames.has(name) || PREDICATE.test(name);
    const mayRead = this.#opensHelpers && (callee.parent?.type === "CallExpression" || tellsOfState(name));
    const definition = isPlain || mayRead ? this.#definitionOf(callee) : undefined;
    const helper = isFunction(definition) ? definition : functionIn(definition);
    if (!helper) return;
    if (this.#opensHelpers) {
      this.#found.push(...cached(this.#byHelper, helper, () => this.#namesIn(helper, depth)));
    } else {
      const result = soleResultOf(helper);
      if (result) this.#visit(result, depth);
    }
  }

  #namesIn(helper: FunctionNode, depth: number): Candidate[] {
    this.#byHelper.set(helper, []);
    if (helper.range[1] - helper.range[0] > MAX_HELPER_LENGTH) return [];
    const outer = this.#found;
    this.#found = [];
    for (const result of resultsOf(helper)) this.#visit(result, depth);
    for (const node of soleResultOf(helper) ? [] : ownNodesOf(helper.body)) {
      const part = node.type === "IfStatement" ? node.test : node.type === "VariableDeclarator" && node.init;
      if (part) this.#visit(part, depth, true);
    }
    const names = [...new Set(this.#found)];
    this.#found = outer;
    return names;
  }
}

const statePatterns = new Map<string, boolean>();

function tellsOfState(name: string): boolean {
  if (statePatterns.size > 50_000) statePatterns.clear();
  return cached(statePatterns, name, () => meansTag(name) || healthOf(name) !== undefined);
}
