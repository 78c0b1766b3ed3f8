import type { TSESTree } from "@typescript-eslint/utils";
import { isFunction, type FunctionNode, type Node } from "./ast.js";
import { unwrap } from "./casts.js";
import { cached } from "./collections.js";
import { MAX_HOPS } from "./limits.js";
import type { Variable } from "./scopes.js";
import { scopeAt, type Source } from "./source.js";

/** Resolves identifiers by scope. */
export class Variables {
  readonly #source: Source;
  readonly #resolved = new Map<Node, Variable | undefined>();
  readonly #assigned = new Map<Variable, Node[]>();

  constructor(source: Source) {
    this.#source = source;
  }

  /** The variable that an identifier names; nothing for a global or another kind of node. */
  of(node: Node): Variable | undefined {
    if (node.type !== "Identifier") return undefined;
    return cached(this.#resolved, node, () => this.named(node.name, node));
  }

  named(name: string, at: Node): Variable | undefined {
    for (let scope = scopeAt(this.#source, at); scope; scope = scope.upper) {
      const variable = scope.set.get(name);
      if (variable?.defs.length) return variable;
    }
    return undefined;
  }

  /** Every expression that is assigned to the variable, its initialiser included. */
  assignedTo(variable: Variable): Node[] {
    return cached(this.#assigned, variable, () =>
      variable.references.filter((each) => each.isWrite()).map((each) => each.writeExpr ?? each.identifier),
    );
  }

  /** The initialiser of a variable that is never assigned again. */
  constantValueOf(variable: Variable | undefined): Node | undefined {
    const declarator = declaratorOf(variable);
    if (!variable || declarator?.id.type !== "Identifier" || !declarator.init) return undefined;
    return declarator.parent.kind === "const" || this.assignedTo(variable).length === 1 ? declarator.init : undefined;
  }

  /** The expression behind any chain of constants. */
  follow(node: Node): Node {
    let value = unwrap(node);
    for (let hops = 0; hops < MAX_HOPS; hops++) {
      const next = this.constantValueOf(this.of(value));
      if (!next) break;
      value = unwrap(next);
    }
    return value;
  }

  /** As `follow`, but the name of a declared function or class leads on to its declaration. */
  definitionOf(node: Node): Node | undefined {
    const value = this.follow(node);
    if (value.type !== "Identifier") return value;
    const definition = this.of(value)?.defs.findLast(({ type }) => type !== "Type");
    return definition?.type === "FunctionName" || definition?.type === "ClassName" ? definition.node : undefined;
  }
}

export function declaratorOf(variable: Variable | undefined): TSESTree.VariableDeclarator | undefined {
  const node = variable?.defs[0]?.node;
  return node?.type === "VariableDeclarator" ? node : undefined;
}

/** The function whose every call makes the variable anew; nothing for a variable of the module. */
export function ownerOf(variable: Variable): FunctionNode | undefined {
  const { block, type } = variable.scope.variableScope;
  return type === "function" && isFunction(block) ? block : undefined;
}

export function isParameter(variable: Variable | undefined): boolean {
  return variable?.defs[0]?.type === "Parameter";
}

/** The function that has this variable as a parameter. */
export function takerOf(variable: Variable | undefined): FunctionNode | undefined {
  return variable && isParameter(variable) ? ownerOf(variable) : undefined;
}

export function isImport(variable: Variable | undefined): boolean {
  return variable?.defs[0]?.type === "ImportBinding";
}

/** The places where a variable's value is read. */
export function readsOf(variable: Variable): Node[] {
  return variable.references.filter((each) => each.isRead()).map((each) => each.identifier);
}

/** The type written on a variable or parameter. */
export function annotationOf(variable: Variable | undefined): TSESTree.TypeNode | undefined {
  return variable?.identifiers[0]?.typeAnnotation?.typeAnnotation;
}

export function isExported(variable: Variable): boolean {
  const declaration = declaratorOf(variable)?.parent ?? variable.defs[0]?.node;
  return [declaration, ...variable.references.map((each) => each.identifier)].some((node) =>
    node?.parent?.type.startsWith("Export"),
  );
}
