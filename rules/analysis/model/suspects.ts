import { coverOf, findCandidates } from "../scan/candidates.js";
import type { Candidate } from "../scan/name-reader.js";
import type { FunctionNode, Node } from "../syntax/ast.js";
import { dottedCallee } from "../syntax/names.js";
import { contains, enclosingFunction } from "../syntax/tree.js";
import { isInitial, type Write } from "./direct-writes.js";
import { closes, isInRun, type Guard, type GuardedFile } from "./guards.js";
import { mayInitialise } from "./look-alikes.js";
import { isPlainProbe } from "./probe.js";
import type { ResolvedFile } from "./resolved-file.js";
import { routesTo, type Route } from "./routes.js";
import { entriesOf, outlives, type Slot } from "./slots.js";

export interface Guarded {
  slot: Slot;
  guard: Guard;
  fn: FunctionNode;
}

/** A guard whose run seems to fill its slot. Following the run tells whether it is a site. */
export interface Suspect extends Guarded {
  /** The branches that may test the same slot. */
  tests: ReadonlySet<Node>;
  /** The functions through which a write of the slot may be reached. */
  onTheWay: { has(fn: FunctionNode): boolean };
}

export function candidatesOf(file: ResolvedFile): Candidate[] {
  return findCandidates(file, (callee) => file.functions.definitionOf(callee));
}

/** Plain guards come first, then the order is that of the text. Works back from the writes of tested names, so most functions are never opened. */
export function findSuspects(file: GuardedFile): Suspect[] {
  const suspects = new Map<Guard, Suspect>();
  for (const { fillers, branches } of file.memo(candidatesOf)) {
    const routes = routesTo(file, fillers);
    for (const branch of branches) {
      const fn = enclosingFunction(branch);
      if (!fn) continue;
      const covers = coverOf(file, branch);
      const near = routes.get(fn)?.filter(({ nodes }) => nodes.some(covers));
      if (!near?.length) continue;
      for (const guard of file.guards.at(branch, fn)) {
        if (!suspects.has(guard) && isSuspect(file, guard, near))
          suspects.set(guard, { slot: guard.slot, guard, fn, tests: branches, onTheWay: routes });
      }
    }
  }
  return [...suspects.values()].sort(
    // Of the guards of one write, the first with a defect speaks for all, and a plain one does that best.
    (a, b) =>
      Number(isPlainProbe(b.guard)) - Number(isPlainProbe(a.guard)) ||
      a.guard.test.range[0] - b.guard.test.range[0] ||
      a.guard.read.range[0] - b.guard.read.range[0],
  );
}

function isSuspect(file: GuardedFile, guard: Guard, routes: readonly Route[]): boolean {
  const { slot, fn } = guard;
  const writes: Write[] = [];
  let isFilledElsewhere = false;
  const isInside = (node: Node): boolean => isInRun(guard, node) || contains(node, guard);
  for (const { nodes, fillers, isDirect } of routes) {
    if ((!isDirect && !outlives(slot, fn)) || !nodes.some(isInside)) continue;
    for (const filler of fillers) {
      const write = file.writes.at(filler.node).find((each) => mayFill(guard, each));
      if (write) writes.push(write);
      if (write && !isDirect) isFilledElsewhere = true;
    }
  }
  const isRoutine = writes.length === 0 || (!isFilledElsewhere && !fn.async && writes.every(fillsDefault));
  return !isRoutine && mayInitialise(file, guard, writes);
}

function mayFill(guard: Guard, write: Write): boolean {
  const { family } = write.slot;
  const isOfSlot = family === guard.slot.family || (guard.asks === "non-empty" && family === entriesOf(guard.slot));
  return isOfSlot && !isInitial(write) && (write.value?.type === "Identifier" || closes(guard, write));
}

/** `this.rows ??= []` in a synchronous function is by far the most common site, and no rule has anything to say on it. */
function fillsDefault({ slot, value }: Write): boolean {
  if (!value || (slot.root.kind !== "instance" && !slot.key)) return false;
  const isEmpty =
    value.type === "ArrayExpression" || (value.type === "ObjectExpression" && value.properties.length === 0);
  return isEmpty || /^(Weak)?(Map|Set)$/.test(dottedCallee(value) ?? "");
}
