import type { TSESTree } from "@typescript-eslint/utils";
import { isFunction, isLoop, type FunctionNode, type Node } from "../syntax/ast.js";
import { previousStepOf, receiverOf } from "../syntax/callbacks.js";
import { unwrap } from "../syntax/casts.js";
import { isAccessor, nameOf } from "../syntax/functions.js";
import { MAX_HOPS } from "../syntax/limits.js";
import { dottedCallee, keyName, lastName, methodCall } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import type { Variable } from "../syntax/scopes.js";
import { healthOf } from "../syntax/state-words.js";
import { soleResultOf } from "../syntax/statements.js";
import { contains, enclosingFunction } from "../syntax/tree.js";
import { declaratorOf, ownerOf } from "../syntax/variables.js";
import { empties } from "./direct-writes.js";
import { askChoice, askResults, boundParametersOf, isCondition } from "./probe-helpers.js";
import { understoodPart } from "./probe-parts.js";
import type { Probe, Query, Reader } from "./probe.js";
import type { ResolvedFile } from "./resolved-file.js";
import { HIDDEN_FLAG, propertyOf, type Slot } from "./slots.js";

const MAX_OPEN_HELPERS = 3;
const READS = /^[#_]?(get|read|load|find|lookup|peek|is|has|needs|should|try(Get|Read|Load)|cached|saved|stored|from)/;

export function isSize(node: Node): node is TSESTree.MemberExpression {
  return node.type === "MemberExpression" && (keyName(node) === "length" || keyName(node) === "size");
}

/** Follows an operand of a condition back to the slot that it was read from. */
export class OperandReader {
  readonly probes: Probe[] = [];
  readonly #file: ResolvedFile;
  readonly #reader: Reader;
  /** The helpers that are being read, and what their parameters were given. */
  readonly #helpers: FunctionNode[] = [];
  readonly #arguments = new Map<Variable, Node>();

  constructor(file: ResolvedFile, reader: Reader) {
    this.#file = file;
    this.#reader = reader;
  }

  read(operand: Node, question: Query, hops: number): void {
    const node = unwrap(operand);
    if (hops++ > MAX_HOPS) return;
    if (node.type === "AwaitExpression") {
      this.read(node.argument, { ...question, awaited: node }, hops);
    } else if (node.type === "AssignmentExpression") {
      if (node.operator === "=") this.read(node.right, question, hops);
    } else if (node.type === "ConditionalExpression") {
      askChoice(this.#reader, node, via(question, node), hops);
    } else if (node.type === "LogicalExpression") {
      const sides = node.operator === "&&" ? [node.right] : [node.left, node.right];
      for (const side of sides) this.read(side, via(question, node), hops);
    } else if (question.asks === "truthy" && isSize(node)) {
      this.read(node.object, { ...question, asks: "non-empty" }, hops);
    } else if (lastName(node) === "hasFired") {
      this.addHiddenFlag(node, question);
    } else if (!this.#throughLocal(node, question, hops)) {
      const isSlot = this.add(this.#file.slots.of(node), node, question);
      if (node.type === "MemberExpression" && (!isSlot || question.asks === "fresh"))
        this.#member(node, question, hops);
      else if (node.type === "CallExpression" && !isSlot) this.#result(node, question, hops);
    }
  }

  /** Tells whether the file writes the slot at all. */
  add(slot: Slot | undefined, read: Node, question: Query): boolean {
    const { writes } = this.#file;
    if (!slot || !(writes.has(slot) || (question.asks === "non-empty" && writes.hasEntries(slot)))) return false;
    // A helper that fills the slot is a getter with a guard of its own.
    const isGetter = (helper: FunctionNode): boolean =>
      writes.to(slot).some((write) => contains(helper, write.node) && !empties(write));
    const asked = { ...question, slot, read };
    const probe = question.part === undefined || question.asks === "fresh" ? asked : understoodPart(this.#file, asked);
    if (probe && !this.#helpers.some(isGetter)) this.probes.push(probe);
    return true;
  }

  addHiddenFlag(node: Node, question: Query): void {
    const member = node.type === "CallExpression" ? unwrap(node.callee) : node;
    const holder = member.type === "MemberExpression" ? this.#file.slots.objectOf(member.object) : undefined;
    this.add(holder && propertyOf(holder, HIDDEN_FLAG), node, question);
  }

  /** A test of a local variable is a test of what the local was read from. */
  #throughLocal(node: Node, question: Query, hops: number): boolean {
    const { variables, slots } = this.#file;
    const variable = variables.of(node);
    const fn = variable && ownerOf(variable);
    if (!fn || fn !== enclosingFunction(node)) return false;
    const declarator = declaratorOf(variable);
    const copied = { ...question, snapshot: question.snapshot ?? variable };
    if (!declarator) {
      this.#throughParameter(variable, fn, copied, hops);
      return true;
    }
    const [value, other] = variables.assignedTo(variable).filter((each) => runsBefore(each, node));
    if (!value || isLoop(declarator.parent.parent)) return true;
    if (other) {
      // The local has since been tried from another source, as with a cache in two tiers.
      if (declarator.id.type === "Identifier" && !question.through) this.read(value, via(copied, node), hops);
    } else if (declarator.id.type !== "Identifier") {
      const isSlot = this.add(slots.destructuredInto(variable), node, { ...question, snapshot: variable });
      const property = variable.identifiers[0]?.parent;
      const part = property?.type === "Property" && property.parent === declarator.id ? keyName(property) : undefined;
      if (!isSlot && part !== undefined && (!question.part || question.asks === "fresh"))
        this.read(value, { ...question, part, alone: false }, hops);
    } else if (question.asks === "truthy" && !question.part && isCondition(unwrap(value))) {
      this.#reader.condition(value, question, hops);
    } else {
      this.read(value, copied, hops);
    }
    return true;
  }

  /** The parameter of a helper stands for its argument, and that of a `.then` step for the step before. */
  #throughParameter(parameter: Variable, fn: FunctionNode, question: Query, hops: number): void {
    const argument = this.#arguments.get(parameter);
    const previous = fn.params[0] === parameter.identifiers[0] ? previousStepOf(fn) : undefined;
    const step = receiverOf(fn);
    if (argument) this.read(argument, { ...question, snapshot: undefined }, hops);
    else if (previous && step) this.read(previous, { ...via(question, step), awaited: step }, hops);
  }

  #member(node: TSESTree.MemberExpression, question: Query, hops: number): void {
    const getter = node.object.type === "ThisExpression" ? this.#file.functions.definitionOf(node) : undefined;
    if (!isFunction(getter) || !isAccessor(getter)) {
      this.#owner(node, question, hops);
      return;
    }
    const result = soleResultOf(getter);
    if (!result) this.#open(getter, node, question, hops);
    else if (question.asks === "truthy" && !question.part) this.#reader.condition(result, question, hops);
    else this.read(result, question, hops);
  }

  /** A question about `client.isOpen` is one about `client`. */
  #owner(node: TSESTree.MemberExpression, question: Query, hops: number): void {
    const part = keyName(node);
    if (
      question.asks === "truthy" &&
      /^(is)?initiali[sz]ed$/i.test(part ?? "") &&
      node.parent.type !== "CallExpression"
    )
      this.addHiddenFlag(node, { ...question, through: question.through ?? node });
    if (question.part !== undefined && question.asks !== "fresh") return;
    if (node.optional && question.asks === "truthy" && healthOf(part) !== "stale")
      this.read(node.object, { ...question, alone: false }, hops);
    if (part !== undefined) this.read(node.object, { ...question, part, alone: false }, hops);
  }

  #result(call: TSESTree.CallExpression, question: Query, hops: number): void {
    const helper = this.#file.functions.targetOf(call);
    const callee = unwrap(call.callee);
    const [argument] = call.arguments;
    const askedFor = question.awaited && question.asks === "truthy" && this.#file.slots.askedFor(call);
    if (askedFor) {
      this.add(askedFor, call, { ...question, asks: "present" });
    } else if (helper) {
      // An asynchronous helper that is not named for reading has work of its own to do.
      const onlyReads = !helper.async || (!!question.awaited && READS.test(nameOf(helper) ?? ""));
      if (!helper.generator && onlyReads) this.#open(helper, call, question, hops);
    } else if (argument && /^(JSON\.parse|Promise\.resolve|Object\.keys)$/.test(dottedCallee(call) ?? "")) {
      this.read(argument, via(question, call), hops);
    } else if (methodCall(call)?.method === "peek") {
      if (question.asks !== "truthy" || question.snapshot) this.addHiddenFlag(call, question);
    } else if (
      callee.type === "MemberExpression" &&
      question.asks === "truthy" &&
      (!argument || healthOf(keyName(callee)))
    ) {
      this.#owner(callee, question, hops);
    }
  }

  #open(helper: FunctionNode, call: Node, question: Query, hops: number): void {
    if (this.#helpers.length >= MAX_OPEN_HELPERS || this.#helpers.includes(helper) || contains(helper, call)) return;
    for (const [parameter, argument] of boundParametersOf(this.#file, helper, call))
      this.#arguments.set(parameter, argument);
    this.#helpers.push(helper);
    // Each helper gets the hops of a whole condition; their number bounds the search.
    askResults(this.#reader, helper, via(question, call), Math.min(hops, 2));
    this.#helpers.pop();
  }
}

function via(question: Query, node: Node): Query {
  return { ...question, alone: false, through: question.through ?? node };
}
