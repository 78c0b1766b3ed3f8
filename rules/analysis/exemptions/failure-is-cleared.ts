import type { Write } from "../model/direct-writes.js";
import { clearsOf, isSkippedByFailure, precedesStore, type PromiseOwner } from "../model/failure-paths.js";
import { exemption } from "./exemption.js";

/** A handler empties the slot after the promise is stored, or the run empties it however the promise ends. */
export const failureIsCleared = exemption("failure-is-cleared", (file, site: PromiseOwner, store: Write) => {
  const { onFailure, inRun } = clearsOf(file, site, store);
  return onFailure.length > 0
    ? onFailure.some((clear) => !precedesStore(file, store, clear))
    : inRun.some((clear) => !isSkippedByFailure(file, site, clear));
});
