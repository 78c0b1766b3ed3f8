import { stateNamesOf } from "../model/purpose.js";
import type { Site } from "../model/sites.js";
import { isFlag, storesCreation } from "../model/values.js";
import { nearestName } from "../syntax/functions.js";
import { endsInTeardown, meansSetUp, namesGetter, namesTeardown } from "../syntax/vocabulary.js";
import { exemption } from "./exemption.js";

/** "Close once" has the shape of "open once". The names of the slot and its function tell them apart. */
export const teardown = exemption("teardown", (file, site: Site) => {
  const name = nearestName(site.fn);
  // `deleteUser` opens the connection that it needs like any other method.
  if (site.fills.some((fill) => storesCreation(file, fill))) return false;
  if (namesTeardown(name)) return true;
  if (isFlag(site)) return !site.guard.inverted && stateNamesOf(site).some(endsInTeardown);
  return endsInTeardown(site.slot.name) && !namesGetter(name) && !meansSetUp(name);
});
