import type { Node } from "../syntax/ast.js";
import { importOf } from "../syntax/imports.js";
import { lastName, methodCall } from "../syntax/names.js";
import type { ResolvedFile } from "./resolved-file.js";

/** Whether a node is a call of `do` or `share` on a `SingleFlight`, which runs its callback for one caller at a time. */
export function isFlightCall(file: ResolvedFile, node: Node): boolean {
  const call = methodCall(node);
  const made = call && /^(do|share)$/.test(call.method) ? file.functions.definitionOf(call.receiver) : undefined;
  return (
    made?.type === "NewExpression" && (importOf(file, made.callee)?.name ?? lastName(made.callee)) === "SingleFlight"
  );
}
