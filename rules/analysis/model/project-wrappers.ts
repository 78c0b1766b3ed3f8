import type { ScannedFile } from "../scan/outline.js";
import { pathsWrittenBy, startOfPath } from "../scan/write-names.js";
import { isFunction, type FunctionNode, type Node } from "../syntax/ast.js";
import { callsOf } from "../syntax/functions.js";
import { isVariableUse } from "../syntax/names.js";
import { textOf } from "../syntax/source.js";
import { conditionsOn, resultsOf } from "../syntax/statements.js";
import { ancestorsOf, contains, descendantsOf } from "../syntax/tree.js";
import { ownerOf } from "../syntax/variables.js";
import type { WrapperKind } from "./wrapper-libraries.js";

/** Only a callee with such a name is looked up in the project's other files. Its source then decides. */
export const WRAPPER_NAME = /once|lazy|memo|cache|^mem$/i;

/** Code by which a helper may drop a result, or fill its slot late. */
const MAY_FORGET = /\b(await|then|catch|delete|clear|reset|now|Date|setTimeout)\b/;

/** The kind of a hand-written `once` or `memoize`: it returns a function that calls the given one only while its own state is empty. */
export function handWrittenKindOf(file: ScannedFile, helper: FunctionNode): WrapperKind | undefined {
  const { variables, outline, source } = file;
  const getter = resultsOf(helper)
    .map((result) => variables.definitionOf(result))
    .find(isFunction);
  const work = helper.params[0] && variables.of(helper.params[0]);
  const call = getter && work && callsOf(work).find((each) => contains(getter, each));
  if (!call) return undefined;
  const isOwn = (node: Node): boolean => {
    const variable = variables.of(startOfPath(node));
    return !!variable && ownerOf(variable) === helper;
  };
  const stores = outline.writes.filter((write) => contains(getter, write) && pathsWrittenBy(write).some(isOwn));
  const defaulted = ancestorsOf(call, getter).flatMap((outer) =>
    outer.type === "AssignmentExpression" && outer.operator !== "=" ? outer.left : [],
  );
  const tested = [...conditionsOn(call, getter), ...defaulted].flatMap((test) => descendantsOf(test));
  if (stores.length === 0 || tested.length === 0) return undefined;
  const keepsAll = !MAY_FORGET.test(textOf(source, helper.body));
  const isKeyed = tested.some((node) => isVariableUse(node) && !isOwn(node) && node.name !== "undefined");
  return { keysOn: keepsAll && !isKeyed ? "nothing" : "all", keepsRejection: keepsAll };
}
