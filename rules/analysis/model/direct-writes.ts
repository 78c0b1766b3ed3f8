import type { TSESTree } from "@typescript-eslint/utils";
import type { ScannedFile } from "../scan/outline.js";
import { ANY_ENTRY, isMarkingMethod, pathsWrittenBy, targetsOf, writtenName } from "../scan/write-names.js";
import { writingCallsOf } from "../scan/writing-calls.js";
import type { FunctionNode, Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { append } from "../syntax/collections.js";
import { constantOf, isEmptyConstant } from "../syntax/constants.js";
import { isConstructor } from "../syntax/functions.js";
import { dottedCallee, methodCall } from "../syntax/names.js";
import { enclosingFunction } from "../syntax/tree.js";
import { changesBy } from "./call-writes.js";
import { cellOf, entriesOf, HIDDEN_FLAG, propertyOf, type Slot, type Slots } from "./slots.js";

export interface Write {
  node: Node;
  slot: Slot;
  fn: FunctionNode | undefined;
  /** `mark` is `set.add(key)` or `step.markDone()`; `remove` is `delete` or `clear()`. */
  action: "assign" | "destructure" | "mark" | "remove";
  /** The right-hand side, of which a `destructure` stores only a part. */
  value?: Node;
  /** Whether an accessor, a hook's setter, a merge or a list's method makes it. */
  isByCall?: boolean;
}

/** The expression whose own value the slot holds after a write, if there is one. */
export function storedBy({ action, value }: Write): Node | undefined {
  return action === "assign" ? value : undefined;
}

/** Whether a write leaves its slot empty. */
export function empties(write: Write): boolean {
  const stored = storedBy(write);
  return write.action === "remove" || (stored !== undefined && isEmptyConstant(constantOf(stored)));
}

/** Whether a write belongs to making the slot's owner, before any getter can run. */
export function isInitial({ fn, slot }: Write): boolean {
  if (!fn || slot.root.kind !== "instance") return !fn;
  const isOldStyle = slot.root.owner === fn && fn.type === "FunctionDeclaration" && /^[A-Z]/.test(fn.id?.name ?? "");
  return isOldStyle || isConstructor(fn);
}

function writesByName(file: ScannedFile): Map<string, Node[]> {
  const writes = new Map<string, Node[]>();
  for (const node of file.outline.writes)
    for (const path of pathsWrittenBy(node)) append(writes, writtenName(node, path), node);
  for (const [call, { kind, names }] of file.memo(writingCallsOf))
    for (const name of kind === "merge" || kind === "property" ? names : [ANY_ENTRY]) append(writes, name, call);
  return writes;
}

/** The assignments, deletes and `set` calls of a file, by slot. Those of a name are resolved when that name is first asked for. */
export class DirectWrites {
  readonly #file: ScannedFile & { slots: Slots };
  readonly #byFamily = new Map<string, Write[]>();
  readonly #byNode = new Map<Node, Write[]>();
  readonly #resolvedNames = new Set<string>();

  constructor(file: ScannedFile & { slots: Slots }) {
    this.#file = file;
  }

  /** The writes that a node makes. */
  at(node: Node): readonly Write[] {
    if (!this.#byNode.has(node)) {
      this.#byNode.set(node, []);
      if (node.type === "AssignmentExpression") this.#addAssignment(node);
      else if (node.type === "UnaryExpression" && node.operator === "delete")
        this.#add(node, this.#file.slots.of(node.argument), "remove");
      else if (node.type === "CallExpression") this.#addCall(node);
    }
    return this.#byNode.get(node) ?? [];
  }

  hasEntries(table: Slot): boolean {
    this.#resolve(ANY_ENTRY);
    return this.#byFamily.has(entriesOf(table));
  }

  initialValueOf(slot: Slot): Node | undefined {
    return this.to(slot).find(isInitial)?.value;
  }

  to({ key, name, family, form }: Slot): Write[] {
    this.#resolve(key || form || name.startsWith("<") ? ANY_ENTRY : name);
    return this.#byFamily.get(family)?.sort((a, b) => a.node.range[0] - b.node.range[0]) ?? [];
  }

  #resolve(name: string): void {
    if (this.#resolvedNames.has(name)) return;
    this.#resolvedNames.add(name);
    for (const node of this.#file.memo(writesByName).get(name) ?? []) this.at(node);
  }

  #add(node: Node, slot: Slot | undefined, action: Write["action"], value?: Node, isByCall = false): void {
    if (!slot) return;
    const write: Write = { node, slot, action, value, isByCall, fn: enclosingFunction(node) };
    append(this.#byFamily, slot.family, write);
    append(this.#byNode, node, write);
  }

  #addAssignment(node: TSESTree.AssignmentExpression): void {
    const { left, right, operator } = node;
    if (operator !== "=" && operator !== "??=" && operator !== "||=") return;
    if (left.type !== "ObjectPattern" && left.type !== "ArrayPattern") {
      const slot = this.#file.slots.of(left);
      const value = unwrap(right);
      // All that is new in `x = x ?? v` is `v`.
      const keeps =
        value.type === "LogicalExpression" &&
        value.operator !== "&&" &&
        this.#file.slots.of(value.left)?.id === slot?.id;
      this.#add(node, slot, "assign", keeps ? value.right : right);
      return;
    }
    for (const target of targetsOf(left)) this.#add(node, this.#file.slots.of(target), "destructure", right);
  }

  #addCall(node: TSESTree.CallExpression): void {
    const { slots } = this.#file;
    for (const { slot, action, value } of changesBy(this.#file, node)) this.#add(node, slot, action, value, true);
    const call = methodCall(node);
    if (!call) return;
    const { receiver, method, args } = call;
    const [key, value] = args;
    if (isMarkingMethod(method) || (method === "set" && !value)) {
      const holder = slots.objectOf(receiver);
      this.#add(node, holder && propertyOf(holder, HIDDEN_FLAG), "mark");
      if (method === "set" && key) this.#add(node, holder && cellOf(holder, ""), "assign", key, true);
    } else if (key && value && dottedCallee(node) === "Reflect.deleteProperty") {
      this.#add(node, slots.entry(key, value), "remove");
    } else if (method === "clear") {
      this.#add(node, key ? undefined : slots.entry(receiver, node, true), "remove");
    } else if (key && (method === "set" || method === "add" || method === "delete")) {
      const action = method === "set" ? "assign" : method === "add" ? "mark" : "remove";
      this.#add(node, slots.entry(receiver, key, true), action, method === "set" ? value : undefined);
    }
  }
}
