import type { TSESLint, TSESTree } from "@typescript-eslint/utils";
import { keyName, lastName, unwrap, type Call, type Node } from "./ast.js";
import { append } from "./collections.js";
import { calleeOf } from "./functions.js";
import type { Branch } from "./guards.js";
import { isMarkingMethod } from "./writes.js";

/** Stands for the names that only scopes can tell: the entries of any table, symbol keys and hidden flags. */
export const ANY_ENTRY = "[]";

/**
 * A file's nodes of interest by the names in them, collected in ESLint's own pass. It resolves nothing, so it is cheap,
 * and it shows the few names that are both tested and written.
 */
export class Outline {
  /** Every call and `new`, by the last name of its callee. */
  readonly calls = new Map<string, Call[]>();
  /** Assignments, deletes and calls such as `set`, by the name that they write. For an entry, that of its table. */
  readonly writes = new Map<string, Node[]>();
  readonly branches: Branch[] = [];
  readonly declarators = new Map<string, TSESTree.VariableDeclarator[]>();
  readonly loops: (TSESTree.WhileStatement | TSESTree.DoWhileStatement)[] = [];
  /** Every `...` of an object literal or an object pattern. */
  readonly spreads: (TSESTree.SpreadElement | TSESTree.RestElement)[] = [];

  listeners(): TSESLint.RuleListener {
    const branch = (node: Branch): void => void this.branches.push(node);
    const spread = (node: TSESTree.SpreadElement | TSESTree.RestElement): void => {
      if (node.parent.type === "ObjectExpression" || node.parent.type === "ObjectPattern") this.spreads.push(node);
    };
    const call = (node: Call): void => {
      const name = lastName(calleeOf(node)) ?? "";
      append(this.calls, name, node);
      if (name === "set" || name === "add" || name === "delete" || name === "clear" || isMarkingMethod(name))
        this.#addEntryWrite(node, node.callee);
    };
    return {
      IfStatement: branch,
      ConditionalExpression: branch,
      LogicalExpression: branch,
      SwitchCase: branch,
      WhileStatement: (node) => {
        this.loops.push(node);
        branch(node);
      },
      DoWhileStatement: (node) => void this.loops.push(node),
      SpreadElement: spread,
      RestElement: spread,
      NewExpression: call,
      CallExpression: call,
      VariableDeclarator: (node) => {
        if (node.id.type === "Identifier") append(this.declarators, node.id.name, node);
        else for (const target of targetsOf(node.id)) append(this.declarators, lastName(target) ?? "", node);
      },
      AssignmentExpression: (node) => {
        const isLazy = node.operator === "??=" || node.operator === "||=";
        if (isLazy) branch(node);
        if (isLazy || node.operator === "=") for (const target of targetsOf(node.left)) this.#addWrite(node, target);
      },
      UnaryExpression: (node) => {
        if (node.operator === "delete") this.#addWrite(node, node.argument);
      },
    };
  }

  #addWrite(node: Node, target: Node): void {
    const name = lastName(target);
    if (name === undefined) this.#addEntryWrite(node, target);
    else append(this.writes, name, node);
  }

  #addEntryWrite(node: Node, access: Node): void {
    const member = unwrap(access);
    if (member.type !== "MemberExpression") return;
    append(this.writes, ANY_ENTRY, node);
    append(this.writes, tableName(member.object), node);
  }
}

/** The places that an assignment or a declaration writes. */
export function targetsOf(left: Node): Node[] {
  if (left.type === "ArrayPattern") return left.elements.filter((each) => each !== null);
  return left.type === "ObjectPattern" ? left.properties.flatMap((each) => each.value ?? []) : [left];
}

/** The last name on a path, past any keys: `rows` in `this.rows[a][b]`. */
export function tableName(path: Node): string {
  let node = unwrap(path);
  while (node.type === "MemberExpression" && keyName(node) === undefined) node = unwrap(node.object);
  return lastName(node) ?? "";
}
