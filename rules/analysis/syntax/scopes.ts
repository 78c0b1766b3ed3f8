import type { TSESTree } from "@typescript-eslint/utils";
import type { Node } from "./ast.js";

// The part of ESLint's scope manager that the analysis may use. The command has an implementation of its own.

export interface Scopes {
  /** All of them, the outer first. This one is costly in the command. */
  readonly scopes: readonly Scope[];
  readonly globalScope: Scope | null;
  /** The scope that a node opens. Of several the outermost, or with `inner` the innermost. */
  acquire(node: Node, inner?: boolean): Scope | null;
  getDeclaredVariables(node: Node): readonly Variable[];
}

export interface Scope {
  /** Such as "module", "function", "block" or "class". */
  readonly type: string;
  readonly block: Node;
  readonly upper: Scope | null;
  /** The nearest scope at which a `var` stops. */
  readonly variableScope: Scope;
  readonly set: ReadonlyMap<string, Variable>;
  readonly variables: readonly Variable[];
  /** Those made directly in this scope. Costly in the command. */
  readonly references: readonly Reference[];
}

export interface Variable {
  readonly name: string;
  readonly scope: Scope;
  readonly defs: readonly Definition[];
  readonly identifiers: readonly TSESTree.Identifier[];
  readonly references: readonly Reference[];
}

export interface Definition {
  /** Such as "Variable", "Parameter", "FunctionName", "ClassName", "ImportBinding" or "Type". */
  readonly type: string;
  readonly name: Node;
  /** The declarator, the function, the class or the import's specifier. */
  readonly node: Node;
}

export interface Reference {
  readonly identifier: TSESTree.Identifier | TSESTree.JSXIdentifier;
  readonly from: Scope;
  readonly resolved: Variable | null;
  /** What is written. In a pattern, the whole value that is taken apart. */
  readonly writeExpr?: Node | null | undefined;
  /** Whether the write belongs to the declaration. */
  readonly init?: boolean | undefined;
  isRead(): boolean;
  isWrite(): boolean;
}
