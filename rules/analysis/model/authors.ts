import type { TSESTree } from "@typescript-eslint/utils";
import { isCall, isClass, isFunction, type Call, type Node } from "../syntax/ast.js";
import { receiverOf } from "../syntax/callbacks.js";
import { unwrap } from "../syntax/casts.js";
import { bindingOf, isAccessor, isConstructor } from "../syntax/functions.js";
import { decoratorsOf } from "../syntax/members.js";
import { dottedCallee, keyName, methodCall } from "../syntax/names.js";
import type { Variable } from "../syntax/scopes.js";
import { resultsOf } from "../syntax/statements.js";
import { childrenOf, contains } from "../syntax/tree.js";
import { isPlainType } from "../syntax/types.js";
import { annotationOf, declaratorOf, isExported, isParameter, readsOf, takerOf } from "../syntax/variables.js";
import { Search, UNSEEN, type Author } from "./author-search.js";
import { additionsTo, changeOf, isContainer } from "./changes.js";
import { annotationOfMember, canBeExtended, isPrivateMember, parameterIdOf } from "./class-members.js";
import { accessesNamed, membersNamed, ownMemberOf } from "./namesakes.js";
import type { ResolvedFile } from "./resolved-file.js";
import type { ConfiguredFile } from "./settings.js";
import { GLOBAL } from "./slots.js";
import { isRuntime } from "./wrappers.js";

