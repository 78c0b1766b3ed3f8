import ts from "typescript";
import { append } from "../../../rules/analysis/syntax/collections.js";
import { blockAt, concerning } from "../obstacles/obstacle.js";
import { fileStatementOf } from "../program/syntax.js";
import type { RootHolder } from "../singletons/holder.js";
import type { Inventory } from "../singletons/inventory.js";
import { isMadeOnLoad, type Singleton } from "../singletons/singleton.js";
import { runsFirstIn } from "../timing/sure-fetches.js";
import { withProvision } from "./container-timing.js";
import { creationOfFake } from "./fakes.js";
import { creationsAtFirstCall, needsFirstCall } from "./first-call.js";
import { askedIn } from "./handover.js";
import { lazinessOf } from "./laziness.js";
import { addIdleEntries } from "./load-time.js";
import type { CreationOrder } from "./order.js";
import { innermostPlace, topLevelPlace } from "./placement.js";
import { threadThroughContainers } from "./provision.js";
import { passGetterFrom, type InjectionSite, type Thread } from "./thread.js";
import type { Seed } from "./threading.js";
import type { Creation, Wire, WiringContext } from "./wire.js";

/** Decides where each instance is created. The result has the order of `needs`. */
export function wire(context: WiringContext, order: CreationOrder): Wire[] {
  const forBackReferences = new Map<Singleton, Seed[]>();
  // Both ends of a back reference must be made at one place. Each round can only move places earlier.
  for (;;) {
    const wires = wireOnce(context, order, forBackReferences);
    let isSettled = true;
    for (const { from, to } of order.backReferences.filter((each) => each.from !== each.to)) {
      for (const { holder, before } of wires.find(({ singleton }) => singleton === from)?.creations ?? []) {
        if (forBackReferences.get(to)?.some(([, { node }]) => node === before)) continue;
        append(forBackReferences, to, [holder, { kind: "creation", node: before, of: from }]);
        isSettled = false;
      }
    }
    if (isSettled) return wires;
  }
}

function wireOnce(
  context: WiringContext,
  { needs, backReferences }: CreationOrder,
  extra: ReadonlyMap<Singleton, Seed[]>,
): Wire[] {
  const wires: Wire[] = [];
  const seeds = new Map([...extra].map(([singleton, its]) => [singleton, [...its]]));
  const deferred = new Set<InjectionSite>();
  for (const [singleton, needed] of [...needs].reverse()) {
    const done = concerning(singleton, (): Wire => {
      const isInCycle = backReferences.some(({ from, to }) => from === singleton || to === singleton);
      const { thread, provision } = threadThroughContainers(
        context,
        singleton,
        seeds.get(singleton) ?? [],
        wires,
        isInCycle,
      );
      const referrers = backReferences
        .filter(({ to }) => to === singleton)
        .map(({ from }) => context.threading.holders.recipe(from));
      passGetterFrom(referrers, thread);
      if (!provision) addIdleEntries(context, singleton, thread);
      const roots = [...thread.keys()].filter((holder) => holder.kind === "root");
      const creations =
        !provision?.sharedArguments && needsFirstCall(singleton, thread)
          ? creationsAtFirstCall(context, singleton, thread)
          : roots.map(
              (root) =>
                creationOfFake(context, singleton, root, thread) ??
                askedIn(context, provision, root, thread) ??
                create(context, singleton, root, thread, deferred),
            );
      // If no caller leads to a root, the code is dead or is called from out of sight.
      const actsAnyway = isMadeOnLoad(singleton) && !context.timing.isInert(singleton);
      blockAt(
        actsAnyway ? "import-time" : "unused",
        creations.length === 0 && thread.size > 0 && provision?.maker !== "container" && singleton.accessor,
      );
      // A file that resets the singleton and never uses it, such as a shared test hook, cannot reset other files' getters.
      const users = creations.filter(({ sites }) => sites.some(({ kind }) => kind !== "reset"));
      blockAt(
        "slot-used",
        singleton.resets.find((reset) => !users.some(({ sites }) => sites.some(({ node }) => node === reset))),
      );
      const planned = {
        ...{
          singleton,
          thread,
          needs: needed,
          creations,
          isReferredBack: referrers.length > 0 || creations.some(({ hasEarlierUsers }) => hasEarlierUsers),
        },
        isForTests: !provision && roots.every(({ node }) => context.code.modules.isTest(node)),
        laziness: lazinessOf(context, { singleton, thread, creations }, wires),
      };
      return withProvision(context, planned, provision);
    });
    wires.unshift(done);
    for (const { holder, before, isDeferred } of done.creations.filter(
      ({ askedOf, fake }) => askedOf === undefined && !fake,
    )) {
      const site: InjectionSite = { kind: "creation", node: before, of: singleton };
      if (isDeferred) deferred.add(site);
      for (const each of needed) append(seeds, each, [holder, site]);
    }
  }
  return wires;
}

