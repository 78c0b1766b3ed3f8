import type { TSESLint, TSESTree } from "@typescript-eslint/utils";
import { isCall, type Call, type Node } from "../syntax/ast.js";
import { testOf, type Branch } from "../syntax/branches.js";
import { calleeOf } from "../syntax/functions.js";
import { lastName } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { isWritingMethod, startOfPath } from "./write-names.js";

export interface ScannedFile extends ParsedFile {
  readonly outline: Outline;
}

/** A file's nodes of interest, each list in the order of the text. It is filled in the host's own walk. */
export class Outline {
  /** Every call and `new`, by the last name of its callee. */
  readonly calls = new Map<string, Call[]>();
  /** Assignments, deletes and calls such as `set`. */
  readonly writes: Node[] = [];
  /** Branches, and between them the declarators and assignments that give variables their values. */
  readonly reads: (Branch | TSESTree.VariableDeclarator)[] = [];
  readonly loops: (TSESTree.WhileStatement | TSESTree.DoWhileStatement)[] = [];
  /** Every `await` of something that may be a stored promise: not of a call, unless that is a `get`. */
  readonly waits: TSESTree.AwaitExpression[] = [];
  /** Every `for…of` loop. */
  readonly walks: TSESTree.ForOfStatement[] = [];
  /** Every `...` of an object literal or an object pattern. */
  readonly spreads: (TSESTree.SpreadElement | TSESTree.RestElement)[] = [];
  /** The specifiers of imports and `require` calls. */
  readonly modules: string[] = [];

  /** Whether the file has an `await`, a `yield` or a `.then`. */
  suspends = false;

  listeners(): TSESLint.RuleListener {
    const { calls, writes, reads, loops, walks, spreads, modules } = this;
    const read = (node: Branch | TSESTree.VariableDeclarator): void => void reads.push(node);
    const spread = (node: TSESTree.SpreadElement | TSESTree.RestElement): void => {
      if (node.parent.type === "ObjectExpression" || node.parent.type === "ObjectPattern") spreads.push(node);
    };
    const call = (node: Call): void => {
      const name = calleeName(node);
      const known = calls.get(name);
      if (known) known.push(node);
      else calls.set(name, [node]);
      if (isWritingMethod(name)) writes.push(node);
      else if (name === "then") this.suspends = true;
      else if (name === "require" && node.arguments[0]?.type === "Literal")
        modules.push(String(node.arguments[0].value));
    };
    return {
      IfStatement: read,
      ConditionalExpression: (node) => {
        if (mayDoWork(node.consequent) || mayDoWork(node.alternate)) reads.push(node);
      },
      LogicalExpression: (node) => {
        if (mayDoWork(node.right) && testOf(node)) reads.push(node);
      },
      SwitchCase: read,
      VariableDeclarator: read,
      WhileStatement: (node) => {
        loops.push(node);
        reads.push(node);
      },
      DoWhileStatement: (node) => void loops.push(node),
      AwaitExpression: (node) => {
        const { argument } = node;
        this.suspends = true;
        if (!isCall(argument) || lastName(argument.callee) === "get") this.waits.push(node);
      },
      YieldExpression: () => void (this.suspends = true),
      ForOfStatement: (node) => {
        walks.push(node);
        this.suspends ||= node.await;
      },
      SpreadElement: spread,
      RestElement: spread,
      NewExpression: call,
      CallExpression: call,
      AssignmentExpression: (node) => {
        if (node.operator !== "=" && node.operator !== "??=" && node.operator !== "||=") return;
        writes.push(node);
        if (node.operator !== "=" || node.left.type === "Identifier") reads.push(node);
      },
      UnaryExpression: (node) => {
        if (node.operator === "delete") writes.push(node);
      },
      ImportDeclaration: (node) => void modules.push(node.source.value),
      TSExternalModuleReference: (node) => void modules.push(node.expression.value),
    };
  }
}

/** A choice between names and constants, as in `a || b`, skips no work. */
function mayDoWork(operand: Node): boolean {
  const { type } = startOfPath(operand);
  return type !== "Literal" && type !== "Identifier" && type !== "ThisExpression";
}

function calleeName(call: Call): string {
  const name = lastName(call.callee);
  return (name === "call" || name === "apply" ? lastName(calleeOf(call)) : name) ?? "";
}

export function isBranch(node: Outline["reads"][number]): node is Branch {
  return node.type !== "VariableDeclarator" && (node.type !== "AssignmentExpression" || node.operator !== "=");
}
