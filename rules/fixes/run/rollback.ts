import { declarationOf } from "../../analysis/model/declarations.js";
import type { Site } from "../../analysis/model/sites.js";
import { HIDDEN_FLAG, variableOf } from "../../analysis/model/slots.js";
import { isAssigned, usesOf } from "../../analysis/model/uses.js";
import { isFlag } from "../../analysis/model/values.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { constantOf, isEmptyConstant } from "../../analysis/syntax/constants.js";
import { methodCall } from "../../analysis/syntax/names.js";
import { childrenOf, contains, enclosingFunction } from "../../analysis/syntax/tree.js";
import { admitsNullish, alternativesOf } from "../../analysis/syntax/types.js";
import { isExported } from "../../analysis/syntax/variables.js";
import type { FixContext } from "../text/context.js";
import { insertAt, type TextEdit } from "../text/edits.js";

export interface Rollback {
  /** An expression after which the guard starts a new run. */
  code: string;
  /** The expression that reads the slot. */
  target: string;
  /** Adds `undefined` to the slot's type where it had no empty value. */
  edits: TextEdit[];
}

/** The code that empties a site's slot again, spelled like the write that fills it. */
export function rollbackOf(
  context: FixContext,
  site: Site,
  write = site.fills.find(({ inHelper }) => !inHelper)?.write,
): Rollback | undefined {
  const { slot, guard } = site;
  const call = write && methodCall(write.node);
  if (slot.name === HIDDEN_FLAG) return undefined;
  if (slot.inMap) {
    const [table, key] = [call?.receiver, call?.args[0]].map((each) => each && context.text(each));
    return table && key ? { code: `${table}.delete(${key})`, target: `${table}.get(${key})`, edits: [] } : undefined;
  }
  const place = write?.node.type === "AssignmentExpression" && write.action === "assign" ? write.node.left : guard.read;
  const target = context.text(place);
  if (slot.key) {
    // typescript-eslint's strict rules forbid `delete` with a computed key.
    const parts = context.file.isTypeScript && place.type === "MemberExpression" ? childrenOf(place) : undefined;
    const code = parts
      ? `Reflect.deleteProperty(${parts.map((each) => context.text(each)).join(", ")})`
      : `delete ${target}`;
    return { code, target, edits: [] };
  }
  const value = emptyValueOf(context, site);
  const edits = value === "undefined" ? admitUndefined(context, site) : [];
  return value !== undefined && edits ? { code: `${target} = ${value}`, target, edits } : undefined;
}

function emptyValueOf(context: FixContext, site: Site): string | undefined {
  const { asks, inverted, constant } = site.guard;
  const { initial, type } = declarationOf(context.file, site.slot);
  const start = initial && constantOf(initial);
  if (asks === "equals" || inverted) return initial && start !== undefined ? context.text(initial) : undefined;
  if (asks === "non-empty" || asks === "present") return undefined;
  if (constant) return constant;
  if (isEmptyConstant(start) && (asks === "truthy" || start === "null"))
    return start === '""' ? context.layout.quoted("") : start;
  if (isFlag(site) && asks === "truthy") return "false";
  // `cache = { promise: null }` shows the empty value of a property whose declaration is elsewhere.
  const shown =
    !type && site.slot.holder && /^\w+$/.test(site.slot.name)
      ? new RegExp(`\\b${site.slot.name}: null\\s*[,}]`).test(context.file.source.text)
      : false;
  if (shown) return "null";
  const members: string[] = type ? alternativesOf(type).map((each) => each.type) : [];
  return members.includes("TSNullKeyword") && !members.includes("TSUndefinedKeyword") ? "null" : "undefined";
}

function admitUndefined({ file }: FixContext, site: Site): TextEdit[] | undefined {
  const { slot, fn } = site;
  const { type, optional, node, initial } = declarationOf(file, slot);
  if (!file.isTypeScript || (type && admitsNullish(type)) || (initial && constantOf(initial) === "undefined"))
    return [];
  if (!type) return node && !initial ? [] : undefined;
  if (type.type === "TSFunctionType") return undefined;
  const widen = [insertAt(type.range[1], " | undefined")];
  // Under `exactOptionalPropertyTypes`, a `?` does not admit `undefined`.
  if (optional) return widen;
  const variable = variableOf(slot);
  const isPrivate = variable
    ? !isExported(variable)
    : node?.type === "PropertyDefinition" && (node.accessibility === "private" || slot.name.startsWith("#"));
  const isNarrowed = (use: Node): boolean =>
    enclosingFunction(use) === fn || contains(node ?? fn.params[0] ?? type, use) || isAssigned(use);
  return isPrivate && usesOf(file, slot, file.source.ast).every(isNarrowed) && site.fills.every(({ via }) => !via)
    ? widen
    : undefined;
}
