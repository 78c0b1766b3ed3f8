import { isCall, type FunctionNode, type Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { append } from "../syntax/collections.js";
import { lastName, methodCall } from "../syntax/names.js";
import { enclosingFunction } from "../syntax/tree.js";
import type { ResolvedFile } from "./resolved-file.js";
import { outlives, type Slot } from "./slots.js";

/** A place that waits for a promise that a slot holds: `await this.ready` or `ready.then(…)`. */
export interface Join {
  slot: Slot;
  /** The expression that names the slot. */
  read: Node;
  fn: FunctionNode;
}

/** The joins of a file, by the family of their slot. */
export function joinsOf(file: ResolvedFile): Map<string, Join[]> {
  const chained = ["then", "finally", "catch"].flatMap((name) => file.functions.callsNamed(name));
  const reads = [
    ...file.outline.waits.map(({ argument }) => unwrap(argument)),
    ...chained.flatMap((call) => methodCall(call)?.receiver ?? []),
  ];
  const joins = new Map<string, Join[]>();
  for (const read of reads) {
    const fn = isCall(read) && lastName(read.callee) !== "get" ? undefined : enclosingFunction(read);
    const slot = fn && file.slots.of(read);
    if (slot && outlives(slot, fn)) append(joins, slot.family, { slot, read, fn });
  }
  return joins;
}
