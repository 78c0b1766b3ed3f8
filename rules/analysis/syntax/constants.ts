import type { Node } from "./ast.js";
import { unwrap } from "./casts.js";
import { keyName, lastName } from "./names.js";

const EMPTY = new Set(["undefined", "null", "false", "0", '""']);

/** The text of a literal, an enum member or a CONSTANT, in one spelling. */
export function constantOf(node: Node): string | undefined {
  let value = unwrap(node);
  while (value.type === "AssignmentExpression" && value.operator === "=") value = unwrap(value.right);
  switch (value.type) {
    case "Literal":
      if ("regex" in value) return undefined;
      return typeof value.value === "string" ? JSON.stringify(value.value) : String(value.value);
    case "UnaryExpression":
      if (value.argument.type !== "Literal") return undefined;
      if (value.operator === "!") return String(!value.argument.value);
      return value.operator === "void" ? "undefined" : `${value.operator}${String(value.argument.value)}`;
    case "Identifier":
      return value.name === "undefined" || /^[A-Z][A-Z\d_]+$/.test(value.name) ? value.name : undefined;
    case "MemberExpression": {
      const [type, member] = [lastName(value.object), keyName(value)];
      return type && member && /^[A-Z]/.test(type) && /^[A-Z]/.test(member) ? `${type}.${member}` : undefined;
    }
    default:
      return undefined;
  }
}

export function isNullishConstant(constant: string | undefined): boolean {
  return constant === "undefined" || constant === "null";
}

export function isEmptyConstant(constant: string | undefined): boolean {
  return constant !== undefined && EMPTY.has(constant);
}
