import type { FunctionNode, Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { append } from "../syntax/collections.js";
import { constantOf, isNullishConstant } from "../syntax/constants.js";
import { isConstructor } from "../syntax/functions.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { enclosingFunction } from "../syntax/tree.js";
import { typeName } from "../syntax/types.js";
import { annotationOf, declaratorOf, isParameter, ownerOf } from "../syntax/variables.js";
import type { ScannedFile } from "./outline.js";
import { pathsWrittenBy, startOfPath, tableName } from "./write-names.js";

/** A write that may fill a slot. */
export interface Filler {
  node: Node;
  fn: FunctionNode;
  /** Whether its path starts at `this`. */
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
      if (isOwnField ? isConstructor(fn) : endsWithCall(file, root, isWhole, fn)) continue;
      append(fillers, tableName(path), { node, fn, isOwnField });
    }
  }
  return fillers;
}

function storesNothing(write: Node): boolean {
  if (write.type === "AssignmentExpression") return isNullishConstant(constantOf(write.right));
  if (write.type !== "CallExpression") return true;
  const name = tableName(write.callee);
  return name === "delete" || name === "clear";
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
