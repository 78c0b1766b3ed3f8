import type { TSESTree } from "@typescript-eslint/utils";
import { isFunction, type Node } from "../syntax/ast.js";
import { testOf, type Branch } from "../syntax/branches.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { MAX_HOPS } from "../syntax/limits.js";
import { keyName, lastName } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { textOf } from "../syntax/source.js";
import { soleResultOf } from "../syntax/statements.js";
import { fillersOf, type Filler } from "./fillers.js";
import { isBranch, type ScannedFile } from "./outline.js";
import { tableName } from "./write-names.js";

/** A name that is both filled and tested. */
export interface Candidate {
  fillers: Filler[];
  branches: Set<Branch>;
}

const ASKS_RECEIVER = new Set(["has", "get", "hasOwnProperty", "peek", "hasRun", "hasRan", "hasFired"]);
const PREDICATE =
  /^[#_]?(is|has|needs|should|was|already)|^[#_]?(ready|loaded|initiali[sz]ed|connected|alive|started)$/;

type Lookup = (callee: Node) => Node | undefined;

/**
 * The names that are written in a function and tested somewhere. It compares names only, so it finds too much rather
 * than too little. `definitionOf` opens a predicate such as `isReady()`, to see which names that tests.
 */
export function findCandidates(file: ScannedFile, definitionOf: Lookup): Candidate[] {
  const fillers = fillersOf(file);
  if (fillers.size === 0) return [];
  const reader = new NameReader(definitionOf, fillers);
  for (const node of file.outline.reads) reader.read(node);
  return reader.tested;
}

class NameReader {
  readonly tested: Candidate[] = [];
  readonly #definitionOf: Lookup;
  readonly #byName = new Map<string, Candidate>();
  /** What a variable stands for: itself if it is filled, and whatever it was last read from. */
  readonly #byVariable = new Map<string, Candidate[]>();
  /** The names of the functions and accessors that may return a private field: `ready` for `_ready`. */
  readonly #predicateNames = new Set<string>();
  #found: Candidate[] = [];

  constructor(definitionOf: Lookup, fillersByName: ReadonlyMap<string, Filler[]>) {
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
      if (node.id.type === "ObjectPattern") this.#destructure(node.id);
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
    if (test) this.#visit(test, 0);
    for (let candidate = this.#found.pop(); candidate; candidate = this.#found.pop()) {
      const { branches } = candidate;
      if (branches.size === 0) this.tested.push(candidate);
      branches.add(branch);
    }
  }

  #assign(name: string, value: Node): void {
    this.#visit(value, 0);
    if (this.#found.length > 0) this.#alias(name);
  }

  #destructure({ properties }: TSESTree.ObjectPattern): void {
    for (const property of properties) {
      if (property.type !== "Property") continue;
      this.#note(keyName(property) ?? "");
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

  #visit(expression: Node, depth: number): void {
    if (depth++ > MAX_HOPS) return;
    const node = unwrap(expression);
    switch (node.type) {
      case "Identifier": {
        const candidates = this.#byVariable.get(node.name);
        if (candidates) this.#found.push(...candidates);
        break;
      }
      case "MemberExpression": {
        const name = tableName(node);
        const isFilled = this.#note(name);
        if (name === "length" || name === "size" || name === "hasFired") this.#note(tableName(node.object));
        if (name === "length" || name === "size" || node.optional) this.#visit(node.object, depth);
        else if (!isFilled && node.object.type === "ThisExpression") this.#visitPredicate(name, node, depth);
        break;
      }
      case "UnaryExpression":
      case "AwaitExpression":
        this.#visit(node.argument, depth);
        break;
      case "BinaryExpression":
      case "LogicalExpression":
      case "AssignmentExpression":
        if (node.operator === "in") this.#note(tableName(node.right));
        if (node.operator !== "=") this.#visit(node.left, depth);
        this.#visit(node.right, depth);
        break;
      case "CallExpression":
        this.#visitCall(node, depth);
        break;
      default:
    }
  }

  #visitCall(call: TSESTree.CallExpression, depth: number): void {
    const callee = unwrap(call.callee);
    const receiver = callee.type === "MemberExpression" ? callee.object : undefined;
    const name = lastName(callee) ?? "";
    const argument = call.arguments[0];
    if (receiver && (!argument || ASKS_RECEIVER.has(name))) this.#note(tableName(receiver));
    if (!argument) {
      if (!receiver || receiver.type === "ThisExpression") this.#visitPredicate(name, callee, depth);
    } else if (name === "hasOwn" || name === "call") {
      this.#note(tableName(argument));
    } else if (name === "Boolean" || name.startsWith("is")) {
      this.#visit(argument, depth);
    }
  }

  /** A predicate or an accessor stands for what it returns. */
  #visitPredicate(name: string, callee: Node, depth: number): void {
    const predicate = (this.#predicateNames.has(name) || PREDICATE.test(name)) && this.#definitionOf(callee);
    const result = predicate && isFunction(predicate) && soleResultOf(predicate);
    if (result) this.#visit(result, depth);
  }
}

/** Tells by syntax alone that no guard of a branch has a node of the same function in its run. */
export function mayCover({ source }: ParsedFile, branch: Branch, node: Node): boolean {
  if (node.range[0] < branch.range[1]) return node.range[1] > branch.range[0];
  switch (branch.type) {
    case "IfStatement":
    case "SwitchCase":
    case "WhileStatement":
      return /return|throw|break|continue/.test(textOf(source, branch));
    case "AssignmentExpression":
      return branch.left.type === "Identifier";
    default:
      return consumerOf(branch).type === "VariableDeclarator";
  }
}
