import { enclosingFunction, type FunctionNode, type Node } from "./ast.js";
import { append } from "./collections.js";
import type { FileAnalysis } from "./file.js";
import type { Filler } from "./fillers.js";
import { nameOf } from "./functions.js";
import { MAX_CALL_DEPTH } from "./limits.js";

/** A node that performs a write, or sets going the function that does. */
export interface Lead {
  node: Node;
  filler: Filler;
  /** The lead within the function that `node` is or calls. */
  inner?: Lead & { fn: FunctionNode };
}

/** For each function, the nodes in it that may lead to one of the writes. Calls are matched by name alone. */
export function leadsOf(file: FileAnalysis, fillers: readonly Filler[]): Map<FunctionNode, Lead[]> {
  const leads = new Map<FunctionNode, Lead[]>();
  for (const filler of fillers) {
    const visited = new Set<FunctionNode>();
    let level: Lead[] = [{ node: filler.node, filler }];
    for (let depth = 0; depth <= MAX_CALL_DEPTH && level.length > 0; depth++) {
      const next: Lead[] = [];
      for (const lead of level) {
        const fn = enclosingFunction(lead.node);
        if (!fn) continue;
        append(leads, fn, lead);
        if (visited.has(fn)) continue;
        visited.add(fn);
        const inner = { ...lead, fn };
        next.push({ node: fn, filler, inner });
        const name = nameOf(fn);
        if (name !== undefined) for (const node of file.functions.callsNamed(name)) next.push({ node, filler, inner });
      }
      level = next;
    }
  }
  return leads;
}

/** Whether each call on the way does go to the function whose name it has. */
export function isReal(file: FileAnalysis, { node, inner }: Lead): boolean {
  if (!inner) return true;
  return (node === inner.fn || file.functions.callsTo(inner.fn).some((call) => call === node)) && isReal(file, inner);
}
