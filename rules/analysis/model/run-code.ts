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

/** The nodes of a site's function that can run after its run has ended. */
export function nodesAfter(run: RunCode): Node[] {
  const last = run.nodes.at(-1);
  const follows = (node: Node): boolean => !!last && !contains(node, last) && runsBefore(last, node);
  return descendantsOf(run.site.fn.body).filter((node) => !isPartOf(run, node) && follows(node));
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
