import type { TSESTree } from "@typescript-eslint/utils";
import type { FunctionNode, Node } from "../syntax/ast.js";
import { receiverOf } from "../syntax/callbacks.js";
import { unwrap, unwrapAwait } from "../syntax/casts.js";
import { nameOf } from "../syntax/functions.js";
import { MAX_HOPS } from "../syntax/limits.js";
import { lastName, methodCall } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import type { Variable } from "../syntax/scopes.js";
import { meansLastingState, meansStore } from "../syntax/state-words.js";
import { enclosingFunction } from "../syntax/tree.js";
import { typeName } from "../syntax/types.js";
import { annotationOf, declaratorOf, isParameter, ownerOf, takerOf } from "../syntax/variables.js";
import { accessorNamesOf } from "./accessor-names.js";
import type { ScannedFile } from "./outline.js";
import { startOfPath, tableName } from "./write-names.js";

// Whether a write can reach anything that outlives its call, as far as syntax and scopes show. Most cannot.

/** Methods that call their callback for each item, before they return. */
export const ITERATES = /^(map|flatMap|forEach|filter|find|findIndex|some|every|reduce|sort|from|replace|replaceAll)$/;

const COPIERS = ["assign", "structuredClone", "clone", "cloneDeep", "stringify"];

/** Whether the object at the start of a path is one that only this call of `fn` has. */
export function endsWithCall(file: ScannedFile, root: Node, fn: FunctionNode, hops = 0): boolean {
  if (root.type === "CallExpression") return !mayReadSlot(file, root);
  if (root.type !== "Identifier") return /^(Object|Array|New|Await)Expression$/.test(root.type);
  const variable = file.variables.of(root);
  if (!variable || !isLocal(file, variable, fn) || hops > MAX_HOPS) return false;
  // A copy of another object of the same type copies what is lazy in it.
  if (isParameter(variable)) return typeName(annotationOf(variable)) === undefined || !file.memo(mayCopy);
  const init = declaratorOf(variable)?.init;
  return !init || endsWithCall(file, startOfPath(init), fn, hops + 1);
}

/** A variable of `fn`, or of the function that runs `fn` for each item of a list and waits for nothing in it. */
export function isLocal(file: ScannedFile, variable: Variable, fn: FunctionNode): boolean {
  const owner = ownerOf(variable);
  if (!owner || owner === fn) return !!owner;
  const loop = fn.async ? undefined : receiverOf(fn);
  const outer = loop && ITERATES.test(lastName(loop.callee) ?? "") ? enclosingFunction(loop) : undefined;
  return !!outer && isLocal(file, variable, outer);
}

/** `table.get(key)`, `list.find(…)`, `getState()` and the like hand out an object that is kept elsewhere. */
function mayReadSlot(file: ScannedFile, call: TSESTree.CallExpression): boolean {
  if (call.arguments.length === 0 && call.callee.type === "Identifier") return true;
  const name = lastName(call.callee) ?? "";
  return /^(get|getState|find|findLast)$/.test(name) || file.memo(accessorNamesOf).has(name);
}

function mayCopy({ outline: { spreads, calls } }: ScannedFile): boolean {
  return spreads.length > 0 || COPIERS.some((name) => calls.has(name));
}

/** Whether a function's own variable may hold a store, or state, that it was handed or has asked for. */
export function mayBeLent(file: ParsedFile, write: Node, path: Node): boolean {
  const variable = file.variables.of(startOfPath(path));
  const init = declaratorOf(variable)?.init;
  const source = init && startOfPath(unwrapAwait(init));
  const isFetched = source?.type === "CallExpression" && /^(get|use|open)/.test(lastName(source.callee) ?? "");
  if (!isParameter(variable) && source?.type !== "Identifier" && !isFetched) return false;
  if (write.type !== "CallExpression") return isLentState(variable);
  // A store of any name may be a remote one, whose answers are awaited.
  const mayBeRemote = !isFetched && methodCall(write)?.method === "set" && !!enclosingFunction(write)?.async;
  return mayBeRemote || isNamedStore(file, path) || isLentState(variable);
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
