import type { Node } from "../syntax/ast.js";
import { runsBefore } from "../syntax/order.js";
import { contains, descendantsOf } from "../syntax/tree.js";
import type { Site } from "./sites.js";

/** The statements of a site's run, or the one assignment that it is. */
export interface RunCode {
  site: Site;
  nodes: readonly Node[];
}

export function isPartOf({ nodes }: Pick<RunCode, "nodes">, node: Node): boolean {
  return nodes.some((each) => contains(each, node));
}

/** The nodes of a site's function that can run after its run has ended. */
export function nodesAfter(run: RunCode): Node[] {
  const last = run.nodes.at(-1);
  const follows = (node: Node): boolean => !!last && !contains(node, last) && runsBefore(last, node);
  return descendantsOf(run.site.fn.body).filter((node) => !isPartOf(run, node) && follows(node));
}
