import type { Node } from "../syntax/ast.js";
import { cached } from "../syntax/collections.js";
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

export type RunCache<Result> = Map<Site, Map<number, Result>>;

/** Works something out once for a run. The parts of one site's run that are asked about differ in their length. */
export function perRun<Result>(cache: RunCache<Result>, { site, nodes }: RunCode, compute: () => Result): Result {
  const length = (nodes.at(-1)?.range[1] ?? 0) - (nodes[0]?.range[0] ?? 0);
  return cached(
    cached(cache, site, () => new Map<number, Result>()),
    length,
    compute,
  );
}

/** Whether a node of the site's function can run after the run has ended. */
export function followsRun(run: RunCode, node: Node): boolean {
  const last = run.nodes.at(-1);
  return !!last && !isPartOf(run, node) && !contains(node, last) && runsBefore(last, node);
}

export function nodesAfter(run: RunCode): Node[] {
  return descendantsOf(run.site.fn.body).filter((node) => followsRun(run, node));
}
