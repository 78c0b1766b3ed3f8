import { isFunction, type FunctionNode, type Node } from "../syntax/ast.js";
import { previousStepOf } from "../syntax/callbacks.js";
import { append, cached } from "../syntax/collections.js";
import { nameOf } from "../syntax/functions.js";
import { MAX_CALLS_TO_WRITE } from "../syntax/limits.js";
import { methodCall } from "../syntax/names.js";
import { resultsOf } from "../syntax/statements.js";
import { enclosingFunction } from "../syntax/tree.js";
import type { Filler } from "./fillers.js";
import type { ScannedFile } from "./outline.js";

/** A way to a write: the write itself, or a call or callback that runs the function in which it stands. */
export interface Route {
  node: Node;
  filler: Filler;
  /** The route within the function that `node` is or calls. */
  inner?: Route & { fn: FunctionNode };
}

/** The routes from one function that differ only in their node. A function's calls are listed once, for all its writes. */
export interface RouteGroup extends Omit<Route, "node"> {
  nodes: readonly Node[];
}

/** For each function, the nodes in it that may get to one of the writes. Calls are matched by name alone. */
export function routesTo(file: ScannedFile, fillers: readonly Filler[]): Map<FunctionNode, RouteGroup[]> {
  const routes = new Map<FunctionNode, RouteGroup[]>();
  for (const filler of fillers) {
    const visited = new Set<FunctionNode>();
    const home = enclosingFunction(filler.node);
    let level: [FunctionNode, RouteGroup][] = home ? [[home, { nodes: [filler.node], filler }]] : [];
    for (let depth = 0; depth <= MAX_CALLS_TO_WRITE && level.length > 0; depth++) {
      const next: typeof level = [];
      for (const [fn, group] of level) {
        append(routes, fn, group);
        const [node] = group.nodes;
        if (!node || visited.has(fn)) continue;
        visited.add(fn);
        const inner = { node, filler, inner: group.inner, fn };
        for (const [caller, nodes] of cached(file.memo(entrances), fn, () => entrancesTo(file, fn)))
          next.push([caller, { nodes, filler, inner }]);
      }
      level = next;
    }
  }
  return routes;
}

function entrances(): Map<FunctionNode, Map<FunctionNode, Node[]>> {
  return new Map();
}

/** The nodes that may run a function, by the function that they are in. */
function entrancesTo(file: ScannedFile, fn: FunctionNode): Map<FunctionNode, Node[]> {
  const name = nameOf(fn);
  const calls = (name === undefined ? undefined : file.outline.calls.get(name)) ?? [];
  const byCaller = new Map<FunctionNode, Node[]>();
  for (const node of [fn, ...handOversTo(fn), ...calls]) {
    const caller = enclosingFunction(node);
    if (caller) append(byCaller, caller, node);
  }
  return byCaller;
}

/** The results of the `.then` step before a function's own. Its first parameter is what they come to. */
export function handOversTo(fn: FunctionNode): Node[] {
  const previous = previousStepOf(fn);
  const [callback] = previous && methodCall(previous)?.method === "then" ? (methodCall(previous)?.args ?? []) : [];
  return isFunction(callback) ? resultsOf(callback) : [];
}
