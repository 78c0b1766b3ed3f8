import { isCall, isFunction, type Node } from "../syntax/ast.js";
import { childrenOf } from "../syntax/tree.js";
import type { Author } from "./author-search.js";
import { authorsOf } from "./authors.js";
import { IMPLICIT } from "./name-index.js";
import { membersNamed } from "./namesakes.js";
import type { ResolvedFile } from "./resolved-file.js";

/** The functions of this file that run with no call in sight: `toString` in a template, an iterator in a spread, a proxy's trap. */
export function enteredImplicitly(file: ResolvedFile, node: Node): Author[] {
  if (node.type === "MemberExpression") return file.memo(proxyHandlersOf);
  const members = file.memo(implicitMembersOf);
  const operands = members.length > 0 ? operandsOf(node) : [];
  const isOurs = operands.some((operand) => authorsOf(file, operand).some((author) => "node" in author));
  return isOurs ? members : [];
}

/** What a node may convert, iterate, await, dispose of, or hand to a built-in that does. */
function operandsOf(node: Node): readonly Node[] {
  if (isCall(node)) return node.arguments;
  switch (node.type) {
    case "TemplateLiteral":
      return node.expressions;
    case "ForOfStatement":
      return [node.right];
    case "VariableDeclarator":
      return node.init && (node.id.type !== "Identifier" || node.parent.kind.includes("using")) ? [node.init] : [];
    default:
      return /^(SpreadElement|(Await|Yield|Binary)Expression)$/.test(node.type) ? childrenOf(node) : [];
  }
}

function implicitMembersOf(file: ResolvedFile): Author[] {
  const isCode = (member: Node): boolean => "value" in member && isFunction(member.value as Node | null);
  return membersNamed(file, IMPLICIT).flatMap((node) => (isCode(node) ? { kind: "function" as const, node } : []));
}

function proxyHandlersOf(file: ResolvedFile): Author[] {
  const handlers = file.functions.callsNamed("Proxy").flatMap((call) => call.arguments.slice(1));
  return handlers.flatMap((handler) => authorsOf(file, handler)).filter(({ kind }) => kind === "function");
}