function create(
  { code, threading, timing }: WiringContext,
  singleton: Singleton,
  root: RootHolder,
  thread: Thread,
  deferred: ReadonlySet<InjectionSite>,
): Creation {
  const sites = thread.get(root)?.sites ?? [];
  const [isInert, isOnLoad, isTest] = [
    timing.isInert(singleton),
    isMadeOnLoad(singleton),
    code.modules.isTest(root.node),
  ];
  threading.roots.assertMayImport(root.node, singleton.file);
  if (isOnLoad && !isInert && singleton.file !== root.node) {
    const order = threading.roots.loadOrderOf(root.node);
    blockAt(
      "load-order",
      !isTest && order.positionsOf(singleton).length === 0 && (singleton.aliases[0] ?? singleton.accessor),
    );
    // It was made before any statement of the root ran. Making it first keeps that order.
    return { ...topLevelPlace(root, sites, order.start), root, isDeferred: false, shift: "later" };
  }
  const first = topLevelPlace(root, sites);
  const isMadeForEager = (site: InjectionSite): boolean =>
    site.kind === "creation" &&
    site.node === first.before &&
    !deferred.has(site) &&
    isMadeOnLoad(site.of) &&
    timing.isMadeWith(singleton, site.of);
  if (sites.some(isMadeForEager) && !sites.some(({ kind }) => kind === "reset"))
    return { ...first, root, isDeferred: false, shift: undefined };
  if (isTest || sites.some((site) => deferred.has(site) || isCalledFromElsewhere(site))) {
    const isDeferred = !isInert || sites.some(({ kind }) => kind === "reset");
    const isOnUse = isDeferred && sites.every(({ kind }) => kind === "fetch" || kind === "reset");
    const isEarlier = !isOnUse && !isOnLoad && !isTest;
    return { ...first, root, isDeferred, shift: isEarlier ? "earlier" : undefined };
  }
  const place = innermostPlace(threading, root, thread);
  const isFirst = (node: ts.Node): boolean => runsFirstIn(code, node, place.before);
  const isFetchedFirstBy = (other: Singleton): boolean =>
    timing.fetchedBy(other).has(singleton) && mentionsOf(code, other).some(isFirst);
  const isOnTime = place.sites.some((site) =>
    site.kind === "creation"
      ? site.node === place.before && isFetchedFirstBy(site.of)
      : site.kind === "fetch" && isFirst(site.node),
  );
  const shift = isOnTime ? undefined : "earlier";
  return { ...place, root, isDeferred: false, shift: isOnLoad ? "later" : shift };
}

/** Whether a site lies in a top-level function or class of the root that could not be given a parameter. */
function isCalledFromElsewhere({ node, kind }: InjectionSite): boolean {
  const statement = fileStatementOf(node);
  if (
    kind === "creation" ||
    kind === "setup" ||
    !ts.findAncestor(node, (each) => ts.isFunctionLike(each) || ts.isClassLike(each))
  )
    return false;
  if (ts.isVariableStatement(statement)) {
    return statement.declarationList.declarations.some(
      ({ initializer }) => initializer && !ts.isCallOrNewExpression(initializer) && !ts.isAwaitExpression(initializer),
    );
  }
  return (
    ts.isFunctionDeclaration(statement) ||
    ts.isClassDeclaration(statement) ||
    ts.isExportAssignment(statement) ||
    /^(module\.)?exports\b/.test(statement.getText())
  );
}

function mentionsOf({ references }: Inventory, { accessor, forwarders }: Singleton): ts.Node[] {
  return [accessor, ...forwarders].flatMap((each) => references.to(each));
}
