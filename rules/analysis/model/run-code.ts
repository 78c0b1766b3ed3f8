import type { Node } from "../syntax/ast.js";
import type { Site } from "./sites.js";

/** The statements of a site's run, or the one assignment that it is. */
export interface RunCode {
  site: Site;
  nodes: readonly Node[];
}
