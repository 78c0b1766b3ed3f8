import type { TSESTree } from "@typescript-eslint/utils";
import { isFunction, type Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { constantOf, isNullishConstant } from "../syntax/constants.js";
import { isAccessor } from "../syntax/functions.js";
import { MAX_HOPS } from "../syntax/limits.js";
import { keyName, lastName, methodCall } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import type { Variable } from "../syntax/scopes.js";
import { soleResultOf } from "../syntax/statements.js";
import { enclosingFunction } from "../syntax/tree.js";
import { declaratorOf, ownerOf } from "../syntax/variables.js";
import { HIDDEN_FLAG } from "./direct-writes.js";
import type { ResolvedFile } from "./resolved-file.js";
import { propertyOf, type Slot } from "./slots.js";

/** One question that a condition asks of a slot, whatever its spelling. */
export interface Probe {
  slot: Slot;
  /** The expression that names the slot. */
  read: Node;
  asks: "truthy" | "defined" | "present" | "non-empty" | "equals";
  /** What `equals` compares with, and the one empty value that a strict `defined` knows. */
  constant?: string;
  /** The outcome of the whole condition that a yes pushes towards. */
  yes: boolean;
  /** Whether the condition asks nothing else. */
  alone: boolean;
  /** The local variable through which the slot is read. */
  snapshot?: Variable;
  /** An `await` between reading the slot and deciding. */
  awaited?: Node;
}

type Question = Omit<Probe, "slot" | "read">;

const HAS_RUN = /^(has(Run|Ran|Fired|Started|Loaded)|is(Done|Ready|Initiali[sz]ed|Loaded|Started|Complete)|peek)$/;
const IS_MISSING = /^is(Nil|Nullish|Undefined|Null|NullOrUndefined)$/;
const IS_THERE = /^is(Defined|Present|NotNil|NonNull|NonNullish)$/;

export function probesOf(file: ResolvedFile, test: Node, asks: "truthy" | "defined" = "truthy"): Probe[] {
  const reader = new ProbeReader(file);
  if (asks === "truthy") reader.condition(test, true, true, 0);
  else reader.operand(test, { asks, yes: true, alone: true }, 0);
  return reader.probes;
}

export function probesOfCase(file: ResolvedFile, { parent, test }: TSESTree.SwitchCase): Probe[] {
  const reader = new ProbeReader(file);
  if (test) reader.equality(parent.discriminant, test, true, { yes: true, alone: true }, 0);
  return reader.probes;
}

class ProbeReader {
  readonly probes: Probe[] = [];
  readonly #file: ResolvedFile;

  constructor(file: ResolvedFile) {
    this.#file = file;
  }

  condition(test: Node, yes: boolean, alone: boolean, hops: number): void {
    const node = unwrap(test);
    if (hops++ > MAX_HOPS) return;
    if (node.type === "UnaryExpression") {
      if (node.operator === "!") this.condition(node.argument, !yes, alone, hops);
    } else if (node.type === "LogicalExpression") {
      const before = this.probes.length;
      this.condition(node.left, yes, false, hops);
      this.condition(node.right, yes, false, hops);
      if (alone) this.#mergeNullChecks(before, node);
    } else if (node.type === "BinaryExpression") {
      this.#comparison(node, yes, alone, hops);
    } else if (node.type === "CallExpression") {
      this.#call(node, yes, alone, hops);
    } else {
      this.operand(node, { asks: "truthy", yes, alone }, hops);
    }
  }

  equality(left: Node, right: Node, strict: boolean, { yes, alone }: Omit<Question, "asks">, hops: number): void {
    const constant = constantOf(right);
    const subject = unwrap(left);
    if (constant === undefined) return;
    if (subject.type === "UnaryExpression" && subject.operator === "typeof") {
      const asksKind = constant !== '"undefined"';
      const before = this.probes.length;
      this.operand(subject.argument, { asks: "defined", yes: asksKind ? yes : !yes, alone }, hops);
      // The kind of an awaited value says which form it came in, not whether it is there.
      if (asksKind && this.probes[before]?.awaited) this.probes.length = before;
    } else if (isNullishConstant(constant)) {
      this.operand(subject, { asks: "defined", yes: !yes, alone, constant: strict ? constant : undefined }, hops);
    } else if (constant === "true" || constant === "false") {
      this.condition(subject, constant === "true" ? yes : !yes, alone, hops);
    } else if (constant === "0" && isSize(subject)) {
      this.condition(subject, !yes, alone, hops);
    } else {
      this.operand(subject, { asks: "equals", constant, yes, alone }, hops);
    }
  }

  operand(operand: Node, question: Question, hops: number): void {
    const node = unwrap(operand);
    if (hops++ > MAX_HOPS) return;
    if (node.type === "AwaitExpression") {
      this.operand(node.argument, { ...question, awaited: node }, hops);
    } else if (node.type === "AssignmentExpression") {
      if (node.operator === "=") this.operand(node.right, question, hops);
    } else if (question.asks === "truthy" && isSize(node)) {
      this.operand(node.object, { ...question, asks: "non-empty" }, hops);
    } else if (!this.#throughLocal(node, question, hops)) {
      const hiddenFlag = lastName(node) === "hasFired" || methodCall(node)?.method === "peek";
      const slot = hiddenFlag ? this.#hiddenFlagOf(node) : this.#file.slots.of(node);
      const isWritten =
        slot && (this.#file.writes.has(slot) || (question.asks === "non-empty" && this.#file.writes.hasEntries(slot)));
      if (isWritten) this.probes.push({ ...question, slot, read: node });
      else if (node.type === "MemberExpression") this.#unwrittenMember(node, question, hops);
    }
  }

  #comparison(node: TSESTree.BinaryExpression, yes: boolean, alone: boolean, hops: number): void {
    const { operator, left, right } = node;
    if (/^[=!]==?$/.test(operator)) {
      const isYoda = constantOf(left) !== undefined && constantOf(right) === undefined;
      const outcome = { yes: operator.startsWith("=") ? yes : !yes, alone };
      this.equality(isYoda ? right : left, isYoda ? left : right, operator.length === 3, outcome, hops);
    } else if (operator === "instanceof") {
      this.operand(left, { asks: "defined", yes, alone: false }, hops);
    } else if (operator === ">" && constantOf(right) === "0" && isSize(unwrap(left))) {
      this.condition(left, yes, alone, hops);
    } else {
      this.#push(this.#file.slots.askedFor(node), node, { asks: "present", yes, alone });
    }
  }

  #call(node: TSESTree.CallExpression, yes: boolean, alone: boolean, hops: number): void {
    const name = lastName(node.callee) ?? "";
    const [argument] = node.arguments;
    const askedFor = this.#file.slots.askedFor(node);
    if (askedFor) {
      this.#push(askedFor, node, { asks: "present", yes, alone });
    } else if (!argument) {
      const predicate = this.#file.functions.targetOf(node);
      const result = predicate && !predicate.async && soleResultOf(predicate);
      if (result) this.condition(result, yes, alone, hops);
      else if (HAS_RUN.test(name)) this.#push(this.#hiddenFlagOf(node), node, { asks: "truthy", yes, alone });
      else this.#optionalReceiver(node.callee, { asks: "truthy", yes, alone }, hops);
    } else if (name === "Boolean") {
      this.condition(argument, yes, alone, hops);
    } else if (IS_MISSING.test(name) || IS_THERE.test(name)) {
      this.operand(argument, { asks: "defined", yes: IS_THERE.test(name) ? yes : !yes, alone }, hops);
    } else {
      this.operand(node, { asks: "truthy", yes, alone }, hops);
    }
  }

  /** A test of a local variable is a test of what the local was read from. */
  #throughLocal(node: Node, question: Question, hops: number): boolean {
    const { variables, slots } = this.#file;
    const variable = variables.of(node);
    if (!variable || ownerOf(variable) !== enclosingFunction(node)) return false;
    const earlier = variables.assignedTo(variable).filter((value) => runsBefore(value, node));
    const [value] = earlier;
    const pattern = declaratorOf(variable)?.id;
    if (!value || earlier.length > 1 || !pattern) return true;
    const read = unwrap(value);
    if (pattern.type !== "Identifier") {
      this.#push(slots.destructuredInto(variable), node, { ...question, snapshot: variable });
    } else if (question.asks === "truthy" && isCondition(read)) {
      this.condition(read, question.yes, question.alone, hops);
    } else {
      this.operand(read, { ...question, snapshot: question.snapshot ?? variable }, hops);
    }
    return true;
  }

  #unwrittenMember(node: TSESTree.MemberExpression, question: Question, hops: number): void {
    const getter = node.object.type === "ThisExpression" ? this.#file.functions.definitionOf(node) : undefined;
    const result = isFunction(getter) && isAccessor(getter) && soleResultOf(getter);
    if (!result) this.#optionalReceiver(node, question, hops);
    else if (question.asks === "truthy") this.condition(result, question.yes, question.alone, hops);
    else this.operand(result, question, hops);
  }

  /** `client?.isOpen` asks for `client`, and for more. */
  #optionalReceiver(node: Node, question: Question, hops: number): void {
    if (node.type !== "MemberExpression" || !node.optional || question.asks !== "truthy") return;
    this.operand(node.object, { ...question, alone: false }, hops);
  }

  #hiddenFlagOf(node: Node): Slot | undefined {
    const member = node.type === "CallExpression" ? unwrap(node.callee) : node;
    const holder = member.type === "MemberExpression" ? this.#file.slots.objectOf(member.object) : undefined;
    return holder && propertyOf(holder, HIDDEN_FLAG);
  }

  /** `x === null || x === undefined` is one question. */
  #mergeNullChecks(from: number, { left, right }: TSESTree.LogicalExpression): void {
    const [first, second, third] = this.probes.slice(from);
    if (!first || !second || third || left.type !== "BinaryExpression" || right.type !== "BinaryExpression") return;
    if (first.slot.id !== second.slot.id || first.asks !== "defined" || second.asks !== "defined") return;
    this.probes.splice(from, 2, { ...first, alone: true, constant: undefined });
  }

  #push(slot: Slot | undefined, read: Node, question: Question): void {
    if (slot && this.#file.writes.has(slot)) this.probes.push({ ...question, slot, read });
  }
}

function isSize(node: Node): node is TSESTree.MemberExpression {
  return node.type === "MemberExpression" && (keyName(node) === "length" || keyName(node) === "size");
}

function isCondition(node: Node): boolean {
  return /^(Unary|Binary|Logical)Expression$/.test(node.type) || methodCall(node)?.method === "has";
}
