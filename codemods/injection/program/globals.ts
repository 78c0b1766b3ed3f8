import ts from "typescript";
import { expressionAt, finalName, isAccess } from "./expressions.js";
import { bare } from "./syntax.js";

const GLOBAL_OBJECT = /^(process|globalThis|global|window)$/;
const TAKES_ENV = /\benv\b[^{}]*\}\s*(from\s*["'](node:)?process["']|=\s*process\b)/;

export function isGlobalObject(node: ts.Node): boolean {
  const name = bare(node);
  return ts.isIdentifier(name) && GLOBAL_OBJECT.test(name.text);
}

/** Whether a name stands for state that belongs to no module: the `env` of `process.env`, the `db` of `globalThis.db`. */
export function isGlobalState(name: ts.Node): boolean {
  const node = expressionAt(name);
  if (isAccess(node)) return isGlobalObject(node.expression);
  return finalName(name) === "env" && TAKES_ENV.test(name.getSourceFile().text);
}
