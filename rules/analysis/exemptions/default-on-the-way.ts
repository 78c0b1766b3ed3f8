import { isInRun, type GuardedFile } from "../model/guards.js";
import { returnsSlot } from "../model/purpose.js";
import type { Site } from "../model/sites.js";
import { storesCreation } from "../model/values.js";
import type { FunctionNode, Node } from "../syntax/ast.js";
import { cached } from "../syntax/collections.js";
import { nearestName } from "../syntax/functions.js";
import { runsBefore } from "../syntax/order.js";
import { conditionsOn } from "../syntax/statements.js";
import { contains, ownNodesOf } from "../syntax/tree.js";
import { meansSetUp } from "../syntax/vocabulary.js";
import { exemption } from "./exemption.js";

/** A missing setting filled in by a function that sets up other fields with no guard, and so runs once anyway. */
export const defaultOnTheWay = exemption("default-on-the-way", (file, site: Site) => {
  const { fn, guard, slot } = site;
  if (slot.root.kind !== "instance" || guard.exit) return false;
  const isEarlier = (node: Node): boolean => !contains(guard.branch, node) && runsBefore(node, guard.branch);
  const writes = cached(file.memo(writesByFunction), fn, () => unguardedFieldWrites(file, fn)).filter(isEarlier);
  if (writes.length === 0 || returnsSlot(file, site)) return false;
  if (!ownNodesOf(fn.body).some((node) => node.type === "AwaitExpression" && isEarlier(node))) return false;
  const lazyRuns = file.sites.in(fn).filter((other) => other.fills.length > 0 && !isInRun(other.guard, guard.branch));
  const isOneTime = meansSetUp(nearestName(fn)) && !/^_?ensure/i.test(nearestName(fn) ?? "");
  if (!isOneTime && site.fills.some((fill) => storesCreation(file, fill))) return false;
  return writes.some((node) => {
    if (lazyRuns.some((other) => isInRun(other.guard, node))) return false;
    return isOneTime || conditionsOn(node, fn).every((test) => contains(test, guard.test));
  });
});

function writesByFunction(): Map<FunctionNode, Node[]> {
  return new Map();
}

/** Where a function writes a field that it never tests. */
function unguardedFieldWrites(file: GuardedFile, fn: FunctionNode): Node[] {
  const guarded = new Set(file.guards.in(fn).map((each) => each.slot.id));
  return ownNodesOf(fn.body).filter((node) =>
    file.writes.at(node).some(({ slot }) => slot.root.kind === "instance" && !guarded.has(slot.id)),
  );
}
