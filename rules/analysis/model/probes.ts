import type { TSESTree } from "@typescript-eslint/utils";
import type { Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { constantOf, isNullishConstant } from "../syntax/constants.js";
import { MAX_HOPS } from "../syntax/limits.js";
import { lastName, methodCall } from "../syntax/names.js";
import { healthOf } from "../syntax/state-words.js";
import { resultsOf, soleResultOf } from "../syntax/statements.js";
import { enclosingFunction } from "../syntax/tree.js";
import { takerOf } from "../syntax/variables.js";
import { deadlineIn } from "./clock.js";
import { isSize, OperandReader } from "./probe-operands.js";
import { withRenewal } from "./probe-parts.js";
import { negated, type Probe, type Query, type Reader, type Setting } from "./probe.js";
import type { ResolvedFile } from "./resolved-file.js";

const HAS_RUN = /^(has(Run|Ran|Fired|Started|Loaded)|is(Done|Ready|Initiali[sz]ed|Loaded|Started|Complete)|peek)$/;
const IS_MISSING = /^is(Nil|Nullish|Undefined|Null|NullOrUndefined)$/;
const IS_THERE = /^is(Defined|Present|NotNil|NonNull|NonNullish)$/;
const WHOLE: Setting = { yes: true, alone: true };

export function probesOf(file: ResolvedFile, test: Node, asks: "truthy" | "defined" = "truthy"): Probe[] {
  const reader = new ConditionReader(file);
  if (asks === "truthy") reader.condition(test, WHOLE, 0);
  else reader.operand(test, { ...WHOLE, asks }, 0);
  return withRenewal(reader.operands.probes);
}

export function probesOfCase(file: ResolvedFile, { parent, test }: TSESTree.SwitchCase): Probe[] {
  const reader = new ConditionReader(file);
  if (test) reader.equality(parent.discriminant, test, true, WHOLE, 0);
  return withRenewal(reader.operands.probes);
}

/** Takes a condition apart into the questions that it puts to its operands. */
class ConditionReader implements Reader {
  readonly operands: OperandReader;
  readonly #file: ResolvedFile;

  constructor(file: ResolvedFile) {
    this.#file = file;
    this.operands = new OperandReader(file, this);
  }

  condition(test: Node, { yes, alone, snapshot, awaited, through }: Setting, hops: number): void {
    const node = unwrap(test);
    const setting = { yes, alone, snapshot, awaited, through };
    if (hops++ > MAX_HOPS) return;
    if (node.type === "UnaryExpression") {
      if (node.operator === "!") this.condition(node.argument, negated(setting), hops);
    } else if (node.type === "LogicalExpression") {
      const before = this.operands.probes.length;
      this.condition(node.left, { ...setting, alone: false }, hops);
      this.condition(node.right, { ...setting, alone: false }, hops);
      if (alone) this.#mergeNullChecks(before, node);
    } else if (node.type === "BinaryExpression") {
      this.#comparison(node, setting, hops);
    } else if (node.type === "CallExpression") {
      this.#call(node, setting, hops);
    } else {
      this.operand(node, { ...setting, asks: "truthy" }, hops);
    }
  }

  operand(operand: Node, question: Query, hops: number): void {
    this.operands.read(operand, question, hops);
  }

  equality(left: Node, right: Node, strict: boolean, setting: Setting, hops: number): void {
    const constant = constantOf(right);
    const subject = unwrap(left);
    const { probes } = this.operands;
    if (constant === undefined) {
      this.#sameKey(subject, unwrap(right), setting, hops);
    } else if (subject.type === "UnaryExpression" && subject.operator === "typeof") {
      const asksKind = constant !== '"undefined"';
      const before = probes.length;
      this.operand(subject.argument, { ...negated(setting, !asksKind), asks: "defined" }, hops);
      // The kind of an awaited value says which form it came in, not whether it is there.
      if (asksKind && probes[before]?.awaited) probes.length = before;
    } else if (isNullishConstant(constant)) {
      this.operand(subject, { ...negated(setting), asks: "defined", constant: strict ? constant : undefined }, hops);
    } else if (constant === "true" || constant === "false") {
      this.condition(subject, negated(setting, constant === "false"), hops);
    } else if (constant === "0" && isSize(subject)) {
      this.condition(subject, negated(setting), hops);
    } else if (constant !== "-1" || !this.#position(subject, negated(setting))) {
      this.operand(subject, { ...setting, asks: "equals", constant }, hops);
    }
  }

  #comparison(node: TSESTree.BinaryExpression, setting: Setting, hops: number): void {
    const { operator, left, right } = node;
    const bound = `${operator} ${constantOf(right) ?? ""}`;
    const isAtLeastOne = bound === "> 0" || bound === ">= 1";
    if (/^[=!]==?$/.test(operator)) {
      const isYoda = constantOf(left) !== undefined && constantOf(right) === undefined;
      const outcome = negated(setting, operator.startsWith("!"));
      this.equality(isYoda ? right : left, isYoda ? left : right, operator.length === 3, outcome, hops);
    } else if (operator === "instanceof") {
      this.operand(left, { ...setting, asks: "defined", alone: false }, hops);
    } else if (operator === "in") {
      this.operands.add(this.#file.slots.askedFor(node), node, { ...setting, asks: "present" });
    } else if ((isAtLeastOne || bound === "< 1" || bound === "<= 0") && isSize(unwrap(left))) {
      this.condition(left, negated(setting, !isAtLeastOne), hops);
    } else if (bound === "> -1" || bound === ">= 0" || bound === "< 0") {
      this.#position(left, negated(setting, bound === "< 0"));
    } else {
      this.#deadline(node, setting, hops);
    }
  }

  #call(node: TSESTree.CallExpression, setting: Setting, hops: number): void {
    const name = lastName(node.callee) ?? "";
    const [argument] = node.arguments;
    const askedFor = this.#file.slots.askedFor(node);
    const predicate = argument ? undefined : this.#file.functions.targetOf(node);
    const result = predicate && !predicate.async && soleResultOf(predicate);
    if (askedFor) {
      this.operands.add(askedFor, node, { ...setting, asks: "present" });
    } else if (result) {
      this.condition(result, setting, hops);
    } else if (argument && name === "Boolean") {
      this.condition(argument, setting, hops);
    } else if (argument && (IS_MISSING.test(name) || IS_THERE.test(name))) {
      this.operand(argument, { ...negated(setting, IS_MISSING.test(name)), asks: "defined" }, hops);
    } else if (argument && name === "isEmpty") {
      this.operand(argument, { ...negated(setting), asks: "non-empty", through: node }, hops);
    } else if (!this.#deadline(node, setting, hops)) {
      if (!argument && HAS_RUN.test(name)) this.operands.addHiddenFlag(node, { ...setting, asks: "truthy" });
      this.operand(node, { ...setting, asks: "truthy" }, hops);
      // `isExpired(token)`, in this file or another.
      const health = argument && healthOf(name);
      if (health)
        this.operand(argument, { ...negated(setting, health === "stale"), asks: "fresh", alone: false }, hops);
    }
  }

  #deadline(test: TSESTree.BinaryExpression | TSESTree.CallExpression, setting: Setting, hops: number): boolean {
    const deadline = deadlineIn(this.#file, test);
    for (const stamp of deadline?.stamps ?? [])
      this.operand(stamp, { ...negated(setting, !deadline?.freshWhen), asks: "fresh", alone: false }, hops);
    return deadline !== undefined;
  }

  /** `list.indexOf(key)`, where a yes means that it was found. */
  #position(expression: Node, setting: Setting): boolean {
    const node = this.#file.variables.follow(expression);
    const call = methodCall(node);
    if (call?.method !== "indexOf" && call?.method !== "findIndex") return false;
    this.operands.add(this.#file.slots.itemOf(call.receiver, call.args[0] ?? node), node, {
      ...setting,
      asks: "present",
    });
    return true;
  }

  /** `this.loadedId === id` in a function that hands out what it has kept for that argument. */
  #sameKey(left: Node, right: Node, setting: Setting, hops: number): void {
    const { variables, slots, writes } = this.#file;
    const fn = enclosingFunction(left);
    const stored = takerOf(variables.of(right)) === fn ? left : takerOf(variables.of(left)) === fn ? right : undefined;
    const key = fn && stored && slots.of(stored);
    if (!key) return;
    const kept = resultsOf(fn).flatMap((result) => slots.of(result) ?? []);
    if (kept.some((slot) => slot.id !== key.id && slot.root.kind === key.root.kind && writes.has(slot)))
      this.operand(stored, { ...setting, asks: "fresh", alone: false }, hops);
  }

  /** `x === null || x === undefined` is one question. */
  #mergeNullChecks(from: number, { left, right }: TSESTree.LogicalExpression): void {
    const { probes } = this.operands;
    const [first, second, third] = probes.slice(from);
    if (!first || !second || third || left.type !== "BinaryExpression" || right.type !== "BinaryExpression") return;
    if (first.slot.id !== second.slot.id || first.asks !== "defined" || second.asks !== "defined") return;
    probes.splice(from, 2, { ...first, alone: !first.part && !first.through, constant: undefined });
  }
}
