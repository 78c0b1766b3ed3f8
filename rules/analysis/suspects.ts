import { contains, dottedCallee, enclosingFunction, type FunctionNode, type Node } from "./ast.js";
import { candidatesOf } from "./candidates.js";
import type { FileAnalysis } from "./file.js";
import { closes, isInRun, mayCover, type Guard } from "./guards.js";
import { isReal, leadsOf, type Lead } from "./leads.js";
import { entriesOf, outlives, type Slot } from "./slots.js";
import { isInitial, type Write } from "./writes.js";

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

/** In the order of the text. Works back from the writes of tested names, so most functions are never opened. */
export function findSuspects(file: FileAnalysis): Suspect[] {
  const suspects = new Map<Guard, Suspect>();
  for (const { fillers, branches } of file.shared(candidatesOf)) {
    const leads = leadsOf(file, fillers);
    for (const branch of branches) {
      const fn = enclosingFunction(branch);
      const near = fn && leads.get(fn)?.filter(({ node }) => mayCover(file, branch, node));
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
  file: FileAnalysis,
  guard: Guard,
  leads: readonly Lead[],
  tests: ReadonlySet<Node>,
): Suspect | undefined {
  const { slot, fn } = guard;
  const writes: Write[] = [];
  let isFilledElsewhere = false;
  for (const lead of leads) {
    if (!isInRun(guard, lead.node) && !contains(lead.node, guard)) continue;
    const write = file.writes.at(lead.filler.node).find((each) => mayFill(guard, each));
    if (!write || (lead.inner && !(outlives(slot, fn) && isReal(file, lead)))) continue;
    writes.push(write);
    if (lead.inner) isFilledElsewhere = true;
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
