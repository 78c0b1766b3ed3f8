import { notShared } from "../exemptions/not-shared.js";
import { declarationOf } from "../model/declarations.js";
import { empties, type Write } from "../model/direct-writes.js";
import type { GuardedFile } from "../model/guards.js";
import { returnsPromise } from "../model/promises.js";
import { feedsResult, returnsSlot } from "../model/purpose.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { holdsPromise } from "../model/stored-promises.js";
import { isAssigned, originOf, usesOf } from "../model/uses.js";
import { isMark, isSurelyTruthy, kindsOf, kindsOfType, type ValueKind } from "../model/values.js";
import { isCall, type FunctionNode, type Node } from "../syntax/ast.js";
import { consumerOf, unwrapAwait } from "../syntax/casts.js";
import { firstResult } from "../syntax/collections.js";
import { constantOf, isNullishConstant } from "../syntax/constants.js";
import { calleeOf, nameOf } from "../syntax/functions.js";
import { textOf } from "../syntax/source.js";
import { resultsOf } from "../syntax/statements.js";
import { enclosingFunction } from "../syntax/tree.js";
import { alternativesOf } from "../syntax/types.js";
import { takerOf } from "../syntax/variables.js";
import { meansHandle } from "../syntax/vocabulary.js";

/** A real result that the guard takes for "not yet". */
export interface FalsySentinel {
  kind: "falsy-result" | "void-result";
  site: Site;
  write: Write;
  /** The result in question, as code. */
  value: string;
  /** For `void-result`, the function that returns nothing. */
  initialiser?: Node;
}

const FALSY: Partial<Record<ValueKind, string>> = { number: "0", boolean: "false", "empty-string": '""' };

export function falsySentinelAt(file: ModelledFile, site: Site): FalsySentinel | undefined {
  const { guard } = site;
  if (
    (guard.asks !== "truthy" && guard.asks !== "defined") ||
    guard.inverted ||
    site.fills.some(({ write }) => isMark(write) && !empties(write))
  )
    return undefined;
  const found = firstResult(site.fills, ({ write, inHelper }) =>
    inHelper ? undefined : (voidResult(file, site, write) ?? falsyResult(file, site, write)),
  );
  return found && !notShared(file, site) && !holdsPromise(file, site) ? found : undefined;
}

function voidResult(file: ResolvedFile, site: Site, write: Write): FalsySentinel | undefined {
  const value = write.value && originOf(file, write.value);
  const call = value && unwrapAwait(value);
  if (call?.type !== "CallExpression" || site.guard.constant === "null") return undefined;
  const direct = file.functions.targetOf(call);
  const initialiser = (direct ? [direct] : functionsPassedAs(file, call.callee)).find((fn) => {
    if (fn.generator || (call === value && returnsPromise(file, fn))) return false;
    return (
      resultsOf(fn).length === 0 &&
      fn.body.type === "BlockStatement" &&
      fn.body.body.length > 0 &&
      !fn.body.body.some(({ type }) => type === "ThrowStatement")
    );
  });
  return initialiser && { kind: "void-result", site, write, value: "undefined", initialiser };
}

/** The functions that this file passes for a parameter. */
function functionsPassedAs(file: ResolvedFile, callee: Node): FunctionNode[] {
  const parameter = file.variables.of(callee);
  const owner = takerOf(parameter);
  if (!owner) return [];
  const index = owner.params.findIndex((each) => each === parameter?.identifiers[0]);
  return file.functions
    .callsTo(owner)
    .flatMap(({ arguments: given }) => (given[index] && file.functions.resolve(given[index])) ?? []);
}

function falsyResult(file: GuardedFile, site: Site, write: Write): FalsySentinel | undefined {
  const { guard, slot } = site;
  if (guard.asks !== "truthy" || !write.value || meansHandle(slot.name)) return undefined;
  // `hit || table.has(key)`
  if (file.guards.at(guard.branch, site.fn).some((other) => other.slot.id === slot.id && other.asks !== "truthy"))
    return undefined;
  const { initial, type } = declarationOf(file, slot);
  // A slot that starts as `false` is a sticky flag, and one that starts as `0` and takes arguments is a running figure.
  const start = initial && constantOf(initial);
  if (initial && !isNullishConstant(start) && !(start === "0" && site.fn.params.length === 0)) return undefined;
  const seen = kindsOf(file, write.value);
  if (isSurelyTruthy(seen)) return undefined;
  const kinds =
    seen.includes("unknown") && type
      ? [
          ...seen,
          ...kindsOfType(file, type).filter((_, index) => alternativesOf(type)[index]?.type !== "TSLiteralType"),
        ]
      : seen;
  const typed = seen.includes("unknown") ? file.types?.falsyValuesOf(write.value) : undefined;
  // As in an annotation, `string` alone does not show that an empty one is a real result.
  const shown = typed ? typed.find((each) => each !== '""') : firstResult(kinds, (kind) => FALSY[kind]);
  const value = shown ?? (memoisesAnything(file, site, write.value) ? "0" : undefined);
  const isWork = site.moments.some(({ step: { node } }) => isCall(node) && node !== write.node);
  return value !== undefined && isWork && (returnsSlot(file, site) || feedsResult(file, site)) && !isCounted(file, site)
    ? { kind: "falsy-result", site, write, value }
    : undefined;
}

/** A number that other code counts down is refilled at zero on purpose. */
function isCounted(file: ResolvedFile, { slot }: Site): boolean {
  return usesOf(file, slot, file.source.ast).some((use) => {
    const consumer = consumerOf(use);
    return (
      consumer.type === "UpdateExpression" ||
      (isAssigned(use) && "operator" in consumer && /^[-+]=$/.test(consumer.operator))
    );
  });
}

/** A general `memoize` keeps the results of whatever function it is given, so some will be falsy. */
function memoisesAnything(file: ResolvedFile, { fn }: Site, value: Node): boolean {
  const call = unwrapAwait(originOf(file, value));
  const given = call.type === "CallExpression" ? file.variables.of(calleeOf(call)) : undefined;
  const helper = takerOf(given);
  if (!helper || helper !== enclosingFunction(fn) || !/^_?(memo|once$|lazy$)/i.test(nameOf(helper) ?? "")) return false;
  // A bound on the result's type, as in `T extends object`, may rule them out.
  return (
    !helper.typeParameters?.params.some(
      ({ constraint }) => constraint && constraint.type !== "TSFunctionType" && constraint.type !== "TSArrayType",
    ) && !textOf(file.source, helper).includes("Promise")
  );
}
