import type ts from "typescript";
import type { Obstacle } from "../obstacles/obstacle.js";
import type { Singleton } from "../singletons/singleton.js";

/** What planning has found to be impossible. Each obstacle takes a singleton one step back. */
export class Bars {
  /** Why an accessor has to stay. */
  readonly accessors: Map<Singleton, Obstacle>;
  /** The classes and functions, by their node, that cannot take an instance whose accessor stays. */
  readonly holders: Map<Singleton, ReadonlyMap<ts.Node, Obstacle>>;
  /** Why not even some uses can move. */
  readonly uses: Map<Singleton, Obstacle>;

  constructor(copied?: Bars) {
    this.accessors = new Map(copied?.accessors);
    this.holders = new Map(copied?.holders);
    this.uses = new Map(copied?.uses);
  }

  add(obstacle: Obstacle): void {
    const { singletons, holder } = obstacle;
    if (singletons.length === 0) throw obstacle;
    for (const singleton of singletons) {
      const known = new Map(this.holders.get(singleton));
      if (!this.accessors.has(singleton)) this.accessors.set(singleton, obstacle);
      else if (holder && !known.has(holder)) this.holders.set(singleton, known.set(holder, obstacle));
      else this.uses.set(singleton, obstacle);
    }
  }
}
