import { reachOf } from "../model/reach.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { serialiserOf } from "../model/threads.js";
import { no, unknown, yes, type Fact } from "./fact.js";

/** Can two calls be between the guard and the end of its run at the same time, on one owner? */
export function canOverlap(file: ModelledFile, site: Site): Fact {
  const serialiser = serialiserOf(file, site);
  if (serialiser) return no(serialiser);
  const reach = reachOf(file, site);
  if (reach === "one-batch") return yes(site.fn);
  return reach === "one-call" ? no(site.fn) : unknown(site.fn);
}
