import ts from "typescript";
import type { Codebase } from "../program/codebase.js";
import { callTaking, expressionAt, finalName, isAccess } from "../program/expressions.js";
import { isHandedToFramework } from "../program/framework.js";
import { isThis, thisOwnerOf } from "../program/members.js";
import { isExportsValue } from "../program/references.js";
import { isFunctionValue } from "../program/syntax.js";
import type { ObstacleKind } from "./obstacle.js";

/** A way in which a declaration is reached that cannot be rewritten. */
export interface Leak {
  kind: ObstacleKind;
  at: ts.Node;
  /** The module that a test mocks. */
  module?: ts.SourceFile;
}

export const SPIES = /^(spyOn|stub|spy|method|getter|replace\w*|mocked|defineProperty|createStubInstance)$/;
export const INSPECTS = /^(toBeInstanceOf|instanceOf|toThrow\w*|throws|rejects|any|toBe|toEqual|expect|describe)$/;

/** What it means for `member` that its container is used as a value. */
export function leakOfValueAt(code: Codebase, container: ts.Node, member: string): Leak | undefined {
  if (isHandedToFramework(code, container)) return undefined;
  const call = callTaking(container);
  const callee = (call && finalName(call.expression)) ?? "";
  const key = call?.arguments?.[1];
  if (!code.modules.isTestCode(container.getSourceFile())) return { kind: "framework", at: container };
  if (INSPECTS.test(callee)) return undefined;
  if (!SPIES.test(callee)) return { kind: "framework", at: container };
  return key && ts.isStringLiteralLike(key) && key.text !== member ? undefined : { kind: "mocked", at: container };
}

/** The `run` of `this.run` in a function of `exports`, which the compiler does not resolve. */
export function isOnExportsAsThis(name: ts.Node): boolean {
  const access = expressionAt(name);
  const owner = thisOwnerOf(name);
  return isAccess(access) && isThis(access.expression) && isFunctionValue(owner) && isExportsValue(owner);
}

/** Whether an import that does not resolve looks like a path or an alias rather than a package. */
export function isProjectImport({ parent }: ts.ImportSpecifier): boolean {
  const { moduleSpecifier } = parent.parent.parent;
  return ts.isStringLiteral(moduleSpecifier) && /^([.~#$]|@\/|src\/|@\w+\/.*\/)/.test(moduleSpecifier.text);
}
