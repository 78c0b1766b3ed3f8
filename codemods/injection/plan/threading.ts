import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import { callersOf, inheritedConstructions, type Caller } from "../obstacles/callers.js";
import { HiddenUses } from "../obstacles/hidden-uses.js";
import { blockAt, MAX_LEVELS, Obstacle, orObstacle } from "../obstacles/obstacle.js";
import { assertReachesInstance } from "../obstacles/receivers.js";
import { accessorUsesOf, assertRemovable, type Use, type Uses } from "../obstacles/uses.js";
import { applicationOf, type Application } from "../program/application.js";
import { baseThatCalls, runsOnConstruction } from "../program/construction.js";
import { constructorOf } from "../program/members.js";
import { isInside } from "../program/syntax.js";
import { bridgeOf } from "../singletons/bridge.js";
import type { Callee, ClassHolder, Holder } from "../singletons/holder.js";
import type { Inventory } from "../singletons/inventory.js";
import { mayChange, type Singleton } from "../singletons/singleton.js";
import type { Timing } from "../timing/timing.js";
import { defaultedParameter, GivenParameters, isInstance } from "./carriers.js";
import { Holders } from "./holders.js";
import { receivedIn } from "./received.js";
import { Roots } from "./roots.js";
import { depthsIn, type InjectionSite, type Need, type Thread } from "./thread.js";

export type Seed = readonly [Holder, InjectionSite];

/** The way of an instance, and the holders on it that cannot take it. */
export interface Climb {
  thread: Thread;
  failures: Map<Holder, Obstacle>;
}

/** Follows the need for an instance from its uses up through their callers. */
export class Threading {
  readonly holders: Holders;
  readonly hiddenUses: HiddenUses;
  readonly roots: Roots;
  readonly application: Application | undefined;
  readonly #code: Inventory;
  readonly #timing: Timing;
  readonly #callers = new Map<Callee, Caller[] | Obstacle>();
  readonly #uses = new Map<Singleton, Uses>();
  readonly #given = new Map<Singleton, GivenParameters>();

  constructor(code: Inventory, timing: Timing, entries: readonly ts.SourceFile[], singletons: readonly Singleton[]) {
    this.holders = new Holders(code, singletons);
    this.hiddenUses = new HiddenUses(code, entries);
    this.roots = new Roots(code, this.hiddenUses, entries);
    this.application = applicationOf(code, entries);
    this.#code = code;
    this.#timing = timing;
  }

  callersOf(callee: Callee): Caller[] {
    const callers = cached(this.#callers, callee, () =>
      orObstacle(() => callersOf(this.#code, this.hiddenUses, callee, this.application)),
    );
    if (callers instanceof Obstacle) throw new Obstacle(callers.kind, callers.at, callers.detail);
    return callers;
  }

  usesOf(singleton: Singleton): Uses {
    return cached(this.#uses, singleton, () => accessorUsesOf(this.#code, singleton));
  }

  /** The way to all uses, so that the accessor can go. Throws if there is none. `extra` are sites that the plan adds. */
  thread(singleton: Singleton, extra: readonly Seed[] = []): Thread {
    assertRemovable(this.#code, this.hiddenUses, singleton);
    const {
      uses,
      fixed: [fixed],
    } = this.usesOf(singleton);
    if (fixed) throw new Obstacle(fixed.kind, fixed.at, fixed.detail);
    blockAt("unused", uses.length === 0 && !bridgeOf(this.#code, singleton) && singleton.accessor);
    blockAt(
      "slot-used",
      singleton.resets.find((each) => !this.roots.has(each.getSourceFile())),
    );
    const all: Use[] = [...uses, ...singleton.resets.map((node) => ({ kind: "reset", node }) as const)];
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

  /** A base constructor that calls a method runs before the subclass can store the instance, so the base stores it. */
  baseThatStores(holder: Holder, { node }: InjectionSite): ClassHolder | undefined {
    const isInMethod = holder.kind === "class" && node !== holder.node && !runsOnConstruction(node, holder.node);
    const base = isInMethod ? baseThatCalls(this.#code.hierarchy, holder.node) : undefined;
    return base && this.holders.class(base);
  }

  holderOf(node: ts.Node, { resets }: Singleton, isKept: boolean): Holder {
    const file = node.getSourceFile();
    const recipe = this.holders.recipeAround(node);
    if (recipe && recipe.singleton.kind !== "derived") return recipe;
    const isInTest = this.#code.modules.isTest(file);
    const managed = isInTest ? undefined : this.application?.functionAround(node);
    if (managed) return this.holders.managed(managed);
    const holder = orObstacle(() => this.holders.around(node));
    if (this.application && !isInTest && !(holder instanceof Obstacle) && holder.kind === "class")
      assertReachesInstance(this.#code, this.application, holder.node, node);
    if (this.roots.has(file)) {
      // A function cannot reset a getter that it is given, so such a file keeps the getter in its own scope.
      const resetsInFunction = resets.some((each) => isInside(each, file) && ts.findAncestor(each, ts.isFunctionLike));
      const mayTake =
        !isKept && !resetsInFunction && this.roots.entries.includes(file) && !(holder instanceof Obstacle);
      // What cannot take a parameter can still see the file's variables.
      return mayTake && !(orObstacle(() => this.callersOf(holder)) instanceof Obstacle)
        ? holder
        : this.holders.root(file);
    }
    const found = this.holders.tableAround(node) ?? holder;
    if (!(found instanceof Obstacle)) return found;
    const onLoad = found.kind === "import-time" ? this.holders.onLoadAround(node) : undefined;
    if (!onLoad || (isKept && onLoad.kind === "setup")) throw found;
    return onLoad;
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
