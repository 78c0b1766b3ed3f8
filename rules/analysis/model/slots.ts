import type { TSESTree } from "@typescript-eslint/utils";
import type { ScannedFile } from "../scan/outline.js";
import { isClass, isFunction, type FunctionNode, type Node } from "../syntax/ast.js";
import { isCompiledBody } from "../syntax/callbacks.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { cached } from "../syntax/collections.js";
import { functionIn } from "../syntax/functions.js";
import { MAX_HOPS } from "../syntax/limits.js";
import { thisBinderOf } from "../syntax/members.js";
import { dottedCallee, keyName, methodCall } from "../syntax/names.js";
import type { Variable } from "../syntax/scopes.js";
import { textOf } from "../syntax/source.js";
import { soleResultOf } from "../syntax/statements.js";
import { enclosingFunction } from "../syntax/tree.js";
import { declaratorOf, ownerOf } from "../syntax/variables.js";
import {
  accessAt,
  isDefinedHere,
  isSignal,
  readsLentState,
  readsLentStore,
  statePairOf,
  type Access,
} from "./access.js";

export type Root =
  | { kind: "variable"; variable: Variable }
  | { kind: "global"; name: string }
  /** `owner` is the class, object literal or function that `this` belongs to. */
  | { kind: "instance" | "static"; owner: Node };

/** An access path. Every spelling of one place has the same `id`. */
export interface Slot {
  id: string;
  /** The `id` without its keys: all entries of one table share it. */
  family: string;
  root: Root;
  /** The last name on the path; for an entry, the name of its table. */
  name: string;
  /** The object or table that holds the slot. */
  holder?: Slot;
  /** Set for an entry of a table. */
  key?: Node;
  /** Whether the entry is reached by `get` and `set` rather than by brackets. */
  inMap?: boolean;
  /** Set unless it is a variable, a property or an entry: it lies behind a pair of calls, is a hook's state, or is a list's item. */
  form?: "accessor" | "state" | "list";
  /** Whether it lies in a store that its function was handed, and that outlives the call. */
  isLent?: boolean;
}

const GLOBAL_OBJECTS = new Set(["globalThis", "window", "global", "self"]);
export const GLOBAL: Slot = {
  id: "global",
  family: "global",
  name: "globalThis",
  root: { kind: "global", name: "globalThis" },
};

/** Stands as the holder of what plain functions such as `getToken()` keep. */
const ELSEWHERE: Slot = { id: "elsewhere", family: "elsewhere", name: "store", root: GLOBAL.root, form: "accessor" };

export function propertyOf(holder: Slot, name: string): Slot {
  const root: Root = holder === GLOBAL ? { kind: "global", name } : holder.root;
  return { id: `${holder.id}.${name}`, family: `${holder.family}.${name}`, root, name, holder };
}

/** What a pair of accessors keeps in an object: the `token` of `getToken()`, or with no noun its one value. */
export function cellOf(holder: Slot, noun: string): Slot {
  return { ...propertyOf(holder, `<${noun}>()`), name: noun || holder.name, form: "accessor" };
}

/** The name that says what a slot is for. That of `ready.current` or `ready.value` is `ready`. */
export function labelOf({ name, holder }: Slot): string {
  return holder && (name === "current" || name === "value") && holder.name !== "this" ? holder.name : name;
}

/** The family of a table's entries. */
export function entriesOf(table: Slot): string {
  return `${table.family}[]`;
}

export function isKeyed(slot: Slot): boolean {
  return slot.id !== slot.family;
}

/** Whether the slot is a field of a class or of `this`, with nothing in between. */
export function isField(slot: Slot): boolean {
  return "owner" in slot.root && slot.holder !== undefined && !slot.holder.holder && !slot.key;
}

/** The variable that is the whole slot. */
export function variableOf(slot: Slot): Variable | undefined {
  return slot.root.kind === "variable" && !slot.holder ? slot.root.variable : undefined;
}

/** Whether the slot outlives a call of `fn`. */
export function outlives(slot: Slot, fn: FunctionNode): boolean {
  return slot.root.kind !== "variable" || !!slot.isLent || ownerOf(slot.root.variable) !== fn;
}

function thisSlot(kind: "instance" | "static", owner: Node): Slot {
  const id = `${kind}@${String(owner.range[0])}`;
  return { id, family: id, name: "this", root: { kind, owner } };
}

function variableSlot(variable: Variable): Slot {
  const id = `${variable.name}@${String(variable.identifiers[0]?.range[0])}`;
  return { id, family: id, name: variable.name, root: { kind: "variable", variable } };
}

/** Turns expressions into slots, through aliases. */
export class Slots {
  readonly #file: ScannedFile;
  readonly #resolved = new Map<Node, Slot | undefined>();

  constructor(file: ScannedFile) {
    this.#file = file;
  }

