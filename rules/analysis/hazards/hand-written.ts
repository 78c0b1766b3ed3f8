import { ownerEndsWithCall } from "../exemptions/not-shared.js";
import { isInitial, type Write } from "../model/direct-writes.js";
import { reopens } from "../model/guards.js";
import { isSetter, returnsSlot } from "../model/purpose.js";
import { collectsForOneCall } from "../model/reach.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { isField, variableOf } from "../model/slots.js";
import { holdsPromise } from "../model/stored-promises.js";
import { ingredientsOf, originOf } from "../model/uses.js";
import { isMark, kindsOf } from "../model/values.js";
import { isCall, isFunction } from "../syntax/ast.js";
import { isAccessor } from "../syntax/functions.js";
import { dottedCallee } from "../syntax/names.js";
import { ancestorsOf, contains, ownNodesOf } from "../syntax/tree.js";
import { isParameter, ownerOf, readsOf, takerOf } from "../syntax/variables.js";
import { meansHandle } from "../syntax/vocabulary.js";

/** A synchronous check-then-create that does by hand what `onceValue` does. It is no race. */
export interface HandWrittenOnce {
  kind: "hand-written";
  site: Site;
  write: Write;
}

export function handWrittenAt(file: ModelledFile, site: Site): HandWrittenOnce | undefined {
  const { slot, guard, fills, fn } = site;
  const variable = variableOf(slot);
  const [first] = fills;
  if (!first || !(variable ? !isParameter(variable) : slot.root.kind === "static" && isField(slot))) return undefined;
  if (
    !guard.alone ||
    guard.asks === "equals" ||
    guard.asks === "non-empty" ||
    fills.some(({ write }) => isMark(write)) ||
    meansHandle(slot.name)
  )
    return undefined;
  // An `else` that updates the value makes it state.
  if (guard.skipped?.type === "BlockStatement" && !guard.exit) return undefined;
  // Nor is it a getter if a caller that finds the value goes on to do work of its own with it.
  if (guard.skipped && ownNodesOf(guard.skipped).some((node) => takerOf(file.variables.of(node)) === fn))
    return undefined;
  if (fills.some((fill) => fill.suspension ?? fill.via) || site.moments.some((each) => each.suspension && !each.via))
    return undefined;
  if (collectsForOneCall(site)) return undefined;
  // A lazy property of an object literal belongs to that one object.
  if (isAccessor(fn) && fn.parent.type === "Property" && variable && ownerOf(variable)) return undefined;
  if (!fills.some(({ write }) => isMadeHere(file, site, write)) || holdsPromise(file, site)) return undefined;
  // A slot that its own run empties again, or that is filled in several places, holds changing state.
  const others = file.writes
    .to(slot)
    .filter((write) => !isInitial(write) && !isCall(write.node) && !fills.some((fill) => fill.write === write));
  if (others.some((write) => contains(fn, write.node) || !(reopens(guard, write) || isSetter(file, write))))
    return undefined;
  const isOwned = !!variable && others.length === 0 && readsOf(variable).every((read) => contains(fn, read));
  const isGetter = returnsSlot(file, site) || (isOwned && !ownerOf(variable));
  return isGetter && !ownerEndsWithCall(file, site) ? { kind: "hand-written", site, write: first.write } : undefined;
}

function isMadeHere(file: ResolvedFile, { fn, guard }: Site, write: Write): boolean {
  const value = write.value && originOf(file, write.value);
  if (
    !value ||
    !(isCall(value) || isFunction(value) || /^(Object|Array|Conditional|Class)Expression$/.test(value.type))
  )
    return false;
  // A result that may be missing is looked for again, which `onceValue` would not do.
  if (kindsOf(file, value).includes("nullish")) return false;
  const mayBeSkipped = ancestorsOf(write.node, fn).some(
    (node) => node.type === "IfStatement" && node !== guard.branch && contains(guard, node) && !node.alternate,
  );
  // The module cache already runs a `require` once, and a deferred is there to be settled from outside.
  const callees = ingredientsOf(file, value, fn).slice(0, 3).map(dottedCallee);
  return !mayBeSkipped && !callees.includes("require") && !callees.includes("Promise.withResolvers");
}
