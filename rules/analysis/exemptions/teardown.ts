import { stateNamesOf } from "../model/purpose.js";
import type { Site } from "../model/sites.js";
import type { Guarded } from "../model/suspects.js";
import { nearestName } from "../syntax/functions.js";
import { meansSetUp, meansTeardown } from "../syntax/vocabulary.js";
import { exemption } from "./exemption.js";

/** "Close once" has the shape of "open once". The names of the slot and its function tell them apart. */
export const teardown = exemption("teardown", (_, { slot, fn }: Guarded) => {
  const name = nearestName(fn);
  return meansTeardown(slot.name) || (meansTeardown(name) && !meansSetUp(name));
});

/** A status that the run moves to `closed` or the like. */
export const recordsTeardown = exemption(
  "teardown",
  (_, site: Site) => !site.guard.inverted && stateNamesOf(site).some(meansTeardown),
);
