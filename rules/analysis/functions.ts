import type { Call, ClassNode, FunctionNode, Node } from "./ast.js";
import {
  consumerOf,
  enclosingFunction,
  isCall,
  isClass,
  isFunction,
  keyName,
  lastName,
  methodCall,
  unwrap,
} from "./ast.js";
import { cached } from "./collections.js";
import { memberOf } from "./declarations.js";
import type { FileAnalysis } from "./file.js";
import { MAX_HOPS } from "./limits.js";
import { isExported, readsOf, type Variable } from "./variables.js";

/** Calls that return the function that they are given, as far as its callers can tell. */
const TRANSPARENT = new Set(["useCallback", "useEffectEvent"]);

/** The declarator, property, member or assignment that gives a function its name. */
export function bindingOf(fn: FunctionNode): Node {
  const consumer = consumerOf(fn);
  return isCall(consumer) && TRANSPARENT.has(lastName(consumer.callee) ?? "") ? consumerOf(consumer) : consumer;
}

export function nameOf(fn: FunctionNode): string | undefined {
  if (fn.type === "FunctionDeclaration") return fn.id?.name;
  const binding = bindingOf(fn);
  if (binding.type === "VariableDeclarator") return lastName(binding.id);
  if (binding.type === "AssignmentExpression") return lastName(binding.left);
  return "key" in binding ? keyName(binding) : fn.id?.name;
}

/** The name of the function, or of the nearest named one around it. */
export function nearestName(fn: FunctionNode | undefined): string | undefined {
  for (let outer = fn; outer; outer = enclosingFunction(outer)) {
    const name = nameOf(outer);
    if (name !== undefined) return name;
  }
  return undefined;
}

export function isConstructor(fn: FunctionNode | undefined): boolean {
  return fn?.parent.type === "MethodDefinition" && fn.parent.kind === "constructor";
}

export function isAccessor(fn: FunctionNode): boolean {
  return (fn.parent.type === "MethodDefinition" || fn.parent.type === "Property") && fn.parent.kind === "get";
}

/** `f` in `f()`, `f.call(…)` and `f.apply(…)`. */
export function calleeOf(call: Call): Node {
  const callee = unwrap(call.callee);
  if (callee.type !== "MemberExpression") return callee;
  const name = keyName(callee);
  return name === "call" || name === "apply" ? unwrap(callee.object) : callee;
}

/** Links the calls and the functions of one file. */
export class Functions {
  readonly #file: FileAnalysis;
  readonly #callers = new Map<FunctionNode, Call[]>();

  constructor(file: FileAnalysis) {
    this.#file = file;
  }

  /** The function of this file that an expression stands for. */
  resolve(node: Node): FunctionNode | undefined {
    const value = this.definitionOf(node);
    const callee = value?.type === "CallExpression" ? unwrap(value.callee) : undefined;
    if (value?.type === "CallExpression" && callee) {
      if (callee.type === "MemberExpression" && keyName(callee) === "bind") {
        const bound = this.definitionOf(callee.object);
        return isFunction(bound) ? bound : undefined;
      }
      const [inner] = value.arguments;
      return TRANSPARENT.has(lastName(callee) ?? "") && isFunction(inner) ? inner : undefined;
    }
    return isFunction(value) && !isAccessor(value) ? value : undefined;
  }

  /** What a name or a member is defined as: a function, a class or the expression that it is set to once. */
  definitionOf(node: Node): Node | undefined {
    const value = this.#file.variables.follow(node);
    if (value.type === "Identifier") {
      const definition = this.#file.variables.of(value)?.defs.findLast(({ type }) => type !== "Type");
      return definition?.type === "FunctionName" || definition?.type === "ClassName" ? definition.node : undefined;
    }
    if (value.type !== "MemberExpression") return value;
    const slot = this.#file.slots.of(value);
    if (!slot?.holder || slot.holder.holder || slot.key) return undefined;
    const { root, name } = slot;
    const owner =
      root.kind === "variable" ? this.#file.variables.constantValueOf(root.variable) : "owner" in root && root.owner;
    const member = owner ? this.#memberOf(unwrap(owner), name, root.kind === "static") : undefined;
    const defined =
      (member && "value" in member ? (member.value as Node | null) : undefined) ??
      this.#file.writes.initialValueOf(slot);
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
      return name === undefined ? [] : this.callsNamed(name).filter((call) => this.targetOf(call) === fn);
    });
  }

  variableFor(fn: FunctionNode): Variable | undefined {
    if (fn.type === "FunctionDeclaration") return fn.id ? this.#file.source.getDeclaredVariables(fn)[0] : undefined;
    const binding = bindingOf(fn);
    return binding.type === "VariableDeclarator" ? this.#file.variables.of(binding.id) : undefined;
  }

  /** Whether the calls in this file are, by syntax or by convention, all that there are. */
  isPrivate(fn: FunctionNode): boolean {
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

/** The call whose callee an expression is. */
export function callOn(node: Node): Call | undefined {
  const consumer = consumerOf(node);
  const call = consumer.type === "MemberExpression" ? consumerOf(consumer) : consumer;
  return isCall(call) && calleeOf(call) === node ? call : undefined;
}

export function callsOf(variable: Variable): Call[] {
  return readsOf(variable).flatMap((read) => callOn(read) ?? []);
}
