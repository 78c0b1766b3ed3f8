import { isPlainProbe } from "./probe.js";
import type { Site } from "./sites.js";
import type { Slot } from "./slots.js";

// A rewrite reads and writes a slot as its site does, and repeats the test. It can do so only where both are plain.

/** Whether the slot is a variable, a property or an entry of a table, which the run fills by assignment or `set`. */
export function hasPlainSlot({ slot, fills }: Site): boolean {
  return (
    isPlainPath(slot) &&
    fills.every(({ write, inHelper }) => !write.isByCall && (inHelper || !slot.key || write.slot.id === slot.id))
  );
}

function isPlainPath({ form, isLent, holder }: Slot): boolean {
  return !form && !isLent && (!holder || isPlainPath(holder));
}

export function hasPlainGuard({ guard }: Site): boolean {
  return isPlainProbe(guard);
}
