import { storedBy } from "../../analysis/model/direct-writes.js";
import type { Site } from "../../analysis/model/sites.js";
import { isCall, isClass, type Node } from "../../analysis/syntax/ast.js";
import { contains, descendantsOf, nodesMentioning } from "../../analysis/syntax/tree.js";
import { awaitedType, isUntyped, returnTypeOf } from "../../analysis/syntax/types.js";
import { isExported } from "../../analysis/syntax/variables.js";
import { declaredType, typeText, valueType } from "../run/slot-type.js";
import type { FixContext } from "../text/context.js";
import type { Refusal } from "../text/result.js";

/** The types that take over from the slot's annotation. All are empty in JavaScript. */
export interface ResultType {
  /** For the initialiser, with its colon. */
  annotation: string;
  /** Of the value once it is there. */
  value: string | undefined;
  /** As the slot had it, empty value included. */
  slot: string | undefined;
}

export function resultTypeOf(context: FixContext, site: Site, isAsync: boolean): ResultType | Refusal {
  const declared = context.file.isTypeScript ? declaredType(context, site) : undefined;
  const slot = declared && typeText(context, declared);
  const value = declared && isUntyped(declared) ? slot : valueType(context, site);
  if (value === undefined) {
    const dropped = declared && soleMentionIn(context, declared);
    return dropped ? { reason: "unknown-type", at: dropped } : { annotation: "", value, slot };
  }
  const result = isAsync ? `Promise<${value}>` : asResultType(value);
  return { annotation: isEvident(context, site, value) ? "" : `: ${result}`, value, slot };
}

/** Whether the one stored value has the slot's type by itself, as `new Db()` has, so that nobody would spell it again. */
function isEvident(context: FixContext, { fills }: Site, type: string): boolean {
  const [write, other] = new Set(fills.map((fill) => fill.write));
  const stored = write && !other ? storedBy(write) : undefined;
  const call = stored?.type === "AwaitExpression" ? stored.argument : stored;
  if (!isCall(call)) return false;
  const callee = context.text(call.callee);
  if (call.typeArguments) return call.type === "NewExpression" && type === callee + context.text(call.typeArguments);
  const made = call.type === "NewExpression" ? context.file.functions.classOf(call.callee) : undefined;
  if (made) return isClass(made) && !made.typeParameters && type === callee;
  const target = context.file.functions.targetOf(call);
  if (!target || target.typeParameters) return false;
  const result = returnTypeOf(target);
  const derived = `ReturnType<typeof ${callee}>`;
  if (call === stored) return type === derived || (!!result && type === context.text(result));
  return type === `Awaited<${derived}>` || (!!result && type === context.text(awaitedType(result)));
}

/** A function type would run into the arrow's own `=>`. */
function asResultType(type: string): string {
  return /^(\(|<)[^]*=>/.test(type) && !type.startsWith("((") ? `(${type})` : type;
}

/** A name that the file uses only in this type, and that would be left unused without it. */
function soleMentionIn({ file }: FixContext, type: Node): Node | undefined {
  return descendantsOf(type).find((node) => {
    const variable = node.type === "Identifier" ? file.variables.of(node) : undefined;
    const mentions = variable ? nodesMentioning(file.source.text, file.source.ast, variable.name) : [];
    const isUse = (each: Node): boolean =>
      each.type === "Identifier" && each.name === variable?.name && !contains(variable.defs[0]?.node ?? type, each);
    return !!variable && !isExported(variable) && mentions.filter(isUse).every((each) => contains(type, each));
  });
}
