import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import { inheritedConstructions, type Caller } from "../obstacles/constructions.js";
import { blockAt, MAX_LEVELS, Obstacle, orObstacle } from "../obstacles/obstacle.js";
import { assertRemovable, type Use } from "../obstacles/uses.js";
import { runsOnConstruction } from "../program/construction.js";
import { isAssignedTo } from "../program/expressions.js";
import { constructorOf } from "../program/members.js";
import { bridgeOf } from "../singletons/bridge.js";
import type { ClassHolder, Holder } from "../singletons/holder.js";
import type { Inventory } from "../singletons/inventory.js";
import { mayChange, type Singleton } from "../singletons/singleton.js";
import type { Timing } from "../timing/timing.js";
import { CallGraph } from "./call-graph.js";
import { defaultedParameter, GivenParameters, isInstance } from "./carriers.js";
import { receivedIn } from "./received.js";
import { depthsIn, type InjectionSite, type Need, type Thread } from "./thread.js";

export type Seed = readonly [Holder, InjectionSite];

/** The way of an instance, and the holders on it that cannot take it. */
export interface Climb {
  thread: Thread;
  failures: Map<Holder, Obstacle>;
}

/** Follows the need for an instance from its uses up through their callers. */
export class Threading extends CallGraph {
  readonly #code: Inventory;
  readonly #timing: Timing;
  readonly #given = new Map<Singleton, GivenParameters>();

  constructor(code: Inventory, timing: Timing, entries: readonly ts.SourceFile[], singletons: readonly Singleton[]) {
    super(code, entries, singletons);
    this.#code = code;
    this.#timing = timing;
  }

