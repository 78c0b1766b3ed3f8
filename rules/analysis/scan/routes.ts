import { isFunction, type FunctionNode, type Node } from "../syntax/ast.js";
import { previousStepOf } from "../syntax/callbacks.js";
import { append } from "../syntax/collections.js";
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

/** For each function, the nodes in it that may get to one of the writes. Calls are matched by name alone. */
export function routesTo(file: ScannedFile, fillers: readonly Filler[]): Map<FunctionNode, Route[]> {
  const routes = new Map<FunctionNode, Route[]>();
  for (const filler of fillers) {
    const visited = new Set<FunctionNode>();
    let level: Route[] = [{ node: filler.node, filler }];
    for (let depth = 0; depth <= MAX_CALLS_TO_WRITE && level.length > 0; depth++) {
      const next: Route[] = [];
      for (const route of level) {
        const fn = enclosingFunction(route.node);
        if (!fn) continue;
        append(routes, fn, route);
        if (visited.has(fn)) continue;
        visited.add(fn);
        const inner = { node: route.node, filler, inner: route.inner, fn };
        next.push({ node: fn, filler, inner });
        for (const node of handOversTo(fn)) next.push({ node, filler, inner });
        const name = nameOf(fn);
        if (name !== undefined)
          for (const node of file.outline.calls.get(name) ?? []) next.push({ node, filler, inner });
      }
      level = next;
    }
  }
  return routes;
}

/** The results of the `.then` step before a function's own. Its first parameter is what they come to. */
export function handOversTo(fn: FunctionNode): Node[] {
  const previous = previousStepOf(fn);
  const [callback] = previous && methodCall(previous)?.method === "then" ? (methodCall(previous)?.args ?? []) : [];
  return isFunction(callback) ? resultsOf(callback) : [];
}