/** The globals of another platform than this one, and those that a file declares, count as a package. */
const HOST: Author = { kind: "package", module: "globalThis" };
/** A relative path, or one of the usual aliases for a project's own folders. */
const OWN_MODULE = /^([./#~$]|@\/|(src|app|lib)\/)/;

export function isOwnModule(file: ConfiguredFile, module: string): boolean {
  return (OWN_MODULE.test(module) || file.project?.has(module) === true) && !isRuntime(file, { module });
}

/** All that an expression's value can come from. A list or an object literal stands for what is in it. */
export function authorsOf(file: ResolvedFile, expression: Node): Author[] {
  return new AuthorFinder(file).of(expression);
}

class AuthorFinder {
  readonly #file: ResolvedFile;
  readonly #search: Search;

  constructor(file: ResolvedFile) {
    this.#file = file;
    this.#search = new Search(file);
  }

  of(expression: Node | null | undefined): Author[] {
    const node = expression && unwrap(expression);
    return node ? this.#search.once(node, () => this.#find(node)) : [];
  }

  #all(nodes: readonly (Node | null | undefined)[]): Author[] {
    return nodes.flatMap((node) => this.of(node));
  }

  #find(node: Node): Author[] {
    if (isFunction(node)) return [{ kind: "function", node }];
    if (isClass(node)) return [{ kind: "class", node }];
    if (isCall(node)) return this.#ofCall(node);
    switch (node.type) {
      case "Identifier":
        return this.#ofName(node);
      case "ThisExpression": {
        const root = this.#file.slots.thisAt(node)?.root;
        if (root?.kind === "variable") return this.of(root.variable.identifiers[0]);
        return root && "owner" in root ? [{ kind: "object", node: root.owner }] : [UNSEEN];
      }
      case "MemberExpression":
        return this.#ofMember(node);
      case "TSDeclareFunction":
        return [HOST];
      case "ImportExpression":
        return this.#ofModule(node.source);
      case "ConditionalExpression":
        return this.#all([node.consequent, node.alternate]);
      case "AssignmentExpression":
        return this.#all(node.operator === "=" ? [node.right] : [node.left, node.right]);
      case "Property":
        return this.of(node.value);
      default:
        if (/^(Template)?Literal$|^(Binary|Unary|Update)Expression$|^MetaProperty$/.test(node.type)) return [];
        return /^(Await|Logical|Sequence|Array|Object)Expression$|^SpreadElement$/.test(node.type)
          ? this.#all(childrenOf(node))
          : [UNSEEN];
    }
  }

  #ofModule(specifier: Node | undefined): Author[] {
    const module = specifier?.type === "Literal" ? String(specifier.value) : ".";
    return isOwnModule(this.#file, module) ? [UNSEEN] : [{ kind: "package", module }];
  }

  #ofName(name: TSESTree.Identifier): Author[] {
    const variable = this.#file.variables.of(name);
    if (variable) return this.#search.once(variable, () => this.#ofVariable(variable));
    const slot = this.#file.slots.of(name);
    const assigned = this.#all(slot ? this.#file.writes.to(slot).map(({ value }) => value) : []);
    return name.name in globalThis || /^(window|module|exports)$/.test(name.name) ? assigned : [HOST, ...assigned];
  }

  #ofVariable(variable: Variable): Author[] {
    const definition = variable.defs.findLast(({ type }) => type !== "Type");
    const declarator = declaratorOf(variable);
    if (isPlainType(annotationOf(variable)) || /^(CatchClause|TSEnumName)$/.test(definition?.type ?? "")) return [];
    if (definition?.type === "ImportBinding")
      return this.#ofModule(
        definition.node.parent?.type === "ImportDeclaration" ? definition.node.parent.source : undefined,
      );
    if (definition?.type === "FunctionName" || definition?.type === "ClassName") return this.of(definition.node);
    const stored = this.#all([...this.#file.variables.assignedTo(variable), ...additionsTo(readsOf(variable))]);
    if (isParameter(variable)) return [...stored, ...this.#ofArguments(variable)];
    // Other files can add to `export const hooks = []`.
    const isOpen = isExported(variable) && isContainer(declarator?.init);
    if (declarator?.parent.declare) return [HOST];
    return !declarator || isOpen ? [UNSEEN] : stored;
  }

  #ofArguments(parameter: Variable): Author[] {
    const { functions, variables } = this.#file;
    const fn = takerOf(parameter);
    const receiver = fn && receiverOf(fn);
    // A callback gets what the receiver of `list.map(…)` or `promise.then(…)` holds.
    if (receiver && !contains(receiver.callee, fn) && !functions.targetOf(receiver))
      return this.#ofResult(receiver, []);
    const isSeen = fn && (functions.variableFor(fn) ? functions.isPrivate(fn) : isPrivateMember(bindingOf(fn)));
    const index = fn?.params.findIndex(
      (each) => variables.of(each.type === "AssignmentPattern" ? each.left : each) === parameter,
    );
    const calls = isSeen && !isConstructor(fn) ? functions.callsTo(fn) : [];
    if (calls.length === 0 || index === undefined) return [UNSEEN];
    return this.#all(calls.flatMap((call) => (index < 0 ? call.arguments : call.arguments.slice(index, index + 1))));
  }

  #ofMember(node: TSESTree.MemberExpression): Author[] {
    const name = keyName(node);
    const objects = this.of(node.object);
    if (name === undefined) return objects.map((each) => (each.kind === "object" ? UNSEEN : each));
    if (name === "call" || name === "apply" || name === "bind") return objects;
    const accesses = accessesNamed(this.#file, name);
    const members = membersNamed(this.#file, name);
    if (this.#file.slots.objectOf(node.object)?.id === GLOBAL.id && !(name in globalThis)) return [UNSEEN];
    const inherited = objects.flatMap((object) => this.#inherited(node, name, object));
    // Of a literal's contents, only the property of this name counts.
    if (objects.length > 0 && objects.every(({ kind }) => kind === "package" || kind === "unseen")) return inherited;
    const declared = objects.length > 0 ? members.flatMap((member) => this.#ofDeclared(member)) : [];
    if (inherited.includes(UNSEEN)) return [...inherited, ...declared];
    const assigned = accesses
      .map(changeOf)
      .map((change) => (change?.type === "AssignmentExpression" ? change.right : undefined));
    return [...inherited, ...declared, ...this.#all([...assigned, ...additionsTo(accesses)])];
  }

  /** What a member can be apart from its definitions in this file: inherited, overridden or set from outside. */
  #inherited(access: TSESTree.MemberExpression, name: string, object: Author): Author[] {
    if (object.kind === "package" || object.kind === "unseen") return [object];
    if (object.kind === "function" || !isClass(object.node))
      return membersNamed(this.#file, name).length > 0 ? [] : [object.kind === "function" ? object : UNSEEN];
    const member = ownMemberOf(this.#file, object.node, name);
    if (!member) {
      const bases = this.of(object.node.superClass).flatMap((base) => this.#inherited(access, name, base));
      return object.node.superClass ? bases : [UNSEEN];
    }
    if (isPrivateMember(member) || isPlainType(annotationOfMember(member))) return [];
    const mayBeOverridden = unwrap(access.object).type === "ThisExpression" && canBeExtended(this.#file, object.node);
    const isFixed = member.type === "MethodDefinition" || ("readonly" in member && member.readonly);
    return isFixed && !mayBeOverridden ? [] : [UNSEEN];
  }

  #ofDeclared(member: Node): Author[] {
    if (member.type === "TSParameterProperty") return this.of(parameterIdOf(member));
    const value = "value" in member ? (member.value as Node | null) : null;
    if (decoratorsOf(member).length > 0) return [UNSEEN];
    if (isFunction(value) && isAccessor(value)) return this.#all(resultsOf(value));
    return member.type.startsWith("TSAbstract") ? [UNSEEN] : this.of(value);
  }

  #ofCall(call: Call): Author[] {
    return dottedCallee(call) === "require" ? this.#ofModule(call.arguments[0]) : this.#ofResult(call, call.arguments);
  }

  #ofResult(call: Call, given: readonly Node[]): Author[] {
    const receiver = methodCall(call)?.receiver;
    const callees = this.of(call.callee);
    const results = callees.flatMap((callee): Author[] => {
      if (callee.kind === "class") return [{ kind: "object", node: callee.node }];
      if (callee.kind !== "function" || !isFunction(callee.node)) return [callee];
      return call.type === "NewExpression"
        ? [{ kind: "object", node: callee.node }]
        : this.#all(resultsOf(callee.node));
    });
    if (
      isFunction(unwrap(call.callee)) ||
      this.#file.functions.targetOf(call) ||
      this.#file.functions.classOf(call.callee)
    )
      return results;
    // What a built-in is given can come out again, as from `Promise.resolve(x)`. A package keeps our functions to call them.
    const isBuiltIn = !callees.some(({ kind }) => kind === "package");
    const passed = this.#all(given).filter(({ kind }) => isBuiltIn || kind !== "unseen");
    const made = passed.flatMap((each) =>
      each.kind === "function" && isFunction(each.node) ? resultsOf(each.node) : [],
    );
    return [...results, ...passed, ...this.#all(made), ...(isBuiltIn ? this.of(receiver) : [])];
  }
}
