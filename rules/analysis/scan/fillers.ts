import { isCall, type FunctionNode, type Node } from "../syntax/ast.js";
import { receiverOf } from "../syntax/callbacks.js";
import { unwrap } from "../syntax/casts.js";
import { append } from "../syntax/collections.js";
import { constantOf, isNullishConstant } from "../syntax/constants.js";
import { isConstructor } from "../syntax/functions.js";
import { dottedCallee } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { enclosingFunction } from "../syntax/tree.js";
import { isParameter } from "../syntax/variables.js";
import { endsWithCall, isLocal, mayBeLent } from "./lifetimes.js";
import type { ScannedFile } from "./outline.js";
import { pathsWrittenBy, startOfPath, tableName } from "./write-names.js";
import { partsOf, writingCallsOf, type WritingCall } from "./writing-calls.js";

/** A write that may fill a slot. */
export interface Filler {
  node: Node;
  fn: FunctionNode;
  /** Whether only a member expression can read it, as for a path that starts at `this`. */
  isOwnField: boolean;
}

/** The writes that may fill a slot, by the slot's or its table's name. */
export function fillersOf(file: ScannedFile): Map<string, Filler[]> {
  const fillers = new Map<string, Filler[]>();
  for (const node of file.outline.writes) {
    const fn = enclosingFunction(node);
    if (!fn || storesNothing(node)) continue;
    for (const path of pathsWrittenBy(node)) {
      const isOwnField = startOfPath(path).type === "ThisExpression";
      if (isOwnField ? isConstructor(fn) : isPassing(file, node, path, fn)) continue;
      const name = tableName(path);
      append(fillers, name, { node, fn, isOwnField });
      // `state = { status: "ready" }` answers a test of `state.status`.
      const parts = node.type === "AssignmentExpression" && (fn.async || receiverOf(fn)) ? partsOf(node.right) : [];
      for (const [part] of parts) if (part !== name) append(fillers, part, { node, fn, isOwnField: true });
    }
  }
  for (const [node, { kind, names }] of file.memo(writingCallsOf)) {
    const fn = enclosingFunction(node);
    const path = targetOfCall(file, node, kind);
    if (!fn || (path && isPassing(file, node, path, fn))) continue;
    for (const name of names) append(fillers, name, { node, fn, isOwnField: false });
  }
  return fillers;
}

function storesNothing(write: Node): boolean {
  if (write.type === "AssignmentExpression") return isNullishConstant(constantOf(write.right));
  if (write.type !== "CallExpression") return true;
  const name = tableName(write.callee);
  return name === "delete" || name === "clear" || name === "deleteProperty";
}

/** Whether a write to `path` can be seen by no later call. A function that replaces itself was never empty. */
function isPassing(file: ScannedFile, write: Node, path: Node, fn: FunctionNode): boolean {
  const variable = write.type === "AssignmentExpression" ? file.variables.of(unwrap(path)) : undefined;
  if (variable) return isLocal(file, variable, fn) || variable.defs[0]?.type === "FunctionName";
  return endsWithCall(file, startOfPath(path), fn) && !mayBeLent(file, write, path);
}

/** The object that a call stores in, unless it is a store that a parameter may hold or a plain function may keep. */
function targetOfCall(file: ParsedFile, call: Node, kind: WritingCall["kind"]): Node | undefined {
  if (kind === "merge") return dottedCallee(call) === "Object.assign" && isCall(call) ? call.arguments[0] : undefined;
  const [path] = pathsWrittenBy(call);
  return kind === "list" || (path && !isParameter(file.variables.of(startOfPath(path)))) ? path : undefined;
}
