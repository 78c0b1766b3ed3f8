import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import { callersOf } from "../obstacles/callers.js";
import type { Caller } from "../obstacles/constructions.js";
import { HiddenUses } from "../obstacles/hidden-uses.js";
import { Obstacle, orObstacle } from "../obstacles/obstacle.js";
import { assertReachesInstance } from "../obstacles/receivers.js";
import { accessorUsesOf, type Uses } from "../obstacles/uses.js";
import { applicationOf, type Application } from "../program/application.js";
import { baseThatCalls, runsOnConstruction } from "../program/construction.js";
import { isInside } from "../program/syntax.js";
import type { Callee, ClassHolder, Holder } from "../singletons/holder.js";
import type { Inventory } from "../singletons/inventory.js";
import type { Singleton } from "../singletons/singleton.js";
import { Holders } from "./holders.js";
import { Roots } from "./roots.js";
import type { InjectionSite } from "./thread.js";

/** Knows who can have an instance at hand for a piece of code, and who calls them. */
export class CallGraph {
  readonly holders: Holders;
  readonly hiddenUses: HiddenUses;
  readonly roots: Roots;
  readonly application: Application | undefined;
  readonly #code: Inventory;
  readonly #callers = new Map<Callee, Caller[] | Obstacle>();
  readonly #uses = new Map<Singleton, Uses>();

  constructor(code: Inventory, entries: readonly ts.SourceFile[], singletons: readonly Singleton[]) {
    this.holders = new Holders(code, singletons);
    this.hiddenUses = new HiddenUses(code, entries);
    this.roots = new Roots(code, this.hiddenUses, entries);
    this.application = applicationOf(code, entries);
    this.#code = code;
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

  /** A base constructor that calls a method runs before the subclass can store the instance, so the base stores it. */
  baseThatStores(holder: Holder, { node }: InjectionSite): ClassHolder | undefined {
    const isInMethod = holder.kind === "class" && node !== holder.node && !runsOnConstruction(node, holder.node);
    const base = isInMethod ? baseThatCalls(this.#code.hierarchy, holder.node) : undefined;
    return base && this.holders.class(base);
  }

  holderOf(node: ts.Node, singleton: Singleton, isKept: boolean): Holder {
    const { resets } = singleton;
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
    // An object that only gathers instances is made once and passed whole, unlike a table of handlers.
    const isGathered =
      holder instanceof Obstacle &&
      this.usesOf(singleton).uses.some((use) => use.node === node && !ts.findAncestor(node, ts.isFunctionLike));
    const gatherer = isGathered && !isKept ? this.#code.derivedAround(node) : undefined;
    if (gatherer) return this.holders.recipe(gatherer);
    const found = this.holders.tableAround(node) ?? holder;
    if (!(found instanceof Obstacle)) return found;
    const onLoad = found.kind === "import-time" ? this.holders.onLoadAround(node) : undefined;
    if (!onLoad || (isKept && onLoad.kind === "setup")) throw found;
    return onLoad;
  }
}
