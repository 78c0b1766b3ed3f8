import type ts from "typescript";
import { append, firstResult } from "../../../rules/analysis/syntax/collections.js";
import { Obstacle } from "../obstacles/obstacle.js";
import { argumentsOf } from "../obstacles/uses.js";
import { runsOnConstruction } from "../program/construction.js";
import { isInside } from "../program/syntax.js";
import type { Holder } from "../singletons/holder.js";
import { isMadeOnLoad, type Singleton } from "../singletons/singleton.js";
import type { Timing } from "../timing/timing.js";
import type { Roots } from "./roots.js";
import type { InjectionSite, Thread } from "./thread.js";
import type { WiringContext } from "./wire.js";

/** `from` is built with a getter for `to`, which does not exist yet, since the two need each other. */
export interface BackReference {
  from: Singleton;
  to: Singleton;
  at: ts.Node;
}

export interface CreationOrder {
  /** Each singleton with those that it needs, after them. */
  needs: Map<Singleton, Singleton[]>;
  backReferences: BackReference[];
}

/** Throws an `Obstacle` at a cycle in which each singleton fetches the next while it is made. */
export function creationOrder(
  { threading, timing }: WiringContext,
  threads: ReadonlyMap<Singleton, Thread>,
): CreationOrder {
  const ranked = byFirstUse(threads, threading.roots);
  let edges = edgesAmong(threads).sort((a, b) => ranked.indexOf(a.to) - ranked.indexOf(b.to));
  const backReferences: BackReference[] = [];
  for (;;) {
    const needs = new Map<Singleton, Singleton[]>();
    const cycleFrom = (singleton: Singleton, trail: readonly Edge[]): Edge[] | undefined => {
      const start = trail.findIndex(({ from }) => from === singleton);
      if (start >= 0) return trail.slice(start);
      if (needs.has(singleton)) return undefined;
      const own = edges.filter(({ from }) => from === singleton);
      const cycle = firstResult(own, (edge) => cycleFrom(edge.to, [...trail, edge]));
      needs.set(singleton, [...new Set(own.map(({ to }) => to))]);
      return cycle;
    };
    const cycle = firstResult(ranked, (singleton) => cycleFrom(singleton, []));
    const [first] = cycle ?? [];
    if (!cycle || !first) {
      for (const each of backReferences) assertUnusedMeanwhile(timing, [...needs.keys()], each);
      return { needs, backReferences };
    }
    const weakest = cycle.findLast(({ from, to, isArgument }) => !isArgument && !timing.fetchedBy(from).has(to));
    const names = [first.from, ...cycle.map(({ to }) => to)].map(({ name }) => name).join(" → ");
    if (!weakest) throw new Obstacle("cycle", (cycle.at(-1) ?? first).at, names).stopping(...cycle.map(({ to }) => to));
    backReferences.push(weakest);
    edges = edges.filter((edge) => edge !== weakest);
  }
}

interface Edge extends BackReference {
  /** `to` is used in the arguments that configure `from`. */
  isArgument: boolean;
}

function edgesAmong(threads: ReadonlyMap<Singleton, Thread>): Edge[] {
  const sitesOf = (thread: Thread): InjectionSite[] => [...thread.values()].flatMap(({ sites }) => sites);
  const configured = [...threads].flatMap(([from, thread]) =>
    sitesOf(thread).flatMap((site) =>
      site.kind === "fetch" ? argumentsOf(site).map((argument) => ({ from, argument })) : [],
    ),
  );
  return [...threads].flatMap(([to, thread]) => [
    ...[...thread].flatMap(
      ([
        holder,
        {
          sites: [site],
        },
      ]) =>
        holder.kind === "recipe" && site && threads.has(holder.singleton)
          ? { from: holder.singleton, to, at: site.node, isArgument: false }
          : [],
    ),
    ...configured
      .filter(({ argument }) => sitesOf(thread).some(({ node }) => isInside(node, argument)))
      .map(({ from, argument }) => ({ from, to, at: argument, isArgument: true })),
  ]);
}

/** Throws if a singleton that is made between the two could call the getter. */
function assertUnusedMeanwhile(timing: Timing, order: readonly Singleton[], { from, to, at }: BackReference): void {
  const early = order.slice(order.indexOf(from), order.indexOf(to)).find((each) => timing.fetchedBy(each).has(to));
  if (early) throw new Obstacle("cycle", at, `${early.name} → ${to.name}`).stopping(from, to);
}

/** Those that were made on load in that order, then the others as far as the calls from the entry files show it. */
function byFirstUse(threads: ReadonlyMap<Singleton, Thread>, roots: Roots): Singleton[] {
  const steps = new Map<Holder, [InjectionSite, Singleton][]>();
  for (const [singleton, thread] of threads)
    for (const [holder, { sites }] of thread) for (const site of sites) append(steps, holder, [site, singleton]);
  const positionOf = (singleton: Singleton): number =>
    firstResult(roots.entries, (entry) => roots.loadOrderOf(entry).positionsOf(singleton)[0]) ??
    Number.MAX_SAFE_INTEGER;
  const found = new Set([...threads.keys()].filter(isMadeOnLoad).sort((a, b) => positionOf(a) - positionOf(b)));
  const visited = new Set<Holder>();
  const holders = [...steps.keys()];
  const isStart = (holder: Holder): boolean =>
    roots.entries.some((entry) => entry === holder.node) ||
    [...threads.values()].some((thread) => thread.get(holder)?.isProvided);
  const pending: (Holder | Singleton)[] = holders.filter(isStart).reverse();
  for (let next = pending.pop(); next; next = pending.pop()) {
    if ("accessor" in next) {
      if (!found.has(next))
        pending.push(...holders.filter((each) => each.kind === "recipe" && each.singleton === next));
      found.add(next);
    } else if (!visited.has(next)) {
      const holder = next;
      const rank = ({ node }: InjectionSite): number =>
        holder.kind === "class" && runsOnConstruction(node, holder.node) ? node.end - holder.node.end : node.end;
      const inOrder = (steps.get(holder) ?? []).toSorted(([a], [b]) => rank(b) - rank(a));
      visited.add(holder);
      for (const [site, singleton] of inOrder) pending.push("callee" in site ? site.callee : singleton);
    }
  }
  return [...new Set([...found, ...threads.keys()])];
}
