import { consumerOf, isCall, unwrapAwait, type FunctionNode, type Node } from "./ast.js";
import { firstResult } from "./collections.js";
import { constantOf, isNullishConstant } from "./constants.js";
import { declarationOf } from "./declarations.js";
import type { FileAnalysis } from "./file.js";
import { feedsResult, returnsSlot } from "./intent.js";
import { holdsPromise, returnsPromise } from "./promises.js";
import { audienceOf } from "./sharing.js";
import type { Site } from "./sites.js";
import { resultsOf } from "./statements.js";
import { alternativesOf } from "./types.js";
import { isAssigned, originOf, usesOf } from "./uses.js";
import { isMark, isSurelyTruthy, kindsOf, kindsOfType, type ValueKind } from "./values.js";
import { takerOf } from "./variables.js";
import { meansHandle } from "./vocabulary.js";
import { empties, type Write } from "./writes.js";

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

export function falsySentinelAt(file: FileAnalysis, site: Site): FalsySentinel | undefined {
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
  return found && audienceOf(file, site) !== "one-call" && !holdsPromise(file, site) ? found : undefined;
}

function voidResult(file: FileAnalysis, site: Site, write: Write): FalsySentinel | undefined {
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
function functionsPassedAs(file: FileAnalysis, callee: Node): FunctionNode[] {
  const parameter = file.variables.of(callee);
  const owner = takerOf(parameter);
  if (!owner) return [];
  const index = owner.params.findIndex((each) => each === parameter?.identifiers[0]);
  return file.functions
    .callsTo(owner)
    .flatMap(({ arguments: given }) => (given[index] && file.functions.resolve(given[index])) ?? []);
}

function falsyResult(file: FileAnalysis, site: Site, write: Write): FalsySentinel | undefined {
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
  const value = firstResult(kinds, (kind) => FALSY[kind]);
  const isWork = site.moments.some(({ step: { node } }) => isCall(node) && node !== write.node);
  return value !== undefined && isWork && (returnsSlot(file, site) || feedsResult(file, site)) && !isCounted(file, site)
    ? { kind: "falsy-result", site, write, value }
    : undefined;
}

/** A number that other code counts down is refilled at zero on purpose. */
function isCounted(file: FileAnalysis, { slot }: Site): boolean {
  return usesOf(file, slot, file.source.ast).some((use) => {
    const consumer = consumerOf(use);
    return (
      consumer.type === "UpdateExpression" ||
      (isAssigned(use) && "operator" in consumer && /^[-+]=$/.test(consumer.operator))
    );
  });
}
