import type { Call, FunctionNode, Node } from "../syntax/ast.js";
import { constantOf } from "../syntax/constants.js";
import type { Variable } from "../syntax/scopes.js";
import { textOf } from "../syntax/source.js";
import { contains } from "../syntax/tree.js";
import { isParameter } from "../syntax/variables.js";
import type { ResolvedFile } from "./resolved-file.js";

export function isAlwaysTheSame(file: ResolvedFile, fn: FunctionNode, parameter: Variable): boolean {
  const index = fn.params.findIndex((each) => parameter.identifiers.some((name) => contains(each, name)));
  return file.functions.isPrivate(fn) && passAlike(file, file.functions.callsTo(fn), index);
}

/** Whether all calls pass one fixed thing, or nothing, at an index. */
export function passAlike(file: ResolvedFile, calls: readonly Call[], index: number): boolean {
  const given = calls.flatMap((call) => call.arguments[index] ?? []);
  const isFixed = (node: Node): boolean => {
    const root = file.slots.of(node)?.root;
    return (
      constantOf(node) !== undefined ||
      (root !== undefined && (root.kind !== "variable" || !isParameter(root.variable)))
    );
  };
  return given.every(isFixed) && new Set(given.map((each) => textOf(file.source, each))).size <= 1;
}
