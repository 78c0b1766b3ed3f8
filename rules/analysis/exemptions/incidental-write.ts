import { returnsSlot } from "../model/purpose.js";
import type { Site } from "../model/sites.js";
import type { Fill } from "../model/trace.js";
import { nearestName } from "../syntax/functions.js";
import { meansSetUp } from "../syntax/vocabulary.js";
import { exemption } from "./exemption.js";

/** After `if (slot) return`, a write deep in a helper is mostly a side effect of other work, and not what the guard is for. */
export const incidentalWrite = exemption(
  "incidental-write",
  (file, site: Site, { inHelper }: Fill) =>
    inHelper && !!site.guard.exit && !meansSetUp(nearestName(site.fn)) && !returnsSlot(file, site),
);
