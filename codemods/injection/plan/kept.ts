import ts from "typescript";
import { firstResult } from "../../../rules/analysis/syntax/collections.js";
import { Obstacle, orObstacle } from "../obstacles/obstacle.js";
import { argumentsOf, type Use } from "../obstacles/uses.js";
import type { Codebase } from "../program/codebase.js";
import { restrictionOf } from "../program/members.js";
import { statementsAround } from "../program/syntax.js";
import type { Holder } from "../singletons/holder.js";
import { isMadeOnLoad, type Singleton } from "../singletons/singleton.js";
import { withProvision } from "./container-timing.js";
import { reasonToWait } from "./laziness.js";
import { provisionOfKept } from "./provision.js";
import { calleesIn, depthsIn, type InjectionSite, type Thread } from "./thread.js";
import type { Seed } from "./threading.js";
import type { Laziness, Wire, WiringContext } from "./wire.js";

// A singleton whose accessor stays. The uses that can take the instance do, and the roots fetch it for them.

export interface PartialMove {
  /** Nothing if no use can move. */
  wire: Wire | undefined;
  /** The uses outside the roots that still fetch, each with the reason. */
  staying: Map<ts.Node, Obstacle>;
}

/** `removed` are the wires of singletons that go. `barred` are holders, by their node, that a rewrite has failed on. */
export function moveSome(
  context: WiringContext,
  singleton: Singleton,
  because: Obstacle,
  removed: readonly Wire[],
  barred: ReadonlyMap<ts.Node, Obstacle>,
): PartialMove {
  const { threading, code } = context;
  const { uses, fixed } = threading.usesOf(singleton);
  const isOutsideRoots = (node: ts.Node): boolean => !threading.roots.has(node.getSourceFile());
  const staying = new Map(
    fixed
      .filter(({ at }) => isOutsideRoots(at) && !code.modules.isTestCode(at.getSourceFile()))
      .map((each) => [each.at, each]),
  );
  const supplier = supplierOf(context, singleton);
  let seeds = uses
    .filter(({ node }) => isOutsideRoots(node))
    .flatMap((use): Seed[] => {
      const holder =
        supplier && isServedBy(context, singleton, use, supplier)
          ? orObstacle(() => threading.holderOf(use.node, singleton, true))
          : because;
      if (holder instanceof Obstacle) staying.set(use.node, holder);
      return holder instanceof Obstacle ? [] : [[holder, use]];
    });
  const obstacleAt = (holder: Holder): unknown => {
    if (holder.kind === "root")
      return orObstacle(() => {
        threading.roots.assertMayImport(holder.node, supplier?.getSourceFile() ?? singleton.file);
      });
    if (holder.kind !== "recipe" || removed.some((each) => each.singleton === holder.singleton))
      return barred.get(holder.node);
    return new Obstacle(
      holder.singleton.kind === "derived" ? "import-time" : "needed-by-singleton",
      holder.node,
      holder.singleton.name,
    );
  };
  while (supplier && seeds.length > 0) {
    const { thread, failures } = threading.climb(singleton, seeds, true);
    for (const holder of thread.keys()) {
      const obstacle = obstacleAt(holder);
      if (obstacle instanceof Obstacle && !failures.has(holder)) failures.set(holder, obstacle);
    }
    for (const [holder, obstacle] of failures)
      for (const callee of calleesIn(thread, holder)) if (!failures.has(callee)) failures.set(callee, obstacle);
    // A subclass fails with the base class that has to store the instance for it.
    const failureOf = (holder: Holder, site: InjectionSite): Obstacle | undefined =>
      failures.get(holder) ?? failures.get(threading.baseThatStores(holder, site) ?? holder);
    const depths = depthsIn(thread, threading.roots.entries);
    for (const [holder, site] of seeds) {
      const obstacle = failureOf(holder, site) ?? (depths.has(holder) ? undefined : new Obstacle("unused", site.node));
      if (obstacle) staying.set(site.node, obstacle);
    }
    const rest = seeds.filter(([, { node }]) => !staying.has(node));
    if (rest.length === seeds.length) {
      const laziness = lazinessOfKept(context, singleton, thread, removed);
      const wire = {
        singleton,
        thread,
        laziness,
        needs: [],
        creations: [],
        isForTests: false,
        kept: { because, supplier },
      };
      const completed = orObstacle(() => withProvision(context, wire, provisionOfKept(context, wire, removed)));
      if (!(completed instanceof Obstacle)) return { wire: completed, staying };
      // Without a provider, only the uses that need no container can move.
      const asking = [...thread].filter(
        ([{ kind, node }, need]) => (need.isProvided === true || kind === "recipe") && !barred.has(node),
      );
      if (asking.length === 0) return { wire: undefined, staying };
      return moveSome(
        context,
        singleton,
        because,
        removed,
        new Map([...barred, ...asking.map(([{ node }]) => [node, completed] as const)]),
      );
    }
    seeds = rest;
  }
  return { wire: undefined, staying };
}

