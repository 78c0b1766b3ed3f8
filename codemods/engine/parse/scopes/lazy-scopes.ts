import type { TSESTree } from "@typescript-eslint/utils";
import type { Node } from "../../../../rules/analysis/syntax/ast.js";
import { append, cached } from "../../../../rules/analysis/syntax/collections.js";
import type { Reference, Scope, Scopes, Variable } from "../../../../rules/analysis/syntax/scopes.js";
import { nodesBelow } from "../walk.js";
import { definitionsIn, type NameDefinition } from "./definitions.js";
import { holdsVars, kindsOpenedBy, standsOutside, type ScopeKind } from "./kinds.js";
import { mentionsBy, type Mention, type Name } from "./mentions.js";

const NO_SCOPES: readonly LazyScope[] = [];

/**
 * A file's scopes, the same as typescript-eslint's but worked out only as far as they are asked for.
 * The analysis looks at a few names of most files, and resolving them all would take longer than parsing does.
 */
export class LazyScopes implements Scopes {
  readonly #program: Node;
  readonly #names: readonly Name[];
  readonly #opened = new Map<Node, readonly LazyScope[]>();
  readonly #resolved = new Map<string, Map<LazyVariable | null, LazyReference[]>>();
  #byName: Map<string, Name[]> | undefined;
  #byScope: Map<LazyScope, LazyReference[]> | undefined;
  #all: LazyScope[] | undefined;

  /** Every node has its `parent`, and `names` are all the identifiers, in the order of the text. */
  constructor(program: Node, names: readonly Name[]) {
    this.#program = program;
    this.#names = names;
  }

  get scopes(): LazyScope[] {
    return (this.#all ??= nodesBelow(this.#program).flatMap((node) => this.#openedBy(node)));
  }

  get globalScope(): LazyScope | null {
    return this.acquire(this.#program);
  }

  acquire(node: Node, inner = false): LazyScope | null {
    return this.#openedBy(node).at(inner ? -1 : 0) ?? null;
  }

  getDeclaredVariables(node: Node): LazyVariable[] {
    const scopes = [...this.#openedBy(node)];
    for (let scope = this.#around(node) ?? null; scope; scope = scope.upper) scopes.unshift(scope);
    const parts = [node, ...partsOf(node)];
    return [...new Set(scopes.flatMap((scope) => parts.flatMap((part) => scope.declaredBy(part))))];
  }

  referencesTo(variable: LazyVariable): LazyReference[] {
    return this.#resolve(variable.name).get(variable) ?? [];
  }

  referencesFrom(scope: LazyScope): LazyReference[] {
    if (!this.#byScope) {
      this.#byScope = new Map();
      for (const each of this.#referencesBy(this.#names)) append(this.#byScope, each.from, each);
    }
    return this.#byScope.get(scope) ?? [];
  }

  /** The references of one name, by the variable that each means. */
  #resolve(text: string): Map<LazyVariable | null, LazyReference[]> {
    if (!this.#byName) {
      this.#byName = new Map();
      for (const name of this.#names) append(this.#byName, name.name, name);
    }
    const names = this.#byName.get(text) ?? [];
    return cached(this.#resolved, text, () => {
      const references = new Map<LazyVariable | null, LazyReference[]>();
      for (const each of this.#referencesBy(names)) append(references, each.resolved, each);
      return references;
    });
  }

  #referencesBy(names: readonly Name[]): LazyReference[] {
    const references: LazyReference[] = [];
    for (const name of names) {
      for (const mention of mentionsBy(name)) {
        const from = this.#around(name);
        if (from) references.push(new LazyReference(name, mention, from));
      }
    }
    return references;
  }

  #openedBy(node: Node): readonly LazyScope[] {
    const kinds = kindsOpenedBy(node);
    if (kinds.length === 0) return NO_SCOPES;
    return cached(this.#opened, node, () => {
      let upper = this.#around(node) ?? null;
      return kinds.map((kind) => (upper = new LazyScope(this, kind, node, upper)));
    });
  }

  /** The innermost scope in which the node is evaluated. */
  #around(node: Node): LazyScope | undefined {
    for (let part = node; part.parent; part = part.parent) {
      // A decorator runs outside the class or, on a parameter, the function.
      if (part.type === "Decorator") return this.#around(functionTaking(part.parent) ?? part.parent);
      const scope = this.#openedBy(part.parent).at(-1);
      if (scope && !standsOutside(part, part.parent)) return scope;
    }
    return undefined;
  }
}

function functionTaking({ parent }: Node): Node | undefined {
  return parent && "params" in parent ? parent : undefined;
}

function partsOf(node: Node): Node[] {
  if (node.type === "VariableDeclaration") return node.declarations;
  return node.type === "ImportDeclaration" ? node.specifiers : [];
}

class LazyScope implements Scope {
  readonly manager: LazyScopes;
  readonly type: ScopeKind;
  readonly block: Node;
  readonly upper: LazyScope | null;
  readonly variableScope: LazyScope;
  #set: Map<string, LazyVariable> | undefined;
  #byDeclaration: Map<Node, LazyVariable[]> | undefined;

