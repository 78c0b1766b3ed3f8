import { firstDefect, type Exempt } from "../exemptions/exemption.js";
import { firstError } from "../exemptions/first-error.js";
import { notShared } from "../exemptions/not-shared.js";
import { rejectsSecondCall } from "../exemptions/second-call-is-misuse.js";
import { teardown } from "../exemptions/teardown.js";
import { toggle } from "../exemptions/toggle.js";
import { mayBeReentered } from "../facts/reentry.js";
import type { GuardedFile } from "../model/guards.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { outlives } from "../model/slots.js";
import type { Suspect } from "../model/suspects.js";
import type { Node } from "../syntax/ast.js";
import { contains } from "../syntax/tree.js";
import { ignoredArgumentAt, type IgnoredArgument } from "./arguments.js";
import { busyFlagAt, type BusyFlag } from "./busy-flags.js";
import type { EarlyWrite } from "./early-write.js";
import { earlyWriteAt } from "./early-writes.js";
import { halfResetAt, type HalfReset } from "./half-resets.js";
import { handWrittenAt, type HandWrittenOnce } from "./hand-written.js";
import { findPolls } from "./polling.js";
import { raceAt, type Race } from "./races.js";
import { reentryAt, type Reentry } from "./reentry.js";
import { cachedRejectionAt, type CachedRejection } from "./rejections.js";
import { racyResetAt, type RacyReset } from "./resets.js";
import { falsySentinelAt, type FalsySentinel } from "./sentinels.js";

export type Hazard =
  | Reentry
  | Race
  | EarlyWrite
  | BusyFlag
  | CachedRejection
  | RacyReset
  | HalfReset
  | IgnoredArgument
  | FalsySentinel
  | HandWrittenOnce;

type Verdict = (file: ModelledFile, site: Site) => Hazard | Exempt | undefined;

/**
 * One row for each defect that needs a repair of its own, gravest first. Within a row the first verdict that applies
 * counts, so one defect gets one report.
 */
const DEFECTS: Verdict[][] = [
  [raceAt, earlyWriteAt, busyFlagAt],
  [cachedRejectionAt],
  [racyResetAt, halfResetAt],
  [ignoredArgumentAt],
  [falsySentinelAt],
];

export function hazardsOf<Kind extends Hazard["kind"]>(
  file: ModelledFile,
  ...kinds: Kind[]
): (Hazard & { kind: Kind })[] {
  return file.suspects.length === 0
    ? []
    : file.memo(findHazards).filter((hazard): hazard is Hazard & { kind: Kind } => kinds.includes(hazard.kind as Kind));
}

function findHazards(file: ModelledFile): Hazard[] {
  const verdicts = file.suspects.map((suspect) => verdictsOn(file, suspect));
  const found = Array.from({ length: DEFECTS.length + 1 }, (_, row) =>
    verdicts.map((each) => each[row]).filter(isHazard),
  );
  return found.flatMap((hazards) => withoutRepeats(file, hazards));
}

function isHazard(verdict: Hazard | Exempt | undefined): verdict is Hazard {
  return verdict !== undefined && verdict.kind !== "exempt";
}

/** The gravest defect at a guard, or why it only looks like one; nothing if it has the shape of none. */
export function verdictOn(file: ModelledFile, suspect: Suspect): Hazard | Exempt | undefined {
  return firstDefect(verdictsOn(file, suspect), (verdict) => verdict);
}

/** The verdict for each row of `DEFECTS`, and last the advice for a site that has no defect. */
function verdictsOn(file: ModelledFile, suspect: Suspect): (Hazard | Exempt | undefined)[] {
  // These need no look at the run, which is the costly step. Only re-entry can harm a slot that one call has to itself.
  const exempt = rejectsSecondCall(file, suspect) ?? firstError(file, suspect);
  const unshared = exempt ? undefined : notShared(file, suspect);
  if (exempt || !outlives(suspect.slot, suspect.fn) || (unshared && !mayBeReentered(file, suspect)))
    return [exempt ?? unshared];
  const site = file.sites.at(suspect);
  const otherState = site && (teardown(file, site) ?? toggle(file, site));
  if (!site || otherState) return [otherState];
  // A run that never ends has no other defect to speak of.
  const reentry = reentryAt(file, site);
  if (reentry) return [reentry];
  const verdicts = DEFECTS.map((row) => firstDefect(row, (judge) => judge(file, site)));
  return verdicts.some(isHazard) ? verdicts : [...verdicts, handWrittenAt(file, site)];
}

function withoutRepeats(file: ModelledFile, hazards: readonly Hazard[]): Hazard[] {
  const told = new Set<Node>();
  const polls = hazards.length > 0 ? file.memo(findPolls) : [];
  // A guard beside the write speaks for the guards in other functions that lead to it.
  const isDirect = (hazard: Hazard): boolean => !("write" in hazard) || contains(hazard.site.fn, hazard.write.node);
  return [...hazards.filter(isDirect), ...hazards.filter((each) => !isDirect(each))].filter((hazard) => {
    const { site } = hazard;
    if (hazard.kind !== "hand-written" && polls.some(({ test }) => contains(site.fn, test))) return false;
    const subjects = [site.guard.branch, ...subjectsOf(file, hazard)];
    const isNew = !subjects.some((node) => told.has(node));
    if (isNew) for (const node of subjects) told.add(node);
    return isNew;
  });
}

/** The nodes that a hazard is about. A later hazard about any of them has the same cause. */
function subjectsOf(file: GuardedFile, hazard: Hazard): Node[] {
  if ("path" in hazard) return [...hazard.path];
  if (!("suspension" in hazard)) return [hazard.write.node];
  // Sharing the outer run also settles the races of the guards written inside it.
  const { site } = hazard;
  const inner = site.moments
    .filter(({ step, via, filled }) => step.kind === "branch" && !via && !filled)
    .map(({ step }) => step.node);
  const racy = inner.filter((branch) => file.guards.at(branch, site.fn).length > 0);
  return [hazard.write.node, ...racy];
}
