import { consumerOf, contains, descendantsOf, outermost, type Node } from "../analysis/ast.js";
import { constantOf, isEmptyConstant } from "../analysis/constants.js";
import { declarationOf } from "../analysis/declarations.js";
import type { Site } from "../analysis/sites.js";
import { variableOf } from "../analysis/slots.js";
import type { TypeNode } from "../analysis/types.js";
import {
  admitsNullish,
  alternativesOf,
  awaitedType,
  isUntyped,
  presentAlternativesOf,
  returnTypeOf,
} from "../analysis/types.js";
import { isAssigned, isHandedOut, usesOf, valueUsesOf } from "../analysis/uses.js";
import { isFlag, isSurelyTruthy, kindsOf } from "../analysis/values.js";
import { isExported } from "../analysis/variables.js";
import type { FixContext } from "./context.js";
import { insertAt, type TextEdit } from "./edits.js";

// There is no type checker, so types are taken from the text, and from what the original must have had to compile.

export function declaredType({ file }: FixContext, site: Site): TypeNode | undefined {
  return declarationOf(file, site.slot).type;
}

function isNullable(context: FixContext, site: Site): boolean {
  const { type, optional } = declarationOf(context.file, site.slot);
  return !type || !!optional || admitsNullish(type);
}

/** The reads of the slot's value in the site's function that come after the guard's test. */
function laterUses({ file }: FixContext, site: Site): Node[] {
  return valueUsesOf(file, site).filter(
    (use) => use.range[1] > site.guard.test.range[1] && !(site.guard.skipped && contains(site.guard.skipped, use)),
  );
}

/** Whether a use compiles only if the value is there, compiles either way, or may do either. */
function demandOf(site: Site, use: Node): "present" | "none" | "unknown" {
  const consumer = consumerOf(use);
  if (outermost(use) !== use && /^TS(NonNull|As)Expression$/.test(use.parent?.type ?? "")) return "none";
  if (consumer.type === "MemberExpression" && consumer.object === use) return consumer.optional ? "none" : "present";
  if (consumer.type === "ExpressionStatement" || consumer.type === "IfStatement" || consumer.type === "UnaryExpression")
    return "none";
  if (consumer.type === "LogicalExpression" && consumer.left === use) return "none";
  const result = isHandedOut(use) ? returnTypeOf(site.fn) : undefined;
  if (!result) return "unknown";
  const alternatives = alternativesOf(awaitedType(result));
  if (alternatives.some((each) => admitsNullish(each))) return "none";
  return "present";
}

/** Whether code after the run may rely on the compiler knowing that the slot is full. */
export function needsNarrowing(context: FixContext, site: Site, runEnd: number): boolean {
  const type = declaredType(context, site);
  if (!context.file.isTypeScript || isFlag(site) || site.slot.inMap || (type && isUntyped(type))) return false;
  // Under `noUncheckedIndexedAccess` an entry is nullable whatever its table says.
  if (!isNullable(context, site) && !site.slot.key) return false;
  return laterUses(context, site).some((use) => use.range[0] >= runEnd && demandOf(site, use) !== "none");
}

/** Whether the file shows that the run's value is never `null` or `undefined`. */
export function isNeverMissing(context: FixContext, site: Site): boolean {
  const { file } = context;
  const kinds = site.fills.flatMap(({ write }) =>
    write.value && write.action === "assign" ? kindsOf(file, write.value) : ["unknown" as const],
  );
  if (kinds.includes("nullish") || kinds.includes("void")) return false;
  if (!kinds.includes("unknown")) return true;
  const type = declaredType(context, site);
  if (file.isTypeScript && type && !admitsNullish(type) && (site.slot.key ?? !isNullable(context, site))) return true;
  const tested = laterUses(context, site).some((use) => /^(If|Conditional|Unary|Logical)/.test(consumerOf(use).type));
  return !tested && laterUses(context, site).some((use) => demandOf(site, use) === "present");
}

export function storesTruthy({ file }: FixContext, site: Site): boolean {
  return isSurelyTruthy(
    site.fills.flatMap(({ write }) =>
      write.value && write.action === "assign" ? kindsOf(file, write.value) : ["unknown" as const],
    ),
  );
}

/** The type of what the run stores, if the file leaves no doubt. */
export function valueType(context: FixContext, site: Site): string | undefined {
  const type = declaredType(context, site);
  if (!type) return undefined;
  if (isUntyped(type)) return undefined;
  const present = presentAlternativesOf(type);
  const text = present.map((each) => typeText(context, each, present.length > 1)).join(" | ");
  if (present.length > 0 && isNeverMissing(context, site)) return text;
  if (laterUses(context, site).some((use) => demandOf(site, use) !== "none")) return undefined;
  const isOptional = declarationOf(context.file, site.slot).optional && !site.slot.inMap && !admitsNullish(type);
  return isOptional ? `${typeText(context, type, true)} | undefined` : typeText(context, type);
}

export function typeText(context: FixContext, type: TypeNode, inUnion = false): string {
  const text = context.text(type);
  return inUnion && /^TS(Function|Constructor|Conditional)Type$/.test(type.type) ? `(${text})` : text;
}

/** The function's declared result, if it also makes sense outside the function. */
export function resultType(context: FixContext, { fn }: Site): string | undefined {
  const type = returnTypeOf(fn);
  const text = type && context.text(type);
  if (!text?.startsWith("Promise<")) return undefined;
  const locals = [
    ...(fn.typeParameters?.params.map(({ name }) => name) ?? []),
    ...fn.params.flatMap((each) => descendantsOf(each)),
  ];
  const own = locals.flatMap((node) => (node.type === "Identifier" ? node.name : []));
  return text.split(/[^\w$]+/).some((word) => own.includes(word)) ? undefined : text;
}

export interface Emptying {
  value: string;
  /** Adds `undefined` to the slot's type where it had no empty value. */
  edits: TextEdit[];
}

/** The value that makes the guard start a new run. */
export function emptyValueOf(context: FixContext, site: Site): Emptying | undefined {
  const { file } = context;
  const { guard, slot } = site;
  const { initial, type, optional, node } = declarationOf(file, slot);
  const start = initial && constantOf(initial);
  const plain = (value: string): Emptying => ({ value, edits: [] });
  if (guard.asks === "equals" || guard.inverted)
    return initial && start !== undefined ? plain(context.text(initial)) : undefined;
  if (guard.asks === "non-empty") return undefined;
  if (guard.constant) return plain(guard.constant);
  if (isEmptyConstant(start) && (guard.asks === "truthy" || start === "null"))
    return plain(start === '""' ? context.layout.quoted("") : (start ?? ""));
  if (isFlag(site) && guard.asks === "truthy") return plain("false");
  const empties: string[] = type ? alternativesOf(type).map((each) => each.type) : [];
  if (empties.includes("TSNullKeyword") && !empties.includes("TSUndefinedKeyword")) return plain("null");
  if (!file.isTypeScript || slot.key || optional || (type && admitsNullish(type))) return plain("undefined");
  const variable = variableOf(slot);
  const isPrivate = variable
    ? !isExported(variable)
    : node?.type === "PropertyDefinition" && (node.accessibility === "private" || slot.name.startsWith("#"));
  const isOwn = (use: Node): boolean => contains(site.fn, use) || contains(node ?? site.fn, use) || isAssigned(use);
  if (!type || !isPrivate || !usesOf(file, slot, file.source.ast).every(isOwn) || site.fills.some(({ via }) => via))
    return undefined;
  return type.type === "TSFunctionType"
    ? undefined
    : { value: "undefined", edits: [insertAt(type.range[1], " | undefined")] };
}
