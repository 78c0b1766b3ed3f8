import { contains, dottedCallee, enclosingFunction, type FunctionNode, type Node } from "./ast.js";
import { candidatesOf } from "./candidates.js";
import { append, cached } from "./collections.js";
import type { FileAnalysis } from "./file.js";
import { nameOf } from "./functions.js";
import { closes, guardsAt, isInRun, type Branch, type Guard } from "./guards.js";
import { MAX_CALL_DEPTH, MAX_HOPS } from "./limits.js";
import { entriesOf, outlives, type Slot } from "./slots.js";
import { traceRun, type Trace } from "./trace.js";
import { empties, isInitial, type Write } from "./writes.js";

/** A slot with a guard whose run fills it. */
export interface Site extends Trace {
  slot: Slot;
  guard: Guard;
  fn: FunctionNode;
}

/** The guards of a file, read only for the branches that somebody asks about. */
export class Guards {
  readonly #file: FileAnalysis;
  readonly #byBranch = new Map<Node, Guard[]>();
  readonly #byFunction = new Map<FunctionNode, Guard[]>();

  constructor(file: FileAnalysis) {
    this.#file = file;
  }

  at(branch: Node, fn: FunctionNode): Guard[] {
    return cached(this.#byBranch, branch, () => guardsAt(this.#file, branch as Branch, fn));
  }

  in(fn: FunctionNode): Guard[] {
    return cached(this.#byFunction, fn, () =>
      (this.#file.shared(branchesByFunction).get(fn) ?? []).flatMap((branch) => this.at(branch, fn)),
    );
  }
}

function branchesByFunction({ outline }: FileAnalysis): Map<FunctionNode | undefined, Branch[]> {
  const branches = new Map<FunctionNode | undefined, Branch[]>();
  for (const branch of outline.branches) append(branches, enclosingFunction(branch), branch);
  return branches;
}

/** A node that performs a write, or sets going the function that does. */
interface Lead {
  node: Node;
  write: Write;
}

/** The sites whose slot outlives the call. Works back from the writes of tested names, so most functions are never opened. */
export function findSites(file: FileAnalysis): Site[] {
  const sites = new Map<Guard, Site | undefined>();
  for (const [name, branches] of file.shared(candidatesOf)) {
    const leads = leadsOf(file, name, branches);
    for (const branch of leads.size > 0 ? branches : []) {
      const fn = enclosingFunction(branch);
      const near = fn && leads.get(fn)?.filter(({ node }) => node.range[1] > branch.range[0]);
      if (!fn || !near?.length) continue;
      for (const guard of file.guards.at(branch, fn)) {
        const own = sites.has(guard) || !outlives(guard.slot, fn) ? [] : near.filter((lead) => mayFill(guard, lead));
        if (own.length > 0 && !own.every(fillsDefault))
          sites.set(
            guard,
            siteOf(
              file,
              guard,
              own.some(({ node, write }) => node !== write.node),
            ),
          );
      }
    }
  }
  return [...sites.values()]
    .filter((site) => site !== undefined)
    .sort((a, b) => a.guard.test.range[0] - b.guard.test.range[0]);
}

function mayFill(guard: Guard, { node, write }: Lead): boolean {
  const { family } = write.slot;
  const isOfSlot = family === guard.slot.family || (guard.asks === "non-empty" && family === entriesOf(guard.slot));
  return (
    isOfSlot &&
    (isInRun(guard, node) || contains(node, guard)) &&
    (write.value?.type === "Identifier" || closes(guard, write))
  );
}

/**
 * `this.rows ??= []` in a synchronous function is by far the most common site, and no rule
 * has anything to say on it.
 */
function fillsDefault({ node, write: { slot, value, fn } }: Lead): boolean {
  if (!value || !fn || fn.async || enclosingFunction(node) !== fn || (slot.root.kind !== "instance" && !slot.key))
    return false;
  const isEmpty =
    value.type === "ArrayExpression" || (value.type === "ObjectExpression" && value.properties.length === 0);
  return isEmpty || /^(Weak)?(Map|Set)$/.test(dottedCallee(value) ?? "");
}

/** The sites by their function, and by their slot's family. */
export function groupSites(file: FileAnalysis): Map<FunctionNode | string | undefined, Site[]> {
  const groups = new Map<FunctionNode | string | undefined, Site[]>();
  for (const site of file.sites) for (const key of [site.fn, site.slot.family]) append(groups, key, site);
  return groups;
}

/** For each function, the nodes in it that lead to a write of `name` which may fill a slot. */
function leadsOf(file: FileAnalysis, name: string, branches: readonly Branch[]): Map<FunctionNode, Lead[]> {
  const firstTests = new Map(branches.toReversed().map((branch) => [enclosingFunction(branch), branch.range[0]]));
  const leads = new Map<FunctionNode, Lead[]>();
  for (const node of file.outline.writes.get(name) ?? []) {
    const fn = enclosingFunction(node);
    if (!fn || isOfParameter(node, fn) || !followsTest(file, node, firstTests, new Set())) continue;
    for (const write of file.writes.at(node)) {
      // `false` fills a flag such as `needsInit`.
      if (!isInitial(write) && (!empties(write) || write.value?.type === "Literal")) addLeads(file, write, leads);
    }
  }
  return leads;
}

/** Tells by names and positions alone whether a node can run after one of the tests, in their function or a callee. */
function followsTest(
  file: FileAnalysis,
  node: Node,
  tests: ReadonlyMap<Node | undefined, number>,
  seen: Set<Node>,
): boolean {
  const fn = enclosingFunction(node);
  if (!fn || (tests.get(fn) ?? Infinity) < node.range[1]) return fn !== undefined;
  if (seen.has(fn) || seen.size > MAX_HOPS) return seen.size > MAX_HOPS;
  seen.add(fn);
  const name = nameOf(fn);
  const calls = name === undefined ? [] : file.functions.callsNamed(name);
  return followsTest(file, fn, tests, seen) || calls.some((call) => followsTest(file, call, tests, seen));
}

/** Tells by name alone that a write goes to `options` or `options.x`, which spares resolving it. */
function isOfParameter(node: Node, fn: FunctionNode): boolean {
  let root = node.type === "AssignmentExpression" ? node.left : node;
  while (root.type === "MemberExpression") root = root.object;
  const { name } = root.type === "Identifier" ? root : { name: undefined };
  return name !== undefined && fn.params.some((each) => each.type === "Identifier" && each.name === name);
}

function addLeads(file: FileAnalysis, write: Write, leads: Map<FunctionNode, Lead[]>): void {
  const visited = new Set<FunctionNode>();
  let nodes: readonly Node[] = [write.node];
  for (let depth = 0; depth <= MAX_CALL_DEPTH && nodes.length > 0; depth++) {
    const next: Node[] = [];
    for (const node of nodes) {
      const fn = enclosingFunction(node);
      if (!fn || !outlives(write.slot, fn)) continue;
      append(leads, fn, { node, write });
      if (visited.has(fn)) continue;
      visited.add(fn);
      next.push(fn);
      for (const call of file.functions.callsTo(fn)) next.push(call);
    }
    nodes = next;
  }
}

/** `isFilledElsewhere` says that a callback or a helper may write the slot. */
export function siteOf(file: FileAnalysis, guard: Guard, isFilledElsewhere = true): Site | undefined {
  file.writes.to(guard.slot);
  const trace = traceRun(file, guard, isFilledElsewhere);
  const isSite = trace.fills.length > 0 || trace.retests.some((retest) => retest.suspension);
  return isSite ? { ...trace, slot: guard.slot, guard, fn: guard.fn } : undefined;
}
