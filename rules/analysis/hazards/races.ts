import { emptiedByEachRead } from "../exemptions/buffer.js";
import { calleeSharesRun } from "../exemptions/callee-shares-run.js";
import { calleeTestsAgain } from "../exemptions/callee-tests-again.js";
import { defaultOnTheWay } from "../exemptions/default-on-the-way.js";
import { firstDefect, type Exempt } from "../exemptions/exemption.js";
import { incidentalWrite } from "../exemptions/incidental-write.js";
import { loserIsDropped } from "../exemptions/loser-is-dropped.js";
import { markIsState } from "../exemptions/mark-is-state.js";
import { notShared, ownerEndsWithCall } from "../exemptions/not-shared.js";
import { nothingMadeTwice } from "../exemptions/nothing-made-twice.js";
import { oneAtATime, retestIsLocked } from "../exemptions/one-at-a-time.js";
import { replacesPlaceholder } from "../exemptions/replaces-placeholder.js";
import { copiesSharedResult, runIsShared } from "../exemptions/run-is-shared.js";
import { warnsOfSecondCall } from "../exemptions/second-call-is-misuse.js";
import { rewrittenAnyway, updatesOldValue } from "../exemptions/state-update.js";
import type { Write } from "../model/direct-writes.js";
import { isInRun } from "../model/guards.js";
import type { ModelledFile, Site } from "../model/sites.js";
import type { Fill } from "../model/trace.js";
import { originOf } from "../model/uses.js";
import { isFlag, isMark, storesCreation } from "../model/values.js";
import type { Node } from "../syntax/ast.js";
import { handlerAround } from "../syntax/statements.js";

/** The slot is tested, other callers get a turn, and only then is it written. */
export interface Race {
  kind: "late-value" | "late-flag" | "leaking-retest";
  site: Site;
  suspension: Node;
  write: Write;
}

export function raceAt(file: ModelledFile, site: Site): Race | Exempt | undefined {
  if (![...site.fills, ...site.retests].some((each) => each.suspension)) return undefined;
  // In a table, a guard that warns looks for duplicate keys. In one call's batch, a flag only notes what a turn has seen.
  const isRegistry = site.slot.key && !site.fills.some((fill) => awaitsCreation(file, fill));
  const exempt =
    (isRegistry ? warnsOfSecondCall(file, site) : undefined) ??
    (isFlag(site) ? ownerEndsWithCall : notShared)(file, site);
  if (exempt) return exempt;
  const race = firstDefect([...site.fills, ...site.retests], (path) =>
    "write" in path ? lateFill(file, site, path) : leakingRetest(file, site, path),
  );
  if (!race || race.kind === "exempt") return race;
  return (
    oneAtATime(file, site) ??
    defaultOnTheWay(file, site) ??
    rewrittenAnyway(file, site) ??
    emptiedByEachRead(file, site) ??
    race
  );
}

function lateFill(file: ModelledFile, site: Site, fill: Fill): Race | Exempt | undefined {
  const { suspension, write } = fill;
  // A `catch` mostly stores a fallback, but "look it up, or else create it" is written so too.
  if (!suspension || (handlerAround(write.node)?.type === "CatchClause" && !awaitsCreation(file, fill)))
    return undefined;
  return (
    (isMark(write) ? markIsState : updatesOldValue)(file, site, fill) ??
    replacesPlaceholder(file, site, fill) ??
    copiesSharedResult(file, site, write) ??
    nothingMadeTwice(file, site, fill) ??
    incidentalWrite(file, site, fill) ??
    calleeSharesRun(file, site, fill) ??
    calleeTestsAgain(file, site, fill) ??
    runIsShared(file, site, fill) ?? { kind: isMark(write) ? "late-flag" : "late-value", site, suspension, write }
  );
}

/** A second test keeps the first value, but the callers that lose have each made one too. */
function leakingRetest(file: ModelledFile, site: Site, retest: Site["retests"][number]): Race | Exempt | undefined {
  const { suspension, guard, onlyJoined, inHelper } = retest;
  if (!suspension || onlyJoined || inHelper) return undefined;
  const write = file.writes.to(site.slot).find((each) => each.value && isInRun(guard, each.node));
  const made = write?.value && originOf(file, write.value);
  if (!write || made?.type !== "AwaitExpression" || !isInRun(site.guard, made) || isInRun(guard, made))
    return undefined;
  return (
    retestIsLocked(file, site, guard) ??
    loserIsDropped(file, made, write) ??
    runIsShared(file, site, { ...retest, write }) ?? { kind: "leaking-retest", site, suspension: made, write }
  );
}

function awaitsCreation(file: ModelledFile, fill: Fill): boolean {
  const { value } = fill.write;
  return !!value && originOf(file, value).type === "AwaitExpression" && storesCreation(file, fill);
}
