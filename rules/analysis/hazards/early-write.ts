import type { Write } from "../model/direct-writes.js";
import type { Site } from "../model/sites.js";
import type { Node } from "../syntax/ast.js";

/** The slot is written before the work that it stands for has finished. */
export interface EarlyWrite {
  kind: "early-flag" | "busy-flag" | "unfinished-flag" | "early-value";
  site: Site;
  write: Write;
  /** The work that is still to come: a suspension or, for `unfinished-flag`, a step that can throw. */
  work: Node;
  /** For `busy-flag`, the site of the flag that is set when the work is done. */
  done?: Site;
}
