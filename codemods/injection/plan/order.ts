import type ts from "typescript";
import { append } from "../../../rules/analysis/syntax/collections.js";
import { Obstacle } from "../obstacles/obstacle.js";
import { runsOnConstruction } from "../program/construction.js";
import type { Holder } from "../singletons/holder.js";
import type { Singleton } from "../singletons/singleton.js";
import type { InjectionSite, Thread } from "./threading.js";

/**
 * Lists each singleton, with those that it needs, after them. Beyond that, the order is that of first use, as far as
 * the calls from the entry files show it. Throws an `Obstacle` at a cycle.
 */
export function creationOrder(
  threads: ReadonlyMap<Singleton, Thread>,
  entries: readonly ts.SourceFile[],
): Map<Singleton, Singleton[]> {
  const steps = new Map<Holder, [InjectionSite, Singleton][]>();
  const needs = new Map<Singleton, [Singleton, ts.Node][]>();
  for (const [singleton, thread] of threads) {
    for (const [holder, { sites }] of thread) {
      for (const site of sites) append(steps, holder, [site, singleton]);
      if (holder.kind === "recipe" && sites[0]) append(needs, holder.singleton, [singleton, sites[0].node]);
    }
  }
  const byUse = new Set([...threads.keys()].filter(({ isEager }) => isEager));
  const visited = new Set<Holder>();
  const pending: (Holder | Singleton)[] = [...steps.keys()]
    .filter(({ node }) => entries.some((entry) => entry === node))
    .reverse();
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (!("kind" in next)) {
      if (!byUse.has(next))
        pending.push(...[...steps.keys()].filter((each) => each.kind === "recipe" && each.singleton === next));
      byUse.add(next);
    } else if (!visited.has(next)) {
      const holder = next;
      const rank = ({ node }: InjectionSite): number =>
        holder.kind === "class" && runsOnConstruction(node, holder.node) ? node.end - holder.node.end : node.end;
      const inOrder = (steps.get(holder) ?? []).toSorted(([a], [b]) => rank(b) - rank(a));
      visited.add(holder);
      for (const [site, singleton] of inOrder) pending.push("callee" in site ? site.callee : singleton);
    }
  }

  const ranked = [...new Set([...byUse, ...threads.keys()])];
  const ordered = new Map<Singleton, Singleton[]>();
  const place = (singleton: Singleton, trail: readonly Singleton[]): void => {
    if (ordered.has(singleton)) return;
    const needed = (needs.get(singleton) ?? []).toSorted(([a], [b]) => ranked.indexOf(a) - ranked.indexOf(b));
    const path = [...trail, singleton];
    for (const [each, at] of needed) {
      const cycle = path.includes(each) ? [...path.slice(path.indexOf(each)), each] : undefined;
      if (cycle) throw new Obstacle("cycle", at, cycle.map(({ name }) => name).join(" → ")).stopping(...cycle.slice(1));
      place(each, path);
    }
    ordered.set(
      singleton,
      needed.map(([each]) => each),
    );
  };
  for (const singleton of ranked) place(singleton, []);
  return ordered;
}
