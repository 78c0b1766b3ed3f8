import { declarationOf } from "../../analysis/model/declarations.js";
import { storedBy } from "../../analysis/model/direct-writes.js";
import type { Site } from "../../analysis/model/sites.js";
import { isHandedOut, originOf, valueUsesOf } from "../../analysis/model/uses.js";
import { creates, isFlag, isSurelyTruthy, kindsOf, kindsOfType, type ValueKind } from "../../analysis/model/values.js";
import { isCall, type FunctionNode, type Node } from "../../analysis/syntax/ast.js";
import { consumerOf, outermost } from "../../analysis/syntax/casts.js";
import { constantOf, isEmptyConstant } from "../../analysis/syntax/constants.js";
import { runsBefore } from "../../analysis/syntax/order.js";
import { contains, descendantsOf } from "../../analysis/syntax/tree.js";
import {
  admitsNullish,
  alternativesOf,
  awaitedType,
  isUntyped,
  presentAlternativesOf,
  returnTypeOf,
  typeName,
  type TypeNode,
} from "../../analysis/syntax/types.js";
import type { FixContext } from "../text/context.js";
import { oneLineType } from "../text/excerpt.js";

// There is no type checker, so types are taken from the text, and from what the original must have had to compile.

export function declaredType({ file }: FixContext, site: Site): TypeNode | undefined {
  return declarationOf(file, site.slot).type;
}

/** Whether the slot's type has an empty value that its own text does not show, as `Nullable<Db>` has. */
function hidesEmpty({ file }: FixContext, site: Site): boolean {
  const { type, initial, optional } = declarationOf(file, site.slot);
  if (!type) return false;
  const isOpaque = (each: TypeNode): boolean =>
    each.type === "TSIndexedAccessType" ||
    each.type === "TSLiteralType" ||
    /^(Maybe|Nullable|Nullish|Optional)$/.test(typeName(each) ?? "") ||
    (each.type === "TSTypeReference" && kindsOfType(file, each).includes("nullish"));
  return (
    alternativesOf(type).some(isOpaque) ||
    (!optional && !admitsNullish(type) && !!initial && isEmptyConstant(constantOf(initial)))
  );
}

function isNullable(context: FixContext, site: Site): boolean {
  const { type, optional } = declarationOf(context.file, site.slot);
  return !type || !!optional || admitsNullish(type) || hidesEmpty(context, site);
}

/** The reads of the slot's value in the site's function that come after the guard's test. */
function laterUses({ file }: FixContext, site: Site): Node[] {
  return valueUsesOf(file, site).filter(
    (use) => runsBefore(site.guard.test, use) && !(site.guard.skipped && contains(site.guard.skipped, use)),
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
export function needsNarrowing(context: FixContext, site: Site, isAfter: (use: Node) => boolean): boolean {
  const type = declaredType(context, site);
  if (!context.file.isTypeScript || isFlag(site) || site.slot.inMap || (type && isUntyped(type))) return false;
  // Under `noUncheckedIndexedAccess` an entry is nullable whatever its table says.
  if (!isNullable(context, site) && !site.slot.key) return false;
  return laterUses(context, site).some((use) => isAfter(use) && demandOf(site, use) !== "none");
}

export function storedKinds({ file }: FixContext, { fills }: Site): ValueKind[] {
  return fills.map(({ write }) => storedBy(write)).flatMap((value) => (value ? kindsOf(file, value) : "unknown"));
}

export function storesTruthy(context: FixContext, site: Site): boolean {
  return isSurelyTruthy(storedKinds(context, site));
}

/** Whether the function itself allows for a missing value after the run, by a test or an assertion. */
export function expectsMissing(context: FixContext, site: Site): boolean {
  return laterUses(context, site).some((use) => {
    const consumer = consumerOf(use);
    const isAsserted =
      isCall(consumer) && /assert|invariant|check|ensure|require|expect|^(is|ok)/i.test(context.text(consumer.callee));
    return isAsserted || /^(If|Conditional|Unary|Logical|Binary)/.test(consumer.type);
  });
}

/** Whether the run's value is never `null` or `undefined`, by its syntax or by the types that the original obeyed. */
export function isNeverMissing(context: FixContext, site: Site): boolean {
  const { file } = context;
  const kinds = storedKinds(context, site);
  if (kinds.includes("nullish") || kinds.includes("void")) return false;
  if (!kinds.includes("unknown")) return true;
  const isCast = site.fills.some(
    ({ write: { value } }) => value && /\bas\s|!$/.test(context.text(originOf(file, value).parent ?? value).slice(-80)),
  );
  return file.isTypeScript && !isCast && isTypedPresent(context, site);
}

/** Whether the compiler takes the run's value to be present. */
function isTypedPresent(context: FixContext, site: Site): boolean {
  const type = declaredType(context, site);
  if (!type || isUntyped(type) || hidesEmpty(context, site) || expectsMissing(context, site)) return false;
  if (!admitsNullish(type) && (site.slot.key ?? !isNullable(context, site))) return true;
  return laterUses(context, site).some((use) => demandOf(site, use) === "present");
}

/** A function named for making something fails rather than return nothing. */
function storesCreated(context: FixContext, site: Site): boolean {
  const isCreated = site.fills
    .map(({ write }) => storedBy(write))
    .every((value) => value && creates(context.file, value));
  return isCreated && !storedKinds(context, site).includes("nullish") && !expectsMissing(context, site);
}

/** The type of what the run stores, if the file leaves no doubt. */
export function valueType(context: FixContext, site: Site): string | undefined {
  const type = declaredType(context, site);
  if (!type || isUntyped(type) || hidesEmpty(context, site)) return undefined;
  const present = presentAlternativesOf(type);
  const text = present.map((each) => typeText(context, each, present.length > 1)).join(" | ");
  if (present.length > 0 && (isNeverMissing(context, site) || isTypedPresent(context, site))) return text;
  const isRelied = laterUses(context, site).some((use) => demandOf(site, use) !== "none");
  if (isRelied) return present.length > 0 && storesCreated(context, site) ? text : undefined;
  const isOptional = declarationOf(context.file, site.slot).optional && !site.slot.inMap && !admitsNullish(type);
  return isOptional ? `${typeText(context, type, true)} | undefined` : typeText(context, type);
}

export function typeText(context: FixContext, type: TypeNode, inUnion = false): string {
  const text = oneLineType(context, type);
  return inUnion && /^TS(Function|Constructor|Conditional)Type$/.test(type.type) ? `(${text})` : text;
}

/** The function's declared result, if it also makes sense outside the function. */
export function resultType(context: FixContext, { fn }: Pick<Site, "fn">): string | undefined {
  const type = returnTypeOf(fn);
  const text = type && typeText(context, type);
  return text?.startsWith("Promise<") ? outside(fn, text) : undefined;
}

function outside(fn: FunctionNode, text: string): string | undefined {
  const locals = [
    ...(fn.typeParameters?.params.map(({ name }) => name) ?? []),
    ...fn.params.flatMap((each) => descendantsOf(each)),
  ];
  const own = locals.flatMap((node) => (node.type === "Identifier" ? node.name : []));
  return text.split(/[^\w$]+/).some((word) => own.includes(word)) ? undefined : text;
}

/** Whether a value of the slot's type may be returned: the function's declared result, if it has one, is that type. */
export function isResultType(context: FixContext, { fn }: Site, type: string): boolean {
  const result = returnTypeOf(fn);
  return (
    !result ||
    presentAlternativesOf(awaitedType(result))
      .map((each) => oneLineType(context, each))
      .join(" | ") === type
  );
}