  constructor(manager: LazyScopes, type: ScopeKind, block: Node, upper: LazyScope | null) {
    this.manager = manager;
    this.type = type;
    this.block = block;
    this.upper = upper;
    this.variableScope = !upper || holdsVars(type) ? this : upper.variableScope;
  }

  get set(): Map<string, LazyVariable> {
    if (this.#set) return this.#set;
    this.#set = new Map();
    for (const definition of definitionsIn(this.type, this.block)) {
      const { name } = definition.name;
      cached(this.#set, name, () => new LazyVariable(name, this)).defs.push(definition);
    }
    return this.#set;
  }

  get variables(): LazyVariable[] {
    return [...this.set.values()];
  }

  get references(): LazyReference[] {
    return this.manager.referencesFrom(this);
  }

  declaredBy(declaration: Node): LazyVariable[] {
    if (!this.#byDeclaration) {
      this.#byDeclaration = new Map();
      for (const each of this.set.values()) for (const { node } of each.defs) append(this.#byDeclaration, node, each);
    }
    return this.#byDeclaration.get(declaration) ?? [];
  }

  lookUp(name: Name, wants: Mention["wants"]): LazyVariable | undefined {
    const variable = this.set.get(name.name);
    const isMeant = variable?.defs.some((each) => provides(each, wants) && !this.#hidesFrom(name, each));
    return isMeant ? variable : this.upper?.lookUp(name, wants);
  }

  /** A parameter's default value does not see what the function's body declares. */
  #hidesFrom(name: Name, definition: NameDefinition): boolean {
    const body = this.type === "function" ? (this.block as { body?: Node | null }).body : undefined;
    return !!body && name.range[0] < body.range[0] && definition.name.range[0] >= body.range[0];
  }
}

function provides({ type }: NameDefinition, wants: Mention["wants"]): boolean {
  if (wants === "value") return type !== "Type";
  return wants === "either" || !["Variable", "Parameter", "FunctionName", "CatchClause"].includes(type);
}

class LazyVariable implements Variable {
  readonly name: string;
  readonly scope: LazyScope;
  readonly defs: NameDefinition[] = [];

  constructor(name: string, scope: LazyScope) {
    this.name = name;
    this.scope = scope;
  }

  get identifiers(): TSESTree.Identifier[] {
    return this.defs.map(({ name }) => name);
  }

  get references(): LazyReference[] {
    return this.scope.manager.referencesTo(this);
  }
}

class LazyReference implements Reference {
  readonly identifier: Name;
  readonly from: LazyScope;
  readonly resolved: LazyVariable | null;
  readonly writeExpr: Node | undefined;
  readonly init: boolean | undefined;
  readonly #mention: Mention;

  constructor(identifier: Name, mention: Mention, from: LazyScope) {
    this.identifier = identifier;
    this.from = from;
    this.resolved = from.lookUp(identifier, mention.wants) ?? null;
    this.writeExpr = mention.writeExpr;
    this.init = mention.init;
    this.#mention = mention;
  }

  isRead(): boolean {
    return this.#mention.reads;
  }

  isWrite(): boolean {
    return this.#mention.writes;
  }
}
