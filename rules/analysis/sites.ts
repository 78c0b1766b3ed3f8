import { contains, enclosingFunction, type FunctionNode, type Node } from "./ast.js";
import { append, cached } from "./collections.js";
import type { FileAnalysis } from "./file.js";
import { closes, guardsAt, isInRun, type Branch, type Guard } from "./guards.js";
import { MAX_CALL_DEPTH } from "./limits.js";
import { entriesOf, outlives, type Slot } from "./slots.js";
import { traceRun, type Trace } from "./trace.js";
import { empties, isInitial, type Write } from "./writes.js";

/** A slot with a guard whose run fills it. */
export interface Site extends Trace {
  slot: Slot;
  guard: Guard;
  fn: FunctionNode;
}

/** The guards of a file, read only for the functions that somebody asks about. */
export class Guards {
  readonly #file: FileAnalysis;
  readonly #branches = new Map<FunctionNode | undefined, Branch[]>();
  readonly #byBranch = new Map<Node, Guard[]>();
  readonly #byFunction = new Map<FunctionNode, Guard[]>();

  constructor(file: FileAnalysis, branches: readonly Branch[]) {
    this.#file = file;
    for (const branch of branches) append(this.#branches, enclosingFunction(branch), branch);
  }

  at(branch: Node, fn: FunctionNode): Guard[] {
    return cached(this.#byBranch, branch, () => guardsAt(this.#file, branch as Branch, fn));
  }

  in(fn: FunctionNode): Guard[] {
    return cached(this.#byFunction, fn, () => (this.#branches.get(fn) ?? []).flatMap((branch) => this.at(branch, fn)));
  }
}

/** A node that performs a write, or sets going the function that does. */
interface Lead {
  node: Node;
  write: Write;
}

/** The sites whose slot outlives the call. Works back from the writes, so most functions are never opened. */
export function findSites(file: FileAnalysis): Site[] {
  const leads = new Map<FunctionNode, Map<string, Lead[]>>();
  for (const write of file.writes.all) {
    const mayFill = write.fn && outlives(write.slot, write.fn) && !isInitial(write);
    // `false` fills a flag such as `needsInit`.
    if (mayFill && (!empties(write) || write.value?.type === "Literal")) addLeads(file, write, leads);
  }
  const sites: Site[] = [];
  for (const [fn, byFamily] of leads) {
    for (const guard of file.guards.in(fn)) {
      if (!outlives(guard.slot, fn)) continue;
      const isNear = ({ node, write }: Lead): boolean =>
        (isInRun(guard, node) || contains(node, guard)) && (write.value?.type === "Identifier" || closes(guard, write));
      const families = guard.asks === "non-empty" ? [guard.slot.family, entriesOf(guard.slot)] : [guard.slot.family];
      const site = families.some((family) => byFamily.get(family)?.some(isNear)) ? siteOf(file, guard) : undefined;
      if (site) sites.push(site);
    }
  }
  return sites.sort((a, b) => a.guard.test.range[0] - b.guard.test.range[0]);
}

/** The sites by their function, and by their slot's family. */
export function groupSites(file: FileAnalysis): Map<FunctionNode | string | undefined, Site[]> {
  const groups = new Map<FunctionNode | string | undefined, Site[]>();
  for (const site of file.sites) for (const key of [site.fn, site.slot.family]) append(groups, key, site);
  return groups;
}

function addLeads(file: FileAnalysis, write: Write, leads: Map<FunctionNode, Map<string, Lead[]>>): void {
  const visited = new Set<FunctionNode>();
  let nodes: readonly Node[] = [write.node];
  for (let depth = 0; depth <= MAX_CALL_DEPTH && nodes.length > 0; depth++) {
    const next: Node[] = [];
    for (const node of nodes) {
      const fn = enclosingFunction(node);
      if (!fn || !outlives(write.slot, fn)) continue;
      append(
        cached(leads, fn, () => new Map<string, Lead[]>()),
        write.slot.family,
        { node, write },
      );
      if (visited.has(fn)) continue;
      visited.add(fn);
      next.push(fn);
      for (const call of file.functions.callsTo(fn)) next.push(call);
    }
    nodes = next;
  }
}

export function siteOf(file: FileAnalysis, guard: Guard): Site | undefined {
  file.writes.to(guard.slot);
  const trace = traceRun(file, guard);
  const isSite = trace.fills.length > 0 || trace.retests.some((retest) => retest.suspension);
  return isSite ? { ...trace, slot: guard.slot, guard, fn: guard.fn } : undefined;
}
