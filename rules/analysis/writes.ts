import type { TSESTree } from "@typescript-eslint/utils";
import { enclosingFunction, methodCall, unwrap, type FunctionNode, type Node } from "./ast.js";
import { append, cached } from "./collections.js";
import { constantOf, isEmptyConstant } from "./constants.js";
import type { FileAnalysis } from "./file.js";
import { isConstructor } from "./functions.js";
import { entriesOf, propertyOf, type Slot } from "./slots.js";
import { ANY_ENTRY, isMarkingMethod, pathsWrittenBy, targetsOf, writtenName } from "./write-names.js";

export interface Write {
  node: Node;
  slot: Slot;
  fn: FunctionNode | undefined;
  /** `mark` is `set.add(key)` or `step.markDone()`; `remove` is `delete` or `clear()`. */
  action: "assign" | "destructure" | "mark" | "remove";
  /** The right-hand side, of which a `destructure` stores only a part. */
  value?: Node;
}

/** The name of the flag inside an object that is only seen through `hasRun()` and `markRun()`. */
export const HIDDEN_FLAG = "<has run>";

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

function writesByName({ outline }: FileAnalysis): Map<string, Node[]> {
  const writes = new Map<string, Node[]>();
  for (const node of outline.writes)
    for (const path of pathsWrittenBy(node)) append(writes, writtenName(node, path), node);
  return writes;
}

/** The writes of a file, by slot. Those of a name are resolved when that name is first asked for. */
export class Writes {
  readonly #file: FileAnalysis;
  readonly #byFamily = new Map<string, Write[]>();
  readonly #byNode = new Map<Node, Write[]>();
  readonly #withSetters = new Map<string, Write[]>();
  readonly #resolvedNames = new Set<string>();

  constructor(file: FileAnalysis) {
    this.#file = file;
  }

  /** The writes that a node makes. A call of a setter counts once `to` has been asked for its slot. */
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

  has(slot: Slot): boolean {
    return this.#byFamily.has(slot.family) || this.#direct(slot).length > 0;
  }

  hasEntries(table: Slot): boolean {
    this.#resolve(ANY_ENTRY);
    return this.#byFamily.has(entriesOf(table));
  }

  /** The writes to a slot or to any entry of its table, also those made by calling a plain setter. */
  to(slot: Slot): readonly Write[] {
    return cached(this.#withSetters, slot.family, () =>
      this.#direct(slot).flatMap((write) => [write, ...this.#throughSetter(write)]),
    );
  }

  /** The writes that replace an object or table around the slot. */
  around(slot: Slot): Write[] {
    const found: Write[] = [];
    for (let { holder } = slot; holder; holder = holder.holder) {
      const isLazy = ({ node }: Write): boolean => node.type === "AssignmentExpression" && node.operator !== "=";
      found.push(...this.to(holder).filter((write) => !isInitial(write) && !isLazy(write)));
    }
    return found;
  }

  initialValueOf(slot: Slot): Node | undefined {
    return this.#direct(slot).find(isInitial)?.value;
  }

  #direct({ key, name, family }: Slot): Write[] {
    this.#resolve(key || name.startsWith("<") ? ANY_ENTRY : name);
    return this.#byFamily.get(family)?.sort((a, b) => a.node.range[0] - b.node.range[0]) ?? [];
  }

  #resolve(name: string): void {
    if (this.#resolvedNames.has(name)) return;
    this.#resolvedNames.add(name);
    for (const node of this.#file.shared(writesByName).get(name) ?? []) this.at(node);
  }

  #add(node: Node, slot: Slot | undefined, action: Write["action"], value?: Node): void {
    if (!slot) return;
    const write: Write = { node, slot, action, value, fn: enclosingFunction(node) };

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

  #addCall(node: Node): void {
    const { slots } = this.#file;
    const call = methodCall(node);
    if (!call) return;
    const { receiver, method, args } = call;
    const [key, value] = args;
    if (isMarkingMethod(method) || (method === "set" && !value)) {
      const holder = slots.objectOf(receiver);
      this.#add(node, holder && propertyOf(holder, HIDDEN_FLAG), "mark");
    } else if (method === "clear") {
      this.#add(node, key ? undefined : slots.entry(receiver, node, true), "remove");
    } else if (key && (method === "set" || method === "add" || method === "delete")) {
      const action = method === "set" ? "assign" : method === "add" ? "mark" : "remove";
      this.#add(node, slots.entry(receiver, key, true), action, method === "set" ? value : undefined);
    }
  }

  #throughSetter({ node, slot, fn, value, action }: Write): Write[] {
    if (!fn || fn.async || !value || action !== "assign" || slot.key) return [];
    const isPlain = node.type === "AssignmentExpression" && node.operator === "=" && node.parent.parent === fn.body;
    const stored = unwrap(value);
    if (!isPlain || stored.type !== "Identifier") return [];
    const index = fn.params.findIndex((each) => each.type === "Identifier" && each.name === stored.name);
    if (index < 0) return [];
    return this.#file.functions.callsTo(fn).flatMap((call) => {
      const argument = call.arguments[index];
      if (!argument) return [];
      const write: Write = { node: call, slot, action, value: argument, fn: enclosingFunction(call) };
      this.#byNode.set(call, [...this.at(call), write]);
      return write;
    });
  }
}
