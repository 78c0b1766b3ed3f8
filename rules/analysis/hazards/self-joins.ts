import { searchCalls, type CallPath } from "../model/call-paths.js";
import { declarationOf } from "../model/declarations.js";
import { joinsOf, type Join } from "../model/joins.js";
import { probesOf } from "../model/probes.js";
import type { ModelledFile } from "../model/sites.js";
import { isKeyed } from "../model/slots.js";
import { originOf } from "../model/uses.js";
import { isCall, type Call, type FunctionNode, type Node } from "../syntax/ast.js";
import { consumerOf } from "../syntax/casts.js";
import { firstResult } from "../syntax/collections.js";
import { runsBefore } from "../syntax/order.js";
import { conditionsOn } from "../syntax/statements.js";
import { enclosingFunction, ownNodesOf } from "../syntax/tree.js";

/** `ready = init()`, where `init` waits for a function that waits for `ready`. */
export interface SelfJoin {
  join: Join;
  path: CallPath;
}

export function findSelfJoins(file: ModelledFile): SelfJoin[] {
  if (file.outline.waits.length === 0) return [];
  return [...file.memo(joinsOf).values()].flatMap((all) => {
    const slot = all[0]?.slot;
    if (!slot || isKeyed(slot)) return [];
    const stored = [declarationOf(file, slot).initial, ...file.writes.to(slot).map(({ value }) => value)];
    const starts = [...new Set(stored)].flatMap((value) => (value ? originOf(file, value) : [])).filter(isCall);
    return firstResult(starts, (start) => selfJoinFrom(file, start, all)) ?? [];
  });
}

function selfJoinFrom(file: ModelledFile, start: Call, all: readonly Join[]): SelfJoin | undefined {
  const run = file.functions.targetOf(start);
  if (!run?.async) return undefined;
  const joins = new Map(all.filter((join) => alwaysWaits(file, join)).map((join) => [join.fn, join]));
  if (joins.size === 0) return undefined;
  const isGetter = (_: Node, target: FunctionNode | undefined): boolean => !!target && joins.has(target);
  const path = searchCalls(file, ownNodesOf(run.body), { isGetter, entersConstructors: false, isLenient: false });
  const last = path?.at(-1);
  const target = isCall(last) ? file.functions.targetOf(last) : undefined;
  const join = target && joins.get(target);
  // Until the run has suspended once, its promise is not in the slot.
  return path && join && [...path, join.read].some(followsWait) ? { join, path: [start, ...path] } : undefined;
}

/** Whether a function awaits the slot whenever it is full. One that guards the slot is judged as a site. */
function alwaysWaits(file: ModelledFile, { slot, read, fn }: Join): boolean {
  const asksOnlySlot = (test: Node): boolean =>
    probesOf(file, test).some((probe) => probe.alone && probe.slot.id === slot.id);
  return (
    consumerOf(read).type === "AwaitExpression" &&
    conditionsOn(read, fn).every(asksOnlySlot) &&
    !file.sites.of(slot).some((site) => site.fn === fn)
  );
}

function followsWait(node: Node): boolean {
  const body = enclosingFunction(node)?.body ?? node;
  return ownNodesOf(body).some((each) => each.type === "AwaitExpression" && runsBefore(each, node));
}
