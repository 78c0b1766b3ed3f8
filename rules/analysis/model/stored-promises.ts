import type { TSESTree } from "@typescript-eslint/utils";
import { isCall, type Call, type Node } from "../syntax/ast.js";
import { consumerOf } from "../syntax/casts.js";
import { cached } from "../syntax/collections.js";
import { MAX_CALL_DEPTH } from "../syntax/limits.js";
import { dottedCallee, keyName, lastName } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { textOf } from "../syntax/source.js";
import { isReturned } from "../syntax/statements.js";
import { descendantsOf, ownNodesOf } from "../syntax/tree.js";
import { isPromiseType, returnTypeOf } from "../syntax/types.js";
import { readsOf } from "../syntax/variables.js";
import { meansInputOutput, meansPromise } from "../syntax/vocabulary.js";
import { declarationOf } from "./declarations.js";
import type { Write } from "./direct-writes.js";
import { joinsOf } from "./joins.js";
import { isPromise, isWaitedOn } from "./promises.js";
import type { ResolvedFile } from "./resolved-file.js";
import type { Site } from "./sites.js";
import { isHandedOut, originOf, valueUsesOf } from "./uses.js";

function promiseSites(): Map<Site, boolean> {
  return new Map();
}

/** Whether a site's slot holds the promise of a value rather than the value. */
export function holdsPromise(file: ResolvedFile, site: Site): boolean {
  return cached(file.memo(promiseSites), site, () => {
    const values = site.fills.flatMap(({ write }) => (write.value ? choicesOf(file, write.value) : []));
    if (values.some((value) => isPromise(file, value))) return true;
    if (isPromiseType(declarationOf(file, site.slot).type)) return true;
    // Where types are known, no guess from names and uses is needed.
    const typed = values.map((value) => file.types?.isPromise(value));
    if (typed.length > 0 && !typed.includes(undefined)) return typed.includes(true);
    // `await store.get(key)` waits for the store, not for the entry, if its `set` is awaited too.
    if (site.fills.some(({ write }) => isCall(write.node) && isWaitedOn(write.node))) return false;
    // The same holds where the awaited entry is then tested, in a store that is not known to be a `Map`.
    const { slot, guard } = site;
    const table = slot.inMap && slot.holder && guard.awaited ? declarationOf(file, slot.holder) : undefined;
    if (table && !/^(Weak)?Map$/.test(dottedCallee(table.initial ?? guard.read) ?? "")) return false;
    if (!values.some((value) => value.type === "CallExpression" || value.type === "MemberExpression")) return false;
    return meansPromise(site.slot.name) || isUsedAsPromise(file, site) || isReturnedAsPromise(file, site, values);
  });
}

/** The expressions of which a value is one. */
function choicesOf(file: ParsedFile, value: Node, hops = 0): Node[] {
  const node = originOf(file, value);
  if (node.type !== "ConditionalExpression" || hops > MAX_CALL_DEPTH) return [node];
  return [node.consequent, node.alternate].flatMap((each) => choicesOf(file, each, hops + 1));
}

/** Whether the getter, its callers or other code waits for the slot's value. */
function isUsedAsPromise(file: ResolvedFile, site: Site): boolean {
  const { slot, fn } = site;
  if (!slot.key && file.memo(joinsOf).has(slot.family)) return true;
  const waits = /\b(await|then|catch|finally)\b/.test(textOf(file.source, fn));
  if (waits && valueUsesOf(file, site).some(isWaitedOn)) return true;
  if (fn.async) return false;
  const calls = file.functions.callsTo(fn);
  // People also await what is no promise, but seldom at every call.
  const isChained = (call: Call): boolean => consumerOf(call).type !== "AwaitExpression";
  const waited = calls.filter(isWaitedOn);
  const isShown =
    waited.some(isChained) || (waited.length > 0 && calls.every((call) => isWaitedOn(call) || isReturned(call)));
  const isForeign = site.fills.some(({ write }) => {
    const value = write.value && originOf(file, write.value);
    return value?.type === "CallExpression" && !file.functions.targetOf(value);
  });
  return isShown && isForeign && valueUsesOf(file, site).some(isResult);
}

/** Whether the getter promises a result, awaits nothing, and returns the slot as it is. */
function isReturnedAsPromise(file: ResolvedFile, site: Site, values: readonly Node[]): boolean {
  const { fn, slot } = site;
  const promisesResult = fn.async
    ? !declarationOf(file, slot).type &&
      !ownNodesOf(fn.body).some(({ type }) => type === "AwaitExpression") &&
      values.some((value) => soundsLikeInputOutput(file, value))
    : isPromiseType(returnTypeOf(fn));
  return promisesResult && valueUsesOf(file, site).some(isResult);
}

function isResult(use: Node): boolean {
  return isHandedOut(use) && !isCall(consumerOf(use));
}

function soundsLikeInputOutput(file: ResolvedFile, value: Node): boolean {
  const name = isCall(value) && !file.functions.targetOf(value) ? lastName(value.callee) : undefined;
  return meansInputOutput(name) && !name?.endsWith("Sync");
}

/** The promise that a write stores: its value, or a field of a record such as `{ promise, expiresAt }`. */
export function promiseStoredBy(file: ResolvedFile, site: Site, { value }: Write): Node | undefined {
  const record = value && originOf(file, value);
  if (record?.type !== "ObjectExpression") return holdsPromise(file, site) ? value : undefined;
  const fields = record.properties.filter((each) => each.type === "Property");
  const isRead = (name: string | undefined): boolean =>
    descendantsOf(site.fn.body).some(
      (node) => node.type === "MemberExpression" && keyName(node) === name && (isHandedOut(node) || isWaitedOn(node)),
    );
  const isPromised = (field: TSESTree.Property): boolean => {
    const local = file.variables.of(field.value);
    const isAwaited = !!local && readsOf(local).some(isWaitedOn);
    return isPromise(file, field.value) || meansPromise(keyName(field) ?? "") || isAwaited;
  };
  // `entry.promise = undefined` makes the field a slot of its own.
  const isRewritten = (name: string | undefined): boolean =>
    file.outline.writes.some(
      (node) =>
        node.type === "AssignmentExpression" && node.left.type === "MemberExpression" && keyName(node.left) === name,
    );
  return fields.find((field) => isPromised(field) && isRead(keyName(field)) && !isRewritten(keyName(field)))?.value;
}
