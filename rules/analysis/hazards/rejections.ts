import { entryExpires } from "../exemptions/entry-expires.js";
import type { Exempt } from "../exemptions/exemption.js";
import { failureIsCleared } from "../exemptions/failure-is-cleared.js";
import { ownerEndsWithCall } from "../exemptions/not-shared.js";
import { outcomeIsFinal } from "../exemptions/outcome-is-final.js";
import type { KnownFile } from "../facts/fact.js";
import type { Write } from "../model/direct-writes.js";
import { clearsOf } from "../model/failure-paths.js";
import { isInRun } from "../model/guards.js";
import {
  canFail,
  canReject,
  holdsPromise,
  isPromise,
  isWaitedOn,
  returnsPromise,
  startsWork,
} from "../model/promises.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { Site } from "../model/sites.js";
import { outlives } from "../model/slots.js";
import { isHandedOut, localTaking, usesOf } from "../model/uses.js";
import { isFlag } from "../model/values.js";
import type { Wrapper } from "../model/wrappers.js";
import { isCall } from "../syntax/ast.js";
import { consumerOf } from "../syntax/casts.js";
import { callsOf, nameOf } from "../syntax/functions.js";
import { lastName } from "../syntax/names.js";
import { resultsOf } from "../syntax/statements.js";
import { enclosingFunction } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";
import { meansTeardown } from "../syntax/vocabulary.js";

/** A stored promise that stays in its slot when it fails. */
export interface CachedRejection {
  kind: "never-cleared" | "cleared-on-success" | "cleared-too-early";
  site: Site;
  write: Write;
  /** The write that was meant to empty the slot. */
  clear?: Write;
}

export function cachedRejectionAt(file: KnownFile, site: Site): CachedRejection | Exempt | undefined {
  const write = storedPromise(file, site);
  if (!write?.value || !canReject(file, write.value)) return undefined;
  const exempt =
    ownerEndsWithCall(file, site) ??
    entryExpires(file, site) ??
    failureIsCleared(file, site, write) ??
    outcomeIsFinal(file, site, write);
  if (exempt) return exempt;
  const { onFailure, inRun } = clearsOf(file, site, write);
  if (onFailure[0]) return { kind: "cleared-too-early", site, write, clear: onFailure[0] };
  return inRun[0]
    ? { kind: "cleared-on-success", site, write, clear: inRun[0] }
    : { kind: "never-cleared", site, write };
}

/** The write that keeps the run's promise: in the slot, or beside a flag that the guard tests instead. */
function storedPromise(file: ResolvedFile, site: Site): Write | undefined {
  const fill = site.fills.find(({ suspension }) => !suspension);
  if (!fill || !isFlag(site)) return fill && holdsPromise(file, site) ? fill.write : undefined;
  const writes = site.moments.flatMap(({ step, via }) => (via ? [] : file.writes.at(step.node)));
  return writes.find(({ slot, value }) => {
    if (!value || !outlives(slot, site.fn) || !isPromise(file, value)) return false;
    return usesOf(file, slot, site.fn).some(
      (use) => !isInRun(site.guard, use) && (isHandedOut(use) || isWaitedOn(use)),
    );
  });
}

/** A once or memoise wrapper around a function whose promise can fail. */
export function keepsRejection(file: ResolvedFile, { keepsRejection, fn, call }: Wrapper): boolean {
  if (!keepsRejection || !fn) return false;
  const binding = consumerOf(call);
  const variable = binding.type === "VariableDeclarator" ? file.variables.of(binding.id) : undefined;
  // That a function of another file is asynchronous shows only in how its result is used.
  const isAwaited = (): boolean =>
    resultsOf(fn).some(startsWork) &&
    !!variable &&
    callsOf(variable).some((each) => consumerOf(each).type === "AwaitExpression");
  if (!(returnsPromise(file, fn) || isAwaited()) || !canFail(file, fn)) return false;
  const name =
    binding.type === "VariableDeclarator"
      ? binding.id
      : binding.type === "AssignmentExpression"
        ? binding.left
        : "key" in binding
          ? binding.key
          : undefined;
  if (meansTeardown(name && lastName(name)) || meansTeardown(nameOf(fn)) || !name) return false;
  // A wrapper that one call keeps for itself goes with that call.
  const local = localTaking(file, call);
  if (local && enclosingFunction(call) && readsOf(local).every((read) => isCall(consumerOf(read)))) return false;
  return !/\.cache\b|\.clear\(|\bclearCache\b/.test(file.source.text);
}