/** Whether other files can name a declaration. */
export function isOffered({ references }: Codebase, declaration: ts.Node): boolean {
  const outer = ts.isClassElement(declaration) ? declaration.parent : declaration;
  const isHidden =
    !!restrictionOf(declaration) || !!(declaration as ts.NamedDeclaration).name?.getText().startsWith("#");
  return !isHidden && [...references.exportsOf(declaration.getSourceFile()).values()].some((each) => each === outer);
}

/** The declaration that the roots fetch from. The choice does not depend on the uses, so that each run makes the same. */
function supplierOf({ code, threading }: WiringContext, singleton: Singleton): ts.NamedDeclaration | undefined {
  const { accessor, readers, aliases, forwarders } = singleton;
  const ownAliases = aliases.filter((each) => each.name && each.getSourceFile() === singleton.file);
  const supplier = [...readers, ...ownAliases, accessor, ...forwarders].find((each) => isOffered(code, each));
  // A test that mocks a barrel expects fetches through that barrel, which a root might not use.
  const isMockedElsewhere = threading.hiddenUses
    .mocksOf(singleton)
    .some(({ module }) => module && module !== supplier?.getSourceFile());
  return isMockedElsewhere ? undefined : supplier;
}

/** Whether the supplier gives just what a use gets today. */
function isServedBy(
  { code, threading, timing }: WiringContext,
  singleton: Singleton,
  use: Use,
  supplier: ts.Node,
): boolean {
  const { via } = use;
  if (argumentsOf(use).length > 0 || (use.kind === "getter" && singleton.parameters.length > 0)) return false;
  if (via === supplier) return !singleton.isCalledOnce || via !== singleton.accessor;
  if (singleton.readers.length + threading.hiddenUses.mocksOf(singleton).length > 0) return false;
  // A module's own alias goes with its last use, which must not change when the instance is made.
  const isOwnAlias = singleton.aliases.some((each) => each === via && !isOffered(code, each));
  return (
    !isOwnAlias || singleton.isEager || singleton.aliases.some((each) => each === supplier) || timing.isInert(singleton)
  );
}

function lazinessOfKept(
  { code, threading, timing, lazy }: WiringContext,
  singleton: Singleton,
  thread: Thread,
  removed: readonly Wire[],
): Laziness | undefined {
  const { accessor, slotUses, resets, readers, parameters } = singleton;
  if (singleton.isAsync) return { cause: "async" };
  if (lazy.has(singleton)) return { cause: "asked" };
  const [mock] = threading.hiddenUses.mocksOf(singleton);
  if (mock) return { cause: "mocked", at: mock.at };
  if (singleton.isReplaced || resets.length > 0) return { cause: "reset", at: resets[0] ?? slotUses[0] ?? accessor };
  if (!singleton.recipe) return { cause: "accessor", at: accessor };
  if (isMadeOnLoad(singleton)) return undefined;
  const places = [...thread].flatMap(([holder, { sites }]): ts.Node[] => {
    if (holder.kind !== "recipe") return holder.kind === "root" ? sites.map(({ node }) => node) : [];
    return removed
      .filter((each) => each.singleton === holder.singleton)
      .flatMap(({ creations }) => creations.map(({ before }) => before));
  });
  // At these places the root may now be the first to fetch.
  return firstResult(
    places.filter((node) => !timing.isMadeBefore(singleton, node)),
    (node): Laziness | undefined => {
      if (readers.length + parameters.length + slotUses.length > 0 || !singleton.ownsSlots)
        return { cause: "accessor", at: accessor };
      const path = statementsAround(node);
      const [before] = path.slice(-1);
      const isTest = code.modules.isTest(node.getSourceFile());
      return reasonToWait(
        timing,
        singleton,
        isTest || !before ? timing.writeAfter(singleton, node) : timing.laterWrite(singleton, { before, path }),
        node,
      );
    },
  );
}
