import type ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import { isGetterName } from "../../../rules/fixes/inject/names.js";
import type { Change } from "../../workspace/source-file.js";
import { Obstacle, orObstacle } from "../obstacles/obstacle.js";
import { Bars } from "../plan/bars.js";
import { moveSome } from "../plan/kept.js";
import { planSetups, type Setup } from "../plan/load-time.js";
import { creationOrder } from "../plan/order.js";
import type { Thread } from "../plan/thread.js";
import { Threading } from "../plan/threading.js";
import type { Wire, WiringContext } from "../plan/wire.js";
import { wire } from "../plan/wiring.js";
import { placeOf } from "../program/syntax.js";
import type { Inventory } from "../singletons/inventory.js";
import type { Singleton } from "../singletons/singleton.js";
import { Timing } from "../timing/timing.js";
import { rewrite, type Rewritten } from "./index.js";
import { Runtime } from "./runtime.js";

export interface MigrationRequest {
  /** The singletons to migrate. The others stay. */
  chosen: readonly Singleton[];
  lazy: ReadonlySet<Singleton>;
  /** Where a singleton cannot go, move those of its uses that can. */
  partial?: boolean | undefined;
}

export interface Attempt extends Rewritten {
  /** Those whose accessor stays, and then the others, each after those that it needs. */
  wires: Wire[];
  /** The singletons of which nothing changes. */
  left: Map<Singleton, Obstacle>;
  /** For each singleton whose accessor stays, the uses that could not move even with `partial`. */
  staying: Map<Singleton, ReadonlyMap<ts.Node, Obstacle>>;
  setups: Setup[];
  /** Each new or extended copy of the runtime, by path. */
  copies: ReadonlyMap<string, Change>;
}

/** The project's singletons, without the getters that an earlier run has put into root files. */
export function singletonsToInject({ singletons, modules, entries }: Inventory): Singleton[] {
  const isInjected = ({ file, label }: Singleton): boolean => entries.includes(file) && isGetterName(label);
  return singletons.filter((each) => !isInjected(each) && !modules.isTestCode(each.file));
}

/** Plans and writes a migration in memory, taking back what meets an obstacle until the rest works. */
export class Planner {
  readonly #context: WiringContext;
  readonly #isPartial: boolean;
  readonly #threads = new Map<Singleton, Thread | Obstacle>();

  constructor(code: Inventory, { lazy, partial }: MigrationRequest) {
    const { entries } = code;
    const timing = new Timing(code);
    const threading = new Threading(code, timing, entries, singletonsToInject(code));
    this.#context = { code, threading, timing, lazy };
    this.#isPartial = partial === true;
  }

  attempt(candidates: readonly Singleton[], known: Bars): Attempt {
    const bars = new Bars(known);
    for (;;) {
      const outcome = orObstacle(() => this.#attemptWithin(candidates, bars));
      if (!(outcome instanceof Obstacle)) return outcome;
      bars.add(outcome);
    }
  }

  #attemptWithin(candidates: readonly Singleton[], bars: Bars): Attempt {
    const context = this.#context;
    const threads = this.#threadAll(candidates, bars);
    const order = creationOrder(context, threads);
    assertRecipesMove(threads, bars);
    const removed = wire(context, order);
    const setups = planSetups(context, removed);

    const kept: Wire[] = [];
    const left = new Map<Singleton, Obstacle>();
    const staying: Attempt["staying"] = new Map();
    for (const [singleton, because] of [...bars.accessors].filter(([each]) => candidates.includes(each))) {
      const move = moveSome(context, singleton, because, removed, bars.holders.get(singleton) ?? new Map());
      // An accessor that only the tests hold on to stays for them, and the program's own uses all move.
      const isOnlyMocked = move.staying.size === 0 && context.threading.hiddenUses.mocksOf(singleton).length > 0;
      if (move.wire && (this.#isPartial || isOnlyMocked) && !bars.uses.has(singleton)) kept.push(move.wire);
      else left.set(singleton, bars.uses.get(singleton) ?? because);
      staying.set(singleton, move.staying);
    }
    const getterRoots = removed.flatMap(({ creations, laziness }) =>
      creations.filter(({ isDeferred, fake }) => !fake && (isDeferred || laziness)).map(({ root }) => root.node),
    );
    const getterHomes = removed.filter(({ provision, laziness }) => laziness && provision?.maker === "container");
    const runtime = new Runtime(
      [...new Set([...getterHomes.map(({ singleton }) => singleton.file), ...getterRoots])],
      context.code.singletons,
    );
    const wires = [...kept, ...removed];
    const rewritten = rewrite(context, wires, setups, ({ file }) => runtime.specifierFor(file));
    return { ...rewritten, wires, left, staying, setups, copies: runtime.copies };
  }

  /** The candidates that can reach all their uses, and the constants that have to move with them. */
  #threadAll(candidates: readonly Singleton[], bars: Bars): Map<Singleton, Thread> {
    const threads = new Map<Singleton, Thread>();
    const wanted = new Set(candidates);
    for (const singleton of wanted) {
      if (bars.accessors.has(singleton)) continue;
      const thread = cached(this.#threads, singleton, () =>
        orObstacle(() => this.#context.threading.thread(singleton)),
      );
      if (thread instanceof Obstacle) {
        bars.accessors.set(singleton, thread);
        continue;
      }
      threads.set(singleton, thread);
      for (const holder of thread.keys())
        if (holder.kind === "recipe" && holder.singleton.kind === "derived") wanted.add(holder.singleton);
    }
    return threads;
  }
}

/** Throws for a singleton that is needed to make another, which stays where it is. */
function assertRecipesMove(threads: ReadonlyMap<Singleton, Thread>, bars: Bars): void {
  for (const [singleton, thread] of threads) {
    for (const [holder, { sites }] of thread) {
      if (holder.kind !== "recipe" || threads.has(holder.singleton)) continue;
      const { kind, name, label } = holder.singleton;
      const cause = bars.accessors.get(holder.singleton);
      const at = sites[0]?.node ?? holder.node;
      // A constant that is held by another passes on the first cause.
      const isFirstCause =
        cause?.kind === "effect-order" || (cause?.kind === "import-time" && cause.detail !== undefined);
      if (kind === "derived" && isFirstCause)
        throw new Obstacle(cause.kind, cause.at, cause.detail).stopping(singleton);
      if (kind !== "derived" || !cause) throw new Obstacle("needed-by-singleton", at, name).stopping(singleton);
      throw new Obstacle("import-time", at, `${label} cannot move, for ${cause.kind} at ${placeOf(cause.at)}`).stopping(
        singleton,
      );
    }
  }
}
