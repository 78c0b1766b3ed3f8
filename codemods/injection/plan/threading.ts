import ts from "typescript";
import { append, cached } from "../../../rules/analysis/syntax/collections.js";
import { callersOf, inheritedConstructions, type Caller } from "../obstacles/callers.js";
import { HiddenUses } from "../obstacles/hidden-uses.js";
import { Obstacle, orObstacle } from "../obstacles/obstacle.js";
import { accessorUsesOf, type Use } from "../obstacles/uses.js";
import { baseThatCalls, runsOnConstruction } from "../program/construction.js";
import { isAssignment } from "../program/expressions.js";
import { constructorOf } from "../program/members.js";
import { isInside, withCasts } from "../program/syntax.js";
import { isCurried, type Callee, type ClassHolder, type Holder } from "../singletons/holder.js";
import type { Inventory } from "../singletons/inventory.js";
import { recipeNodesOf, type Singleton } from "../singletons/singleton.js";
import { Holders } from "./holders.js";

/** A place that needs an instance: to use it, to pass it to `callee`, or to make the singleton `of`. */
export type InjectionSite = Use | (Caller & { callee: Callee }) | { kind: "creation"; node: ts.Node; of: Singleton };

/** How one holder comes by one instance. */
export interface Need {
  sites: InjectionSite[];
  /** A parameter that defaults to the singleton and so can carry it. `isPassed` if some caller gives it a value. */
  parameter?: { node: ts.ParameterDeclaration; isPassed: boolean } | undefined;
  /** The holder is the singleton's own class, and `this` is the instance. */
  isSelf?: boolean;
}

/** The way of one instance from the files that create it to each of its uses. */
export type Thread = Map<Holder, Need>;

/** Follows the need for an instance from its uses up through their callers. */
export class Threading {
  readonly holders: Holders;
  readonly #code: Inventory;
  readonly #entries: readonly ts.SourceFile[];
  readonly #hiddenUses: HiddenUses;
  readonly #reached: Set<ts.SourceFile>;
  readonly #callers = new Map<Callee, Caller[]>();
  readonly #uses = new Map<Singleton, Use[]>();

  constructor(code: Inventory, entries: readonly ts.SourceFile[], singletons: readonly Singleton[]) {
    this.holders = new Holders(code, singletons);
    this.#code = code;
    this.#entries = entries;
    this.#hiddenUses = new HiddenUses(code, entries);
    this.#reached = code.modules.reachedFrom(entries);
  }

