import { bypassesOf, readsClock } from "../model/bypasses.js";
import { closes, isAfterRun, isInRun } from "../model/guards.js";
import type { Site } from "../model/sites.js";
import type { Fill } from "../model/trace.js";
import { ingredientsOf, isAssigned, usesOf } from "../model/uses.js";
import { isMark } from "../model/values.js";
import { isCall, type Node } from "../syntax/ast.js";
import { consumerOf } from "../syntax/casts.js";
import { exemption } from "./exemption.js";

/** A slot that the function writes whether or not it was full holds changing state. */
export const rewrittenAnyway = exemption("state-update", (file, { slot, fn, guard }: Site) =>
  file.writes
    .to(slot)
    .some(
      (write) =>
        write.fn === fn &&
        write.slot.id === slot.id &&
        isAfterRun(guard, write.node) &&
        !guard.skipped &&
        closes(guard, write) &&
        !isMark(write),
    ),
);

/** So does one whose new value is made from the old: `total = await add(total)`. */
export const updatesOldValue = exemption("state-update", (file, { slot, guard }: Site, { write }: Fill) => {
  const { value, fn } = write;
  if (!value || !fn || guard.alone || guard.renews) return false;
  // `token = await refresh(token)` renews a value that the guard has found too old, and once is enough.
  const isRenewal = (test: Node): boolean =>
    readsClock(file, test, guard.fn) || usesOf(file, slot, test).some((use) => isCall(consumerOf(use)));
  if (bypassesOf(guard).some(isRenewal)) return false;
  const ingredients = new Set(ingredientsOf(file, value, fn));
  return usesOf(file, slot, fn).some((use) => ingredients.has(use) && !isAssigned(use) && isInRun(guard, use));
});
