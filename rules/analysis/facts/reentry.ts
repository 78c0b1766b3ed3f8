import { getterOf, mayStopReentry, searchCalls, searchFor, type CallPath } from "../model/call-paths.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { isKeyed } from "../model/slots.js";
import { holdsPromise } from "../model/stored-promises.js";
import type { Guarded } from "../model/suspects.js";
import { originOf } from "../model/uses.js";
import { isCall, type Node } from "../syntax/ast.js";
import { isAccessor, nameOf } from "../syntax/functions.js";
import { runsBefore } from "../syntax/order.js";
import { conditionsOn } from "../syntax/statements.js";
import { contains, enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { no, unknown, yes, type Fact } from "./fact.js";

/** Can the run come back to its own guard before it has filled the slot? */
export function canReenter(file: ModelledFile, site: Site): Fact {
  const back = certainWayBack(file, site)?.at(-1);
  if (back) return yes(back);
  const call = site.moments.find(({ step, filled }) => !filled && isCall(step.node));
  return call ? unknown(call.step.node) : no(site.guard.test);
}

/** The calls by which an ordinary first run gets back to its getter. */
export function certainWayBack(file: ModelledFile, site: Site): CallPath | undefined {
  if (!mayBeReentered(file, site)) return undefined;
  const getter = getterOf(file, site);
  const isPromised = holdsPromise(file, site);
  const stored = site.fills.flatMap(({ write }) => (write.value && isPromised ? originOf(file, write.value) : []));
  const before = site.moments.filter(({ step, filled, via, suspension, inHelper }) => {
    if (filled || inHelper || step.kind !== "effect") return false;
    // After a wait, work that was set going before may have filled the slot.
    if (
      suspension &&
      !via &&
      site.fills.some((fill) => fill.via && !contains(step.node, fill.via) && runsBefore(fill.via, step.node))
    )
      return false;
    return !via || !suspension || stored.some((value) => contains(value, step.node));
  });
  const accessors = isAccessor(getter)
    ? stored.concat(site.fills.flatMap(({ write }) => write.value ?? [])).flatMap(ownNodesOf)
    : [];
  const starts = [...before.map(({ step }) => step.node), ...accessors].filter((node) => !isFilledBy(site, node));
  const path = searchCalls(file, starts, searchFor(site, getter, false));
  const mayStop = (test: Node): boolean => mayStopReentry(file, test, path?.at(-1));
  return path && !conditionsOn(site.guard.branch, getter).some(mayStop) ? path : undefined;
}

export function mayBeReentered(file: ResolvedFile, site: Guarded): boolean {
  if (isKeyed(site.slot) || !site.guard.alone) return false;
  const getter = getterOf(file, site);
  const isCalled = isAccessor(getter) || file.functions.callsTo(getter).length > 0;
  const mayBeImported = !!file.project && site.slot.root.kind !== "instance" && !enclosingFunction(getter);
  return nameOf(getter) !== undefined && (isCalled || mayBeImported);
}

function isFilledBy({ fills }: Site, node: Node): boolean {
  return fills.some(({ via, suspension }) => via === node && !suspension);
}
