import { reachOf } from "../model/reach.js";
import type { ModelledFile } from "../model/sites.js";
import type { Guarded } from "../model/suspects.js";
import { no, unknown, yes, type Fact } from "./fact.js";

/** Does the object or scope that owns the slot outlive the call that made it, so that later callers find the slot too? */
export function hasSharedOwner(file: ModelledFile, site: Guarded): Fact {
  const { root } = site.slot;
  const owner = (root.kind === "variable" ? root.variable.identifiers[0] : undefined) ?? site.guard.read;
  const reach = reachOf(file, site);
  if (reach === "unknown") return unknown(site.fn);
  return reach === "anyone" ? yes(owner) : no(owner);
}
