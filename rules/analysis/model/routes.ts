import type { Filler } from "../scan/fillers.js";
import { isFunction, type FunctionNode, type Node } from "../syntax/ast.js";
import { previousStepOf } from "../syntax/callbacks.js";
import { append, cached } from "../syntax/collections.js";
import { callOn } from "../syntax/functions.js";
import { MAX_CALLS_TO_WRITE } from "../syntax/limits.js";
import { methodCall } from "../syntax/names.js";
import { resultsOf } from "../syntax/statements.js";
import { enclosingFunction } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";
import type { ResolvedFile } from "./resolved-file.js";

/** The nodes of one function that lead to some writes: the writes themselves, or calls and callbacks that get to them. */
export interface Route {
  nodes: readonly Node[];
  /** All in one function. */
  fillers: readonly Filler[];
  isDirect: boolean;
}

/** For each function, the routes from it to the writes. */
export function routesTo(file: ResolvedFile, all: readonly Filler[]): Map<FunctionNode, Route[]> {
  const routes = new Map<FunctionNode, Route[]>();
  const byHome = new Map<FunctionNode, Filler[]>();
  for (const filler of all) {
    append(routes, filler.fn, { nodes: [filler.node], fillers: [filler], isDirect: true });
    append(byHome, filler.fn, filler);
  }
  for (const [home, fillers] of byHome) {
    const depths = new Map([[home, 0]]);
    for (const [fn, depth] of depths) {
      if (depth === MAX_CALLS_TO_WRITE) break;
      for (const [caller, nodes] of cached(file.memo(entrances), fn, () => entrancesTo(file, fn))) {
        append(routes, caller, { nodes, fillers, isDirect: false });
        if (!depths.has(caller)) depths.set(caller, depth + 1);
      }
    }
  }
  return routes;
}

function entrances(): Map<FunctionNode, Map<FunctionNode, Node[]>> {
  return new Map();
}

/** The nodes that may run a function, by the function that they are in. */
function entrancesTo({ functions }: ResolvedFile, fn: FunctionNode): Map<FunctionNode, Node[]> {
  const calls = functions.callsTo(fn);
  const variable = functions.variableFor(fn);
  const handedOn = variable ? readsOf(variable).filter((read) => !callOn(read)) : [];
  const isOnlyCalled = variable ? handedOn.length === 0 : fn.parent.type === "MethodDefinition";
  const byCaller = new Map<FunctionNode, Node[]>();
  for (const node of isOnlyCalled ? calls : [fn, ...handedOn, ...handOversTo(fn), ...calls]) {
    const caller = enclosingFunction(node);
    if (caller) append(byCaller, caller, node);
  }
  return byCaller;
}

/** The results of the `.then` step before a function's own. Its first parameter is what they come to. */
function handOversTo(fn: FunctionNode): Node[] {
  const previous = previousStepOf(fn);
  const [callback] = previous && methodCall(previous)?.method === "then" ? (methodCall(previous)?.args ?? []) : [];
  return isFunction(callback) ? resultsOf(callback) : [];
}
