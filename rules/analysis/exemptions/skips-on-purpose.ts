import { goesOnAfterRun } from "../model/dependents.js";
import type { Write } from "../model/direct-writes.js";
import { reopens } from "../model/guards.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { Site } from "../model/sites.js";
import { outlives } from "../model/slots.js";
import { usesOf } from "../model/uses.js";
import { isMark } from "../model/values.js";
import { isLoop } from "../syntax/ast.js";
import { hostOf, receiverOf } from "../syntax/callbacks.js";
import { constantOf } from "../syntax/constants.js";
import { nameOf, nearestName } from "../syntax/functions.js";
import { resultsOf } from "../syntax/statements.js";
import { contains } from "../syntax/tree.js";
import { meansTeardown, wordsOf } from "../syntax/vocabulary.js";
import { exemption } from "./exemption.js";

/** A busy flag whose second caller is meant to leave without waiting. */
export const skipsOnPurpose = exemption(
  "skips-on-purpose",
  (file, site: Site) => tellsOfSkip(site) || keepsRunning(file, site) || isOnOffSwitch(file, site),
);

/** Likewise in a getter, where only `false` says so: `null` or an empty list passes for the value. */
export const declinesRun = exemption("skips-on-purpose", (file, site: Site) => {
  const { exit } = site.guard;
  return (
    (exit?.type === "ReturnStatement" && !!exit.argument && constantOf(exit.argument) === "false") ||
    keepsRunning(file, site)
  );
});

/** Nobody waits for an anonymous callback, so nobody goes on too early, unless the callback itself does. */
export const inUnwatchedCallback = exemption(
  "skips-on-purpose",
  (_, { fn, guard }: Site) =>
    nameOf(hostOf(fn)) === undefined && receiverOf(hostOf(fn)) !== undefined && !goesOnAfterRun(guard),
);

/** `return false`: the caller is told that nothing was done. */
function tellsOfSkip({ guard: { exit }, fn }: Site): boolean {
  const answer = exit?.type === "ReturnStatement" && exit.argument ? constantOf(exit.argument) : undefined;
  if (answer === undefined || answer === "undefined") return false;
  return (
    answer === "false" || !resultsOf(fn).some((each) => !contains(exit ?? fn, each) && constantOf(each) === answer)
  );
}

/** A flag such as `running` that stands for a loop, which has no end to wait for. */
function keepsRunning(file: ResolvedFile, { moments, slot }: Site): boolean {
  return moments.some(({ step: { node } }) => {
    if (!isLoop(node) || !("test" in node)) return node.type === "ForOfStatement" && node.await;
    return !node.test || constantOf(node.test) === "true" || usesOf(file, slot, node.test).length > 0;
  });
}

/** `running` between `start()` and `stop()` says what is wanted, not what is ready, if the run makes nothing to read. */
function isOnOffSwitch(file: ResolvedFile, { slot, guard, moments }: Site): boolean {
  const isSwitchedOff = (write: Write): boolean => reopens(guard, write) && meansTeardown(nearestName(write.fn));
  return (
    /^(running|active|polling|enabled)$/.test(wordsOf(slot.name).at(-1) ?? "") &&
    file.writes.to(slot).some(isSwitchedOff) &&
    !moments.some(({ step }) =>
      file.writes.at(step.node).some((write) => !isMark(write) && outlives(write.slot, guard.fn)),
    )
  );
}
