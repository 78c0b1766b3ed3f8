import { failureIsCleared } from "../exemptions/failure-is-cleared.js";
import type { Write } from "../model/direct-writes.js";
import { joinsOf, type Join } from "../model/joins.js";
import { canReject, isPromise, isWaitedOn } from "../model/promises.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile } from "../model/sites.js";
import { candidatesOf } from "../model/suspects.js";
import { originOf } from "../model/uses.js";
import { isCall } from "../syntax/ast.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { firstResult } from "../syntax/collections.js";
import { nearestName } from "../syntax/functions.js";
import { runsBefore } from "../syntax/order.js";
import { conditionsOn, isSwallowed } from "../syntax/statements.js";
import { readsOf } from "../syntax/variables.js";
import { namesTeardown } from "../syntax/vocabulary.js";

/** A function that waits for the stored promise before it decides whether to start a new run. */
export interface FailedJoin {
  join: Join;
  write: Write;
}

/** Such a wait throws the old failure, so the code that would try again is never reached. */
export function findFailedJoins(file: ModelledFile): FailedJoin[] {
  if (file.outline.waits.length === 0 || file.memo(candidatesOf).length === 0) return [];
  return [...file.memo(joinsOf).values()].flatMap(
    (joins) => firstResult(joins, (join) => failedJoin(file, join)) ?? [],
  );
}

function failedJoin(file: ModelledFile, join: Join): FailedJoin | undefined {
  const { slot, read, fn } = join;
  const wait = consumerOf(read);
  if (wait.type !== "AwaitExpression" || isSwallowed(wait) || namesTeardown(nearestName(fn))) return undefined;
  const write = file.writes
    .to(slot)
    .find((each) => each.fn === fn && runsBefore(wait, each.node) && storesRun(file, each));
  // A site is judged by its guard. With no condition on the write, this is a queue and no cache.
  if (!write || conditionsOn(write.node, fn).length === 0 || file.sites.of(slot).length > 0) return undefined;
  const target = write.value && originOf(file, write.value);
  const run = isCall(target) ? file.functions.targetOf(target) : undefined;
  const owners = run ? [fn, run] : [fn];
  return owners.some((each) => failureIsCleared(file, { slot, fn: each }, write)) ? undefined : { join, write };
}

/** An asynchronous store is awaited too, so the value itself has to show that it is a promise. */
function storesRun(file: ResolvedFile, { value, node }: Write): boolean {
  if (!value || !canReject(file, value) || (isCall(node) && isWaitedOn(node))) return false;
  const local = file.variables.of(unwrap(value));
  return !local || isPromise(file, value) || readsOf(local).some(isWaitedOn);
}
