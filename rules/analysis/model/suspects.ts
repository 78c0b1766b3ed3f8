import { findCandidates, mayCover, type Candidate } from "../scan/candidates.js";
import { routesTo, type Route } from "../scan/routes.js";
import type { FunctionNode, Node } from "../syntax/ast.js";
import { dottedCallee } from "../syntax/names.js";
import { contains, enclosingFunction } from "../syntax/tree.js";
import { isInitial, type Write } from "./direct-writes.js";
import { closes, isInRun, type Guard, type GuardedFile } from "./guards.js";
import type { ResolvedFile } from "./resolved-file.js";
import { entriesOf, outlives, type Slot } from "./slots.js";

export interface Guarded {
  slot: Slot;
  guard: Guard;
  fn: FunctionNode;
}

/** A guard whose run seems to fill its slot. Following the run tells whether it is a site. */
export interface Suspect extends Guarded {
  /** Whether a callback or a helper may write the slot. */
  isFilledElsewhere: boolean;
  /** The branches that may test the same slot. */
  tests: ReadonlySet<Node>;
}

export function candidatesOf(file: ResolvedFile): Candidate[] {
  return findCandidates(file, (callee) => file.functions.definitionOf(callee));
}

/** In the order of the text. Works back from the writes of tested names, so most functions are never opened. */
export function findSuspects(file: GuardedFile): Suspect[] {
  const suspects = new Map<Guard, Suspect>();
  for (const { fillers, branches } of file.memo(candidatesOf)) {
    const routes = routesTo(file, fillers);
    for (const branch of branches) {
      const fn = enclosingFunction(branch);
      const near = fn && routes.get(fn)?.filter(({ node }) => mayCover(file, branch, node));
      if (!fn || !near?.length) continue;
      for (const guard of file.guards.at(branch, fn)) {
        const suspect = suspects.has(guard) ? undefined : suspectAt(file, guard, near, branches);
        if (suspect) suspects.set(guard, suspect);
      }
    }
  }
  return [...suspects.values()].sort(
    ({ guard: a }, { guard: b }) => a.test.range[0] - b.test.range[0] || a.read.range[0] - b.read.range[0],
  );
}

function suspectAt(
  file: GuardedFile,
  guard: Guard,
  routes: readonly Route[],
  tests: ReadonlySet<Node>,
): Suspect | undefined {
  const { slot, fn } = guard;
  const writes: Write[] = [];
  let isFilledElsewhere = false;
  for (const route of routes) {
    if (!isInRun(guard, route.node) && !contains(route.node, guard)) continue;
    const write = file.writes.at(route.filler.node).find((each) => mayFill(guard, each));
    if (!write || (route.inner && !(outlives(slot, fn) && isReal(file, route)))) continue;
    writes.push(write);
    if (route.inner) isFilledElsewhere = true;
  }
  const isRoutine = writes.length === 0 || (!isFilledElsewhere && !fn.async && writes.every(fillsDefault));
  return isRoutine ? undefined : { slot, guard, fn, isFilledElsewhere, tests };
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

/** Whether each call on the way does go to the function whose name it has. */
function isReal(file: GuardedFile, { node, inner }: Route): boolean {
  if (!inner) return true;
  return (node === inner.fn || file.functions.callsTo(inner.fn).some((call) => call === node)) && isReal(file, inner);
}
