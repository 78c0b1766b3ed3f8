import { isWaitedOn } from "../model/promises.js";
import { returnsSlot } from "../model/purpose.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { Site } from "../model/sites.js";
import type { Fill, Moment } from "../model/trace.js";
import { isMark } from "../model/values.js";
import { isCall } from "../syntax/ast.js";
import { nameOf, nearestName } from "../syntax/functions.js";
import { lastName, methodCall } from "../syntax/names.js";
import { conditionsOn, isReturned } from "../syntax/statements.js";
import { isParameter } from "../syntax/variables.js";
import { meansCallback, meansCreation, meansForce, meansInputOutput, meansSetUp } from "../syntax/vocabulary.js";
import { exemption } from "./exemption.js";

/** After `if (slot) return`, a write deep in a helper is mostly a side effect of other work, and not what the guard is for. */
export const incidentalWrite = exemption("incidental-write", (file, site: Site, fill: Fill) => {
  if (fill.inHelper && (isFarOnBothSides(file, site, fill) || mendsPart(file, site))) return true;
  if (!fill.inHelper || !site.guard.exit || site.guard.renews) return false;
  return !meansSetUp(nearestName(site.fn)) && !returnsSlot(file, site) && !isPurposeOfRun(file, site, fill);
});

/** The run waits for one helper, or hands its callback to one, which always stores a value in the slot or is named for setting it up. */
function isPurposeOfRun(file: ResolvedFile, { guard }: Site, { via, write }: Fill): boolean {
  const helper = isCall(via) ? file.functions.targetOf(via) : undefined;
  const answersLater =
    isCall(via) && via.arguments.some((each) => isParameter(file.variables.of(each)) && meansCallback(lastName(each)));
  const step = via && methodCall(via)?.method === "then" ? methodCall(via)?.args[0] : undefined;
  if (step && file.functions.resolve(step) === write.fn) return true;
  if (!via || !helper || !(isWaitedOn(via) || isReturned(via) || answersLater)) return false;
  if (meansSetUp(nameOf(helper))) return true;
  return guard.alone && write.fn === helper && !isMark(write) && conditionsOn(write.node).length === 0;
}

/** A table is tested in one helper and written far inside another, whose name says nothing of filling it. */
function isFarOnBothSides(file: ResolvedFile, { guard, slot }: Site, { via, write }: Fill): boolean {
  const helper = isCall(via) ? file.functions.targetOf(via) : undefined;
  if (!guard.through || !slot.key || !helper || write.fn === helper) return false;
  return ![meansSetUp, meansCreation, meansInputOutput, meansForce].some((means) => means(nameOf(helper)));
}

/** The guard asks, among other things, after the state of an object, and the run puts another object in its place. */
function mendsPart(file: ResolvedFile, { guard, slot, moments }: Site): boolean {
  const replacesOwner = ({ step }: Moment): boolean =>
    file.writes.at(step.node).some((write) => write.slot.id === slot.holder?.id);
  return !guard.alone && !slot.key && moments.some(replacesOwner);
}
