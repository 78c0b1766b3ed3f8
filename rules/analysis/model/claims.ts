import type { Call, Node } from "../syntax/ast.js";
import { append } from "../syntax/collections.js";
import { lastName } from "../syntax/names.js";
import { meansSingleRun } from "../syntax/vocabulary.js";
import { isFlightCall } from "./flights.js";
import { implementationAnywhere } from "./other-files.js";
import type { ModelledFile, Site } from "./sites.js";
import { isKeyed, type Slot } from "./slots.js";
import { holdsPromise } from "./stored-promises.js";

// A claim is a slot that a run fills before it first waits, such as a stored promise. Later callers see it and stay out.

/** For each node, the sites that have filled their slot at once and so let only one caller get that far. */
function claimsByNode(file: ModelledFile): Map<Node, Site[]> {
  const claims = new Map<Node, Site[]>();
  for (const site of file.sites.where(() => true)) {
    if (!site.fills.some((fill) => !fill.suspension)) continue;
    for (const node of new Set(site.moments.map(({ step }) => step.node))) append(claims, node, site);
  }
  return claims;
}

/** The sites of other slots whose run includes `node`. A claim such as `pending[id]` does not cover a slot without a key. */
export function claimsOn(file: ModelledFile, node: Node, slot: Slot): Site[] {
  const claims = file.memo(claimsByNode).get(node) ?? [];
  const isByOwner = ({ key }: Slot): boolean =>
    !!key && !!slot.holder && file.slots.objectOf(key)?.id === slot.holder.id;
  return claims.filter(
    (claim) => claim.slot.id !== slot.id && (isKeyed(slot) || !isKeyed(claim.slot) || isByOwner(claim.slot)),
  );
}

/** Whether a call runs its callback for one caller at a time, or for the first only. */
export function sharesCallback(file: ModelledFile, call: Call): boolean {
  const target = implementationAnywhere(file, call);
  const sharesPromise = target?.file.sites
    .in(target.fn)
    .some((site) => holdsPromise(target.file, site) && site.fills.every((fill) => !fill.suspension));
  return (
    !!sharesPromise ||
    isFlightCall(file, call) ||
    meansSingleRun(lastName(call.callee)) ||
    file.wrappers.at(call)?.keysOn === "nothing"
  );
}
