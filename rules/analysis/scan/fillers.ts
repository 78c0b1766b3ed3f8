import type { FunctionNode, Node } from "../syntax/ast.js";
import { receiverOf } from "../syntax/callbacks.js";
import { unwrap } from "../syntax/casts.js";
import { append } from "../syntax/collections.js";
import { constantOf, isNullishConstant } from "../syntax/constants.js";
import { isConstructor, nameOf } from "../syntax/functions.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import type { Variable } from "../syntax/scopes.js";
import { meansLastingState, meansStore } from "../syntax/state-words.js";
import { enclosingFunction } from "../syntax/tree.js";
import { typeName } from "../syntax/types.js";
import { annotationOf, declaratorOf, isParameter, ownerOf, takerOf } from "../syntax/variables.js";
import type { ScannedFile } from "./outline.js";
import { pathsWrittenBy, startOfPath, tableName } from "./write-names.js";
import { partsOf, writingCallsOf } from "./writing-calls.js";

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
      const root = startOfPath(path);
      const isWhole = unwrap(path).type === "Identifier" && node.type === "AssignmentExpression";
      const isOwnField = root.type === "ThisExpression";
      const name = tableName(path);
      if (isOwnField ? isConstructor(fn) : endsWithCall(file, root, isWhole, fn) && !mayBeLent(file, node, path))
        continue;
      append(fillers, name, { node, fn, isOwnField });
      // `state = { status: "ready" }` answers a test of `state.status`.
      const parts = node.type === "AssignmentExpression" && (fn.async || receiverOf(fn)) ? partsOf(node.right) : [];
      for (const [part] of parts) if (part !== name) append(fillers, part, { node, fn, isOwnField: true });
    }
  }
  for (const [node, { kind, names }] of file.memo(writingCallsOf)) {
    const fn = enclosingFunction(node);
    const [path] = kind === "list" ? pathsWrittenBy(node) : [];
    if (!fn || (path && endsWithCall(file, startOfPath(path), false, fn))) continue;
    for (const name of names) append(fillers, name, { node, fn, isOwnField: false });
  }
  return fillers;
}

function mayBeLent(file: ParsedFile, write: Node, path: Node): boolean {
  return (
    (write.type === "CallExpression" && isNamedStore(file, path)) || isLentState(file.variables.of(startOfPath(path)))
  );
}

/** Whether a variable is the parameter by which an asynchronous getter is handed the program's state. */
export function isLentState(variable: Variable | undefined): boolean {
  const fn = takerOf(variable);
  return (
    !!fn?.async && meansLastingState(variable?.name) && /^_?(ensure|get|init|load|start|connect)/.test(nameOf(fn) ?? "")
  );
}

/** Whether the name or the type of an object says that it keeps values from one call to the next. */
export function isNamedStore(file: ParsedFile, path: Node): boolean {
  return meansStore(tableName(path)) || meansStore(typeName(annotationOf(file.variables.of(unwrap(path)))));
}

function storesNothing(write: Node): boolean {
  if (write.type === "AssignmentExpression") return isNullishConstant(constantOf(write.right));
  if (write.type !== "CallExpression") return true;
  const name = tableName(write.callee);
  return name === "delete" || name === "clear" || name === "deleteProperty";
}

/** Whether a write goes to a local, or into an object that only this call has. */
function endsWithCall(file: ParsedFile, root: Node, isWhole: boolean, fn: FunctionNode): boolean {
  const variable = file.variables.of(root);
  if (!variable || ownerOf(variable) !== fn) return false;
  if (isWhole) return true;
  // A copy of another object of the same type copies what is lazy in it.
  if (isParameter(variable)) return typeName(annotationOf(variable)) === undefined;
  const init = declaratorOf(variable)?.init;
  const type = init && unwrap(init).type;
  return (
    !type ||
    type === "ObjectExpression" ||
    type === "ArrayExpression" ||
    type === "NewExpression" ||
    type === "AwaitExpression"
  );
}
