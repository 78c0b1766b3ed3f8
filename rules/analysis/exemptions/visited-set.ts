import type { Site } from "../model/sites.js";
import { isKeyed } from "../model/slots.js";
import { nearestName } from "../syntax/functions.js";
import { meansSetUp } from "../syntax/vocabulary.js";
import { exemption } from "./exemption.js";

/** Most sets of keys record what has been visited, so a table has to say plainly that it is about set-up. */
export const visitedSet = exemption("visited-set", (_, { slot, fn }: Site) => {
  const isInSetUp =
    /^[#_]?(init|ensure|set_?up|load|prepare|connect)/i.test(nearestName(fn) ?? "") && !/seen|visit/i.test(slot.name);
  return isKeyed(slot) && !meansSetUp(slot.name) && !isInSetUp;
});
