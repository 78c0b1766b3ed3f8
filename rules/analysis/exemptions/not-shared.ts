import { hasSharedOwner } from "../facts/shared-owner.js";
import { reachOf } from "../model/reach.js";
import type { Guarded } from "../model/suspects.js";
import { exemption } from "./exemption.js";

/** The slot goes with the call that made its owner. */
export const ownerEndsWithCall = exemption(
  "not-shared",
  // An unknown owner counts as one call's own.
  (file, site: Guarded) => hasSharedOwner(file, site).answer !== "yes",
);

/** Likewise, and that call does not run the guard for several items at once. */
export const notShared = exemption(
  "not-shared",
  (file, site: Guarded) => !!ownerEndsWithCall(file, site) && reachOf(file, site) !== "one-batch",
);