  /** The way to all uses, so that the accessor can go. Throws if there is none. `extra` are sites that the plan adds. */
  thread(singleton: Singleton, extra: readonly Seed[] = []): Thread {
    assertRemovable(this.#code, this.hiddenUses, singleton);
    const { uses, fixed: mentions } = this.usesOf(singleton);
    // Where a test sets up or inspects its fake, it will name the getter that it passes in.
    const faking = this.hiddenUses.fakingMocksOf(singleton).map((each) => each.getSourceFile());
    const ofFakes = mentions.filter(
      ({ kind, at }) => kind === "mocked" && faking.includes(at.getSourceFile()) && !isAssignedTo(at),
    );
    const fixed = mentions.find((each) => !ofFakes.includes(each));
    if (fixed) throw new Obstacle(fixed.kind, fixed.at, fixed.detail);
    if (uses.length === 0 && !bridgeOf(this.#code, singleton)) {
      blockAt("unused", !this.#mayBeDeleted(singleton) && singleton.accessor);
      return new Map();
    }
    blockAt(
      "slot-used",
      singleton.resets.find((each) => !this.roots.has(each.getSourceFile())),
    );
    const all: Use[] = [
      ...uses,
      ...ofFakes.map(({ at }) => ({ kind: "getter", node: at }) as const),
      ...singleton.resets.map((node) => ({ kind: "reset", node }) as const),
    ];
    const seeds = all.map((use): Seed => [this.holderOf(use.node, singleton, false), use]);
    const { thread, failures } = this.climb(singleton, [...seeds, ...extra], false);
    for (const obstacle of failures.values()) throw obstacle;
    return thread;
  }

  /** `isKept` if the accessor stays, so that a root can fetch from it and code that runs on load need not move. */
  climb(singleton: Singleton, seeds: readonly Seed[], isKept: boolean, unfit: ReadonlySet<ts.Node> = new Set()): Climb {
    const thread: Thread = new Map();
    const failures = new Map<Holder, Obstacle>();
    const needOf = (holder: Holder): Need => cached(thread, holder, () => ({ sites: [] }));
    const add = ([holder, site]: Seed): void => {
      needOf(holder).sites.push(site);
      const base = this.baseThatStores(holder, site);
      if (base) needOf(base).sites.push(site);
    };
    const attempt = (holder: Holder, step: () => void): void => {
      const obstacle = orObstacle(step);
      if (obstacle instanceof Obstacle && !failures.has(holder)) failures.set(holder, obstacle);
    };
    seeds.forEach(add);
    for (const [holder, need] of thread)
      attempt(holder, () => {
        this.#suppliersOf(singleton, holder, need, isKept, unfit).forEach(add);
      });

    // In `f(db = getDb())` a caller may pass another `db`. Other `getDb()` calls in `f` then need their own parameter.
    const shared = [...thread.values()].flatMap(({ parameter, sites, isGiven }) =>
      parameter?.isPassed && !isGiven && sites.length > 1 ? parameter.node : [],
    );
    if (shared.length > 0) return this.climb(singleton, seeds, isKept, new Set([...unfit, ...shared]));
    const depths = depthsIn(thread, this.roots.entries);
    for (const [holder, { sites }] of thread) {
      attempt(holder, () => {
        if (holder.kind === "root") this.roots.assertMaySupply(holder.node, isKept ? undefined : thread);
        if (holder.kind === "class") this.#assertBuildable(singleton, holder, thread);
        blockAt("too-deep", (depths.get(holder) ?? 0) > MAX_LEVELS && sites[0]?.node);
      });
    }
    return { thread, failures };
  }

  /** Decides how a holder takes the instance, and gives the places that have to pass it. */
  #suppliersOf(singleton: Singleton, holder: Holder, need: Need, isKept: boolean, unfit: ReadonlySet<ts.Node>): Seed[] {
    if (holder.kind === "root" || holder.kind === "recipe") return [];
    need.isProvided = holder.kind === "managed" || this.#isContainerBuilt(holder);
    if (holder.kind === "managed") return [];
    if (holder.kind === "setup")
      return this.roots
        .thatLoad(holder.node, need.sites[0]?.node)
        .map((node) => [this.holders.root(node.getSourceFile()), { kind: "setup", node, callee: holder }]);
    if (!need.isProvided) this.roots.assertReached(holder.node);
    const callers = this.callersOf(holder);
    const seedAt = (caller: Caller): Seed => [
      caller.kind === "heir" ? this.holders.class(caller.node) : this.holderOf(caller.node, singleton, isKept),
      { ...caller, callee: holder },
    ];
    if (need.isProvided && holder.kind === "class") {
      Object.assign(need, receivedIn(this.#code, holder.node, singleton));
      return need.isGiven ? [] : callers.map(seedAt);
    }
    const isFixed =
      !singleton.isAsync && !(isKept && (mayChange(singleton) || this.hiddenUses.mocksOf(singleton).length > 0));
    need.isSelf =
      isFixed && holder.node === singleton.owner && callers.every(({ node }) => isInstance(singleton, node));
    if (need.isSelf) return [];
    const given = this.#givenParameters(singleton).of(holder);
    if (given && (given.isGetter || (isFixed && !mayChange(singleton)))) {
      Object.assign(need, {
        parameter: { node: given.node, isPassed: true },
        isGiven: true,
        takesGetter: given.isGetter,
      });
      return [];
    }
    const parameter = defaultedParameter(holder, need.sites, callers, unfit);
    const index = parameter?.parent.parameters.indexOf(parameter) ?? Infinity;
    const short = callers.filter(
      ({ node }) => !ts.isCallOrNewExpression(node) || (node.arguments?.length ?? 0) <= index,
    );
    need.parameter = parameter && { node: parameter, isPassed: short.length < callers.length };
    if (need.sites.some(({ kind, node }) => kind === "getter" && node === parameter?.initializer))
      need.takesGetter = true;
    return short.map(seedAt);
  }

  /** A constant that nothing names would still have to be given what its class needs, so it goes if that cannot show. */
  #mayBeDeleted(singleton: Singleton): boolean {
    return singleton.kind === "instance" && !this.hiddenUses.computedLoad && this.#timing.leavesNoTrace(singleton);
  }

  #isContainerBuilt(holder: Holder): boolean {
    return holder.kind === "class" && this.application?.builds(holder.node) === true;
  }

  #givenParameters(singleton: Singleton): GivenParameters {
    const callersAround = (parameter: ts.ParameterDeclaration): readonly Caller[] => {
      const callers = orObstacle(() => {
        const holder = this.holders.around(parameter);
        if (this.#isContainerBuilt(holder)) return [];
        return (holder.kind === "class" ? constructorOf(holder.node) : holder.node) === parameter.parent
          ? this.callersOf(holder)
          : [];
      });
      return callers instanceof Obstacle ? [] : callers;
    };
    return cached(
      this.#given,
      singleton,
      () => new GivenParameters(this.#code, this.usesOf(singleton).uses, callersAround),
    );
  }

  #assertBuildable(singleton: Singleton, holder: ClassHolder, thread: Thread): void {
    const isLeading = (need: Need | undefined): boolean => !!need && !need.isSelf && !need.parameter?.isPassed;
    const { isSelf, isGiven, sites = [] } = thread.get(holder) ?? {};
    // A base class's `new this()` passes what the base class takes, so a subclass can take no more.
    for (const [node, base] of isGiven ? [] : inheritedConstructions(this.#code, holder.node)) {
      const isBuiltAlike = isLeading(thread.get(holder)) && isLeading(thread.get(this.holders.class(base)));
      blockAt(
        "fixed-signature",
        !isBuiltAlike && node,
        "a base class constructs it as `this`, and does not have the instance",
      );
    }
    // Its constructor may hand `this` to a part that only stores it, but nothing may ask for the instance yet.
    const isTooEarly = ({ kind, node }: InjectionSite): boolean =>
      runsOnConstruction(node, holder.node) && (kind !== "call" || this.#timing.fetchedBy(singleton).has(singleton));
    blockAt("cycle", isSelf && sites.find(isTooEarly)?.node);
  }
}