  callersOf(callee: Callee): Caller[] {
    return cached(this.#callers, callee, () => callersOf(this.#code, this.#hiddenUses, callee));
  }

  /** Throws an `Obstacle` if the instance cannot get everywhere. `extra` are sites that the plan adds. */
  thread(singleton: Singleton, extra: readonly [Holder, InjectionSite][] = []): Thread {
    const uses = cached(this.#uses, singleton, () => accessorUsesOf(this.#code, this.#hiddenUses, singleton));
    const reset = singleton.resets.find((each) => !this.#isRoot(each.getSourceFile()));
    if (reset) throw new Obstacle("slot-used", reset);
    const seeds = [...uses.map((use): [Holder, InjectionSite] => [this.#holderOf(use.node, singleton), use]), ...extra];
    const unfit = new Set<ts.Node>();
    for (;;) {
      const thread = this.#spread(singleton, seeds, unfit);
      // In `f(db = getDb())` a caller may pass another `db`. Other `getDb()` calls in `f` then need their own parameter.
      const shared = [...thread.values()].filter(({ parameter, sites }) => parameter?.isPassed && sites.length > 1);
      if (shared.length === 0) return thread;
      for (const { parameter } of shared) if (parameter) unfit.add(parameter.node);
    }
  }

  #spread(singleton: Singleton, seeds: readonly [Holder, InjectionSite][], unfit: ReadonlySet<ts.Node>): Thread {
    const sitesOf = new Map<Holder, InjectionSite[]>();
    const add = (holder: Holder, site: InjectionSite): void => {
      append(sitesOf, holder, site);
      const isInMethod =
        holder.kind === "class" && site.node !== holder.node && !runsOnConstruction(site.node, holder.node);
      // A base constructor that calls this method runs before the subclass can store the instance, so the base stores it.
      const base = isInMethod ? baseThatCalls(this.#code.hierarchy, holder.node) : undefined;
      if (base) append(sitesOf, this.holders.class(base), site);
    };
    for (const [holder, site] of seeds) add(holder, site);
    const thread: Thread = new Map();
    for (const [holder, sites] of sitesOf) {
      const need: Need = { sites };
      thread.set(holder, need);
      if (holder.kind === "root" || holder.kind === "recipe") continue;
      this.#assertReached(holder);
      const callers = this.callersOf(holder);
      need.isSelf =
        holder.node === singleton.owner &&
        !singleton.isAsync &&
        callers.every(({ node }) => isInstance(singleton, node));
      if (need.isSelf) continue;
      const parameter = defaultedParameter(holder, sites, callers, unfit);
      const index = parameter?.parent.parameters.indexOf(parameter) ?? Infinity;
      const short = callers.filter(
        ({ node }) => !ts.isCallOrNewExpression(node) || (node.arguments?.length ?? 0) <= index,
      );
      need.parameter = parameter && { node: parameter, isPassed: short.length < callers.length };
      for (const caller of short) {
        add(caller.kind === "heir" ? this.holders.class(caller.node) : this.#holderOf(caller.node, singleton), {
          ...caller,
          callee: holder,
        });
      }
    }
    for (const [holder, { isSelf, sites }] of thread) {
      if (holder.kind === "root") this.#assertMayCreate(holder.node, sites, thread);
      if (holder.kind === "class") this.#assertBuiltLikeBase(holder, thread);
      const early =
        isSelf && sites.find(({ node }) => holder.kind === "class" && runsOnConstruction(node, holder.node));
      if (early) throw new Obstacle("cycle", early.node);
    }
    return thread;
  }

  #isRoot(file: ts.SourceFile): boolean {
    return this.#entries.includes(file) || this.#code.modules.isTest(file);
  }

  #holderOf(node: ts.Node, { resets }: Singleton): Holder {
    const file = node.getSourceFile();
    const recipe = this.holders.recipeAround(node);
    if (recipe) return recipe;
    if (!this.#entries.includes(file))
      return this.#isRoot(file)
        ? this.holders.root(file)
        : (this.holders.tableAround(node) ?? this.holders.around(node));
    // A function cannot reset a getter that it is given, so such a file keeps the getter in its own scope.
    if (resets.some((each) => isInside(each, file) && ts.findAncestor(each, ts.isFunctionLike)))
      return this.holders.root(file);
    const holder = orObstacle(() => this.holders.around(node));
    // In an entry file, what cannot take a parameter can still see the file's variables.
    const isFixed = holder instanceof Obstacle || orObstacle(() => this.callersOf(holder)) instanceof Obstacle;
    return isFixed ? this.holders.root(file) : holder;
  }

  /** A base class's `new this()` passes what the base class takes, so a subclass can take no more. */
  #assertBuiltLikeBase(holder: ClassHolder, thread: Thread): void {
    const isLeading = (need: Need | undefined): boolean => !!need && !need.isSelf && !need.parameter?.isPassed;
    for (const [node, base] of inheritedConstructions(this.#code, holder.node)) {
      if (!isLeading(thread.get(holder)) || !isLeading(thread.get(this.holders.class(base))))
        throw new Obstacle(
          "fixed-signature",
          node,
          "a base class constructs it as `this`, and does not have the instance",
        );
    }
  }

  #assertReached({ node }: Callee): void {
    const file = node.getSourceFile();
    const isHelper =
      this.#code.modules.isTestCode(file) &&
      (this.#code.modules.linksTo(file).length > 0 || this.#code.modules.isTest(file));
    if (!this.#reached.has(file) && !isHelper) throw new Obstacle("unreached", node);
  }

  #assertMayCreate(root: ts.SourceFile, [site]: readonly InjectionSite[], thread: Thread): void {
    const reload = this.#hiddenUses.reloads.get(root);
    if (reload) throw new Obstacle("mocked", reload);
    const reached = this.#code.modules.reachedFrom([root]);
    if (this.#entries.some((entry) => entry !== root && reached.has(entry) && thread.has(this.holders.root(entry))))
      throw new Obstacle("two-roots", site?.node ?? root);
  }
}

function defaultedParameter(
  holder: Callee,
  sites: readonly InjectionSite[],
  callers: readonly Caller[],
  unfit: ReadonlySet<ts.Node>,
): ts.ParameterDeclaration | undefined {
  if (holder.kind === "table" || isCurried(holder)) return undefined;
  const signature = holder.kind === "class" ? constructorOf(holder.node) : holder.node;
  const isPlain = (caller: Caller): boolean =>
    caller.kind === "call" &&
    caller.firstArgument === 0 &&
    !caller.node.arguments?.some((each) => ts.isSpreadElement(each) || each.getText() === "undefined");
  if (!callers.every(isPlain)) return undefined;
  return signature?.parameters.find(
    (each) =>
      ts.isIdentifier(each.name) &&
      !unfit.has(each) &&
      sites.some(({ kind, node }) => node === each.initializer && (kind === "fetch" || kind === "getter")),
  );
}

/** Whether a `new` gives the singleton's instance itself, and not some object that the instance wraps. */
function isInstance(singleton: Singleton, construction: ts.Node): boolean {
  const value = withCasts(construction);
  const { parent } = value;
  const isStored = isAssignment(parent) && singleton.recipe?.renamed.some(([start]) => start === parent.getStart());
  const isLocal = ts.isVariableDeclaration(parent) && parent.name.getText() === singleton.recipe?.local;
  return recipeNodesOf(singleton).some(
    (step) => step === value || ((isStored === true || isLocal) && isInside(value, step)),
  );
}
