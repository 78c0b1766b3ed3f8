import { isCall, isLoop } from "../syntax/ast.js";
import { searchLoopOf } from "../syntax/branches.js";
import { maySuspend } from "../syntax/callbacks.js";
import { unwrap } from "../syntax/casts.js";
import { meansChore } from "../syntax/state-words.js";
import { ancestorsOf } from "../syntax/tree.js";
import type { Write } from "./direct-writes.js";
import { isInRun, type Guard, type GuardedFile } from "./guards.js";
import { makesSomething } from "./hook-state.js";
import { isPlainProbe } from "./probe.js";

/** Code of the less plain kinds is everywhere. This tells, before a run is followed, whether it may be initialisation. */
export function mayInitialise(file: GuardedFile, guard: Guard, writes: readonly Write[]): boolean {
  const { slot, fn } = guard;
  if (slot.form === "state") return makesSomething(file, guard);
  if (isPlainProbe(guard) && !slot.form && !slot.isLent && writes.some((write) => !write.isByCall)) return true;
  if (skipsRepeatsInLoop(guard) || (guard.asks === "fresh" && isNoRenewal(file, guard))) return false;
  return !!guard.lags || !!guard.awaited || maySuspend(file, fn) || writes.some((write) => write.fn?.async);
}

/** A list that one call searches for each of its items only keeps that call from doing an item twice. */
function skipsRepeatsInLoop({ slot, branch, fn }: Guard): boolean {
  const search = branch.type === "IfStatement" ? searchLoopOf(branch) : undefined;
  return slot.form === "list" && ancestorsOf(search ?? branch, fn).some(isLoop);
}

/** The time only spaces out a chore, or the run puts its own promise in place of the whole entry. */
function isNoRenewal(file: GuardedFile, guard: Guard): boolean {
  const storesRun = ({ node, value }: Write): boolean => {
    const call = value && unwrap(value);
    return isInRun(guard, node) && isCall(call) && !!file.functions.targetOf(call)?.async;
  };
  return meansChore(guard.slot.name) || file.writes.around(guard.slot).some(storesRun);
}
