import { getterOf, mayReach } from "../../analysis/model/call-paths.js";
import { isInRun } from "../../analysis/model/guards.js";
import { canReject } from "../../analysis/model/promises.js";
import type { Site } from "../../analysis/model/sites.js";
import { outlives } from "../../analysis/model/slots.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { receiverOf } from "../../analysis/syntax/callbacks.js";
import { isVariableUse } from "../../analysis/syntax/names.js";
import { statementsOf } from "../../analysis/syntax/statements.js";
import { contains, descendantsOf, enclosingFunction, ownNodesOf } from "../../analysis/syntax/tree.js";
import { ownerOf } from "../../analysis/syntax/variables.js";
import { isOwnWork } from "../run/callers.js";
import { typeArgumentEdits } from "../run/expected-type.js";
import { resultType, statedType } from "../run/slot-type.js";
import type { FixContext } from "../text/context.js";
import { enclosed, excerpt, strayComments } from "../text/excerpt.js";
import { isRefusal, type FixResult } from "../text/result.js";
import { replaceStatement } from "../text/statement-edits.js";
import { overtakingWrites } from "./overtaking.js";
import { pendingFor } from "./pending.js";

/**
 * For a getter that does nothing but return `new Promise(…)`, with the guard inside:
 *
 *     pendingDb ??= new Promise(…).finally(() => { pendingDb = undefined; });
 *     return pendingDb;
 */
export function shareExecutor(context: FixContext, site: Site): FixResult {
  const { file, layout } = context;
  const promise = receiverOf(site.fn);
  const getter = enclosingFunction(site.fn);
  const [statement, other] = getter ? statementsOf(getter.body) : [];
  const isWhole = statement === promise || (statement?.type === "ReturnStatement" && statement.argument === promise);
  if (!promise || !getter || !statement || other || !isWhole || site.slot.key || file.sites.of(site.slot).length > 1)
    return { reason: "callback-style", at: promise };
  if (getter.params.length > 0) return { reason: "depends-on-caller", at: getter.params[0] };
  const personal = descendantsOf(site.fn).find((node) => {
    const variable = isVariableUse(node) ? file.variables.of(node) : undefined;
    const owner = variable && ownerOf(variable);
    return owner && !contains(getter, owner) && site.slot.root.kind !== "instance" && outlives(site.slot, owner);
  });
  const repeated = ownNodesOf(site.fn.body).find((node) => !isInRun(site.guard, node) && isOwnWork(context, node));
  if (personal ?? repeated) return { reason: "depends-on-caller", at: personal ?? repeated };
  // A call that finds the slot full is pending for a moment too, so any reset could overtake it.
  const [reset] = overtakingWrites(context, site, true);
  if (reset) return { reason: "reset-during-run", at: reset.write.node };
  const way = mayReach(file, [site.fn.body], site, getterOf(file, site));
  if (way) return { reason: "may-reenter", at: way.at(-1) };
  const pending = pendingFor(context, site);
  if (isRefusal(pending)) return pending;
  const type = statedType(context, getter, promise) ?? resultType(context, { fn: getter });
  if (file.isTypeScript && type === undefined) return { reason: "unknown-type", at: promise };

  const place = pending.at(site.guard.read, statement);
  if (!place) return { reason: "no-place", at: site.guard.read };
  const lines = [
    ...strayComments(context, statement.range, [promise.range]),
    ...enclosed(
      `${place} ??= `,
      excerpt(context, promise.range, typeArgumentEdits(file, promise, type ?? "")),
      ".finally(() => {",
    ),
    `\t${place} = undefined${layout.semicolon}`,
    `})${layout.semicolon}`,
    `return ${place}${layout.semicolon}`,
  ];
  const caveat = pending.caveat ?? caveatOf(context, site, promise);
  return {
    grade: caveat ? "unsafe" : "safe",
    title: "Have overlapping callers share one run.",
    caveat,
    edits: [...pending.declare(type ?? ""), replaceStatement(context, statement, lines)],
    imports: [],
    edition: 2021,
  };
}

function caveatOf({ file }: FixContext, { fills }: Site, promise: Node): string | undefined {
  if (fills.some(({ suspension }) => !suspension))
    return "Callers now wait for the whole set-up; a set-up that calls back in would wait for itself.";
  return canReject(file, promise) ? undefined : "A run that never ends now holds up later callers too.";
}