  /** The slot that an expression reads or assigns: `x`, `this.x`, `table[key]`, `map.get(key)`. */
  of(node: Node, hops = 0): Slot | undefined {
    const inner = unwrap(node);
    if (hops > MAX_HOPS) return undefined;
    return cached(this.#resolved, inner, () => this.#resolve(inner, hops + 1));
  }

  /** The slot whose presence an expression asks for: `map.has(key)`, `key in table`, `Object.hasOwn(table, key)`. */
  askedFor(node: Node): Slot | undefined {
    if (node.type === "BinaryExpression") return node.operator === "in" ? this.entry(node.right, node.left) : undefined;
    const call = methodCall(node);
    const [first, second] = call?.args ?? [];
    if (call?.method === "has" && first) return this.#lent(this.entry(call.receiver, first, true), node);
    const access = accessAt(this.#file, node);
    if (access?.role === "ask") return this.#lent(this.accessed(access, access.args[0]), node);
    if (!call || !first) return undefined;
    if (call.method === "includes" || call.method === "some") return this.itemOf(call.receiver, first);
    if (call.method === "hasOwnProperty") return this.entry(call.receiver, first);
    const isHasOwn =
      dottedCallee(node) === "Object.hasOwn" ||
      (call.receiver.type === "MemberExpression" && keyName(call.receiver) === "hasOwnProperty");
    return isHasOwn && second ? this.entry(first, second) : undefined;
  }

  entry(table: Node, key: Node, inMap = false, hops = 0): Slot | undefined {
    const holder = this.objectOf(table, hops);
    if (!holder) return undefined;
    const fixedName = inMap ? undefined : this.#fixedName(unwrap(key));
    if (fixedName !== undefined) return propertyOf(holder, fixedName);
    return this.#entryOf(holder, key, inMap);
  }

  /** The slot behind one of a pair of accessors. `cache.getItem(key)` is the same as `cache.get(key)`. */
  accessed({ receiver, noun }: Access, key: Node | undefined, hops = 0): Slot | undefined {
    const holder = receiver ? this.objectOf(receiver, hops) : ELSEWHERE;
    if (!holder || !key) return holder && cellOf(holder, noun);
    return { ...this.#entryOf(noun ? cellOf(holder, noun) : holder, key, true), form: "accessor" };
  }

  /** Any item of a list: what a search looks for cannot be compared with what is pushed. */
  itemOf(list: Node, key: Node, hops = 0): Slot | undefined {
    const holder = this.objectOf(list, hops);
    return holder && { ...this.#entryOf(holder, key, false), id: `${holder.id}[<item>]`, form: "list" };
  }

  #entryOf(holder: Slot, key: Node, inMap: boolean): Slot {
    const keyText = textOf(this.#file.source, unwrap(key)).replace(/\s+/g, "");
    const { root, name } = holder;
    return { id: `${holder.id}[${keyText}]`, family: entriesOf(holder), root, name, holder, key, inMap };
  }

  /** The path of the object that an expression refers to. Unlike `of`, it looks through constants. */
  objectOf(node: Node, hops = 0): Slot | undefined {
    const inner = unwrap(node);
    if (hops > MAX_HOPS) return undefined;
    switch (inner.type) {
      case "ThisExpression":
        return this.thisAt(inner, hops + 1);
      case "Identifier":
        return this.#objectNamed(inner, hops + 1);
      case "AssignmentExpression":
        return inner.operator === "=" ? undefined : this.of(inner.left, hops);
      case "MemberExpression": {
        const type = keyName(inner) === "prototype" && this.#file.variables.of(inner.object)?.defs[0]?.node;
        return type ? thisSlot("instance", type) : this.of(inner, hops);
      }
      case "CallExpression": {
        const getter = inner.arguments.length === 0 && inner.callee.type === "Identifier";
        const fn = getter ? functionIn(this.#file.variables.definitionOf(inner.callee)) : undefined;
        const result = fn && soleResultOf(fn);
        return result ? this.objectOf(result, hops + 1) : this.of(inner, hops);
      }
      default:
        return undefined;
    }
  }

  /** The property that `const { name } = object` reads into a variable. */
  destructuredInto(variable: Variable, hops = 0): Slot | undefined {
    const declarator = declaratorOf(variable);
    const property = variable.identifiers[0]?.parent;
    if (!declarator?.init || property?.type !== "Property" || property.parent !== declarator.id) return undefined;
    const [holder, name] = [this.objectOf(declarator.init, hops), keyName(property)];
    return holder && name !== undefined ? propertyOf(holder, name) : undefined;
  }

  /** What `this` means at a node. */
  thisAt(node: Node, hops = 0): Slot | undefined {
    const binder = thisBinderOf(node);
    if (!binder) return undefined;
    const member = isFunction(binder) ? consumerOf(binder) : binder;
    if (isFunction(binder) && isCompiledBody(binder)) return this.thisAt(member, hops);
    if (member.parent?.type === "ClassBody") {
      const isStatic = member.type === "StaticBlock" || ("static" in member && member.static);
      return thisSlot(isStatic ? "static" : "instance", member.parent.parent);
    }
    if (member.type === "Property") {
      const holder = consumerOf(member.parent);
      const isNamed = holder.type === "VariableDeclarator" && holder.id.type === "Identifier";
      return isNamed ? this.objectOf(holder.id, hops) : thisSlot("instance", member.parent);
    }
    if (member.type === "AssignmentExpression" && member.left.type === "MemberExpression") {
      return this.objectOf(member.left.object, hops);
    }
    return thisSlot("instance", binder);
  }

  #resolve(node: Node, hops: number): Slot | undefined {
    if (node.type === "Identifier") {
      const variable = this.#file.variables.of(node);
      const isState = statePairOf(this.#file, variable)?.isSignal === false;
      if (variable) return isState ? { ...variableSlot(variable), form: "state" } : variableSlot(variable);
      return node.name === "undefined" ? undefined : propertyOf(GLOBAL, node.name);
    }
    if (node.type === "MemberExpression") {
      const name = keyName(node);
      if (name === undefined) return this.#lent(this.entry(node.object, node.property, false, hops), node);
      const holder = this.objectOf(node.object, hops);
      return this.#lent(holder && propertyOf(holder, name), node);
    }
    return node.type === "CallExpression" ? this.#lent(this.#readBy(node, hops), node) : undefined;
  }

  #readBy(node: TSESTree.CallExpression, hops: number): Slot | undefined {
    const call = methodCall(node);
    const [key, extra] = node.arguments;
    if (call?.method === "get" && key) return extra ? undefined : this.entry(call.receiver, key, true, hops);
    if (call && /^find(Last)?$/.test(call.method) && isFunction(key)) return this.itemOf(call.receiver, key, hops);
    const isCell =
      !key &&
      (isSignal(this.#file, node.callee) || statePairOf(this.#file, this.#file.variables.of(node.callee))?.isSignal);
    const signal = isCell ? this.objectOf(node.callee, hops) : undefined;
    if (signal) return cellOf(signal, "");
    if (call?.method === "getState" && !key && !isDefinedHere(this.#file, node.callee))
      return this.accessed({ ...call, role: "read", noun: "state" }, undefined, hops);
    // With several arguments, it is not known which of them is the key.
    const access = extra ? undefined : accessAt(this.#file, node);
    return access?.role === "read" ? this.accessed(access, key, hops) : undefined;
  }

  #lent(slot: Slot | undefined, read: Node): Slot | undefined {
    const owner = slot?.root.kind === "variable" && slot.form !== "list" ? ownerOf(slot.root.variable) : undefined;
    if (!slot || !owner || owner !== enclosingFunction(read)) return slot;
    const isLent =
      read.type === "MemberExpression" ? readsLentState(this.#file, read) : readsLentStore(this.#file, read);
    return isLent ? { ...slot, isLent } : slot;
  }

  /** A key that is the same in every call, such as a module's symbol, names a property rather than an entry. */
  #fixedName(key: Node): string | undefined {
    if (key.type === "Literal") return String(key.value);
    const variable = this.#file.variables.of(key);
    const isFixed = variable && !ownerOf(variable) && this.#file.variables.constantValueOf(variable);
    return isFixed ? `<${variable.name}>` : undefined;
  }

  #objectNamed(node: TSESTree.Identifier, hops: number): Slot | undefined {
    const { variables } = this.#file;
    const variable = variables.of(node);
    if (!variable) return GLOBAL_OBJECTS.has(node.name) ? GLOBAL : this.of(node);
    const value = variables.constantValueOf(variable);
    const definition = value ? unwrap(value) : variable.defs[0]?.node;
    if (isClass(definition)) return thisSlot("static", definition);
    const isConstant = declaratorOf(variable)?.parent.kind === "const";
    const aliased = value ? this.objectOf(value, hops) : isConstant ? this.destructuredInto(variable, hops) : undefined;
    return aliased ?? this.#innerTable(variable, hops) ?? variableSlot(variable);
  }

  /** A local that holds an entry of a table, or a new table that is stored there: `outer.get(key) ?? new Map()`. */
  #innerTable(variable: Variable, hops: number): Slot | undefined {
    const declarator = declaratorOf(variable);
    const first =
      declarator?.id.type === "Identifier" && declarator.init && ownerOf(variable)
        ? unwrap(declarator.init)
        : undefined;
    const entry = first && this.of(first.type === "LogicalExpression" ? first.left : first, hops);
    const others = entry?.key ? this.#file.variables.assignedTo(variable).slice(1) : [];
    const fresh = first?.type === "LogicalExpression" ? [first.right, ...others] : others;
    return entry?.key && fresh.length > 0 && fresh.every((each) => dottedCallee(unwrap(each)) === "Map")
      ? entry
      : undefined;
  }
}

/** The name of the flag inside an object that is only seen through `hasRun()` and `markRun()`. */
export const HIDDEN_FLAG = "<has run>";
