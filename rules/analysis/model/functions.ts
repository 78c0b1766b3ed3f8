import type { ScannedFile } from "../scan/outline.js";
import { isClass, isFunction, type Call, type ClassNode, type FunctionNode, type Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { append, cached } from "../syntax/collections.js";
import { bindingOf, calleeOf, callsOf, functionIn, nameOf } from "../syntax/functions.js";
import { MAX_HOPS } from "../syntax/limits.js";
import { memberOf } from "../syntax/members.js";
import { methodCall } from "../syntax/names.js";
import type { Variable } from "../syntax/scopes.js";
import { isExported, readsOf } from "../syntax/variables.js";
import type { DirectWrites } from "./direct-writes.js";
import type { Slots } from "./slots.js";

/** Links the calls and the functions of one file. */
export class Functions {
  readonly #file: ScannedFile & { slots: Slots };
  readonly #writes: DirectWrites;
  readonly #private = new Map<FunctionNode, boolean>();
  readonly #namesakes = new Map<string, Map<FunctionNode | undefined, Call[]>>();
  readonly #callers = new Map<FunctionNode, Call[]>();

  constructor(file: ScannedFile & { slots: Slots }, writes: DirectWrites) {
    this.#writes = writes;
    this.#file = file;
  }

  /** The function of this file that an expression stands for. */
  resolve(node: Node): FunctionNode | undefined {
    const value = this.definitionOf(node);
    const link = value && methodCall(value);
    if (link?.method !== "bind") return functionIn(value);
    const bound = this.definitionOf(link.receiver);
    return isFunction(bound) ? bound : undefined;
  }

  /** What a name or a member is defined as: a function, a class or the expression that it is set to once. */
  definitionOf(node: Node): Node | undefined {
    const value = this.#file.variables.definitionOf(node);
    if (value?.type !== "MemberExpression") return value;
    const slot = this.#file.slots.of(value);
    if (!slot?.holder || slot.holder.holder || slot.key) return undefined;
    const { root, name } = slot;
    const owner =
      root.kind === "variable" ? this.#file.variables.constantValueOf(root.variable) : "owner" in root && root.owner;
    const member = owner ? this.#memberOf(unwrap(owner), name, root.kind === "static") : undefined;
    const defined =
      (member && "value" in member ? (member.value as Node | null) : undefined) ?? this.#writes.initialValueOf(slot);
    return defined && this.#file.variables.follow(defined);
  }

  /** The function that a call runs; for `new`, the constructor. */
  targetOf(call: Call): FunctionNode | undefined {
    const type = call.type === "NewExpression" ? this.classOf(call.callee) : undefined;
    if (!type) return this.resolve(calleeOf(call));
    const constructor = memberOf(type, "constructor");
    return constructor?.type === "MethodDefinition" && isFunction(constructor.value) ? constructor.value : undefined;
  }

  /** As `targetOf`, but also a method of an object that is made once from a class of this file. */
  implementationOf(call: Call): FunctionNode | undefined {
    const link = methodCall(call);
    const made = link && this.definitionOf(link.receiver);
    const type = made?.type === "NewExpression" ? this.classOf(made.callee) : undefined;
    const member = link && type && this.#memberOf(type, link.method, false);
    return member && "value" in member && isFunction(member.value as Node)
      ? (member.value as FunctionNode)
      : this.targetOf(call);
  }

  classOf(node: Node): ClassNode | undefined {
    const root = this.#file.slots.objectOf(node);
    return root?.root.kind === "static" && !root.holder && isClass(root.root.owner) ? root.root.owner : undefined;
  }

  /** The calls in this file whose callee ends in `name`. */
  callsNamed(name: string): readonly Call[] {
    return this.#file.outline.calls.get(name) ?? [];
  }

  get allCalls(): Call[] {
    return [...this.#file.outline.calls.values()].flat().sort((a, b) => a.range[0] - b.range[0]);
  }

  callsTo(fn: FunctionNode): readonly Call[] {
    return cached(this.#callers, fn, () => {
      const variable = this.variableFor(fn);
      if (variable) return callsOf(variable);
      const name = nameOf(fn);
      return (name === undefined ? undefined : this.#callsByTarget(name).get(fn)) ?? [];
    });
  }

  #callsByTarget(name: string): Map<FunctionNode | undefined, Call[]> {
    return cached(this.#namesakes, name, () => {
      const calls = new Map<FunctionNode | undefined, Call[]>();
      for (const call of this.callsNamed(name)) append(calls, this.targetOf(call), call);
      return calls;
    });
  }

  variableFor(fn: FunctionNode): Variable | undefined {
    if (fn.type === "FunctionDeclaration")
      return fn.id ? this.#file.source.scopes.getDeclaredVariables(fn)[0] : undefined;
    const binding = bindingOf(fn);
    return binding.type === "VariableDeclarator" ? this.#file.variables.of(binding.id) : undefined;
  }

  /** Whether the calls in this file are, by syntax or by convention, all that there are. */
  isPrivate(fn: FunctionNode): boolean {
    return cached(this.#private, fn, () => this.#isPrivate(fn));
  }

  #isPrivate(fn: FunctionNode): boolean {
    const variable = this.variableFor(fn);
    if (variable) return !isExported(variable) && readsOf(variable).length === callsOf(variable).length;
    const binding = bindingOf(fn);
    const accessibility = "accessibility" in binding ? binding.accessibility : undefined;
    return accessibility === "private" || accessibility === "protected" || /^[#_]/.test(nameOf(fn) ?? "");
  }

  #memberOf(owner: Node, name: string, isStatic: boolean): Node | undefined {
    if (owner.type === "ObjectExpression") return memberOf(owner, name);
    let type = isClass(owner) ? owner : undefined;
    for (let hops = 0; type && hops < MAX_HOPS; hops++) {
      const member = memberOf(type, name, isStatic);
      if (member) return member;
      type = type.superClass ? this.classOf(type.superClass) : undefined;
    }
    return undefined;
  }
}
