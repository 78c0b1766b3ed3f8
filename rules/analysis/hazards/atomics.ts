import type { ResolvedFile } from "../model/resolved-file.js";
import { ingredientsOf } from "../model/uses.js";
import type { Call, Node } from "../syntax/ast.js";
import { dottedCallee } from "../syntax/names.js";
import { textOf } from "../syntax/source.js";
import { conditionsOn } from "../syntax/statements.js";
import { contains, enclosingFunction } from "../syntax/tree.js";

/** A store that depends on a load of the same cell. Another thread can come between the two. */
export interface SplitUpdate {
  load: Call;
  store: Call;
}

export function findSplitUpdates(file: ResolvedFile): SplitUpdate[] {
  if (!file.outline.calls.has("store")) return [];
  const named = (method: string): Call[] =>
    file.functions.callsNamed(method).filter((call) => dottedCallee(call) === `Atomics.${method}`);
  const cellOf = ({ arguments: given }: Call): string =>
    given
      .slice(0, 2)
      .map((each) => textOf(file.source, each))
      .join();
  const found = new Map<Node, SplitUpdate>();
  for (const store of named("store")) {
    const fn = enclosingFunction(store);
    const value = store.arguments[2];
    // Storing zero releases a flag that this thread holds.
    if (!fn || !value || textOf(file.source, value) === "0") continue;
    const claims = [...named("compareExchange"), ...named("exchange"), ...named("wait")];
    if (claims.some((claim) => contains(fn, claim))) continue;
    const tested = new Set(conditionsOn(store, fn).flatMap((test) => ingredientsOf(file, test, fn)));
    const load = named("load").find((each) => tested.has(each) && cellOf(each) === cellOf(store));
    const isCounter = load && ingredientsOf(file, value, fn).includes(load);
    if (load && !isCounter && !found.has(load)) found.set(load, { load, store });
  }
  return [...found.values()];
}
