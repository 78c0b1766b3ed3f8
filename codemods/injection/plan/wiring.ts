import ts from "typescript";
import { append } from "../../../rules/analysis/syntax/collections.js";
import { concerning, Obstacle } from "../obstacles/obstacle.js";
import { actsOnLoad } from "../program/modules.js";
import { fileStatementOf } from "../program/syntax.js";
import type { Holder, RootHolder } from "../singletons/holder.js";
import type { Inventory } from "../singletons/inventory.js";
import type { Singleton } from "../singletons/singleton.js";
import { runsFirstIn } from "../timing/sure-fetches.js";
import { lazinessOf } from "./laziness.js";
import { innermostPlace, topLevelPlace } from "./placement.js";
import type { InjectionSite, Thread } from "./threading.js";
import type { Creation, Wire, WiringContext } from "./wire.js";

/** Decides where each instance is created. `needs` lists every singleton after those that it needs, and so does the result. */
export function wire(context: WiringContext, needs: ReadonlyMap<Singleton, Singleton[]>): Wire[] {
  const wires: Wire[] = [];
  const seeds = new Map<Singleton, [Holder, InjectionSite][]>();
  const deferred = new Set<InjectionSite>();
  for (const [singleton, needed] of [...needs].reverse()) {
    const done = concerning(singleton, () => {
      const thread = context.threading.thread(singleton, seeds.get(singleton));
      const roots = [...thread.keys()].filter((holder) => holder.kind === "root");
      const mayGoFirst = closureOf(needs, singleton).every((each) => each.isEager || context.timing.isInert(each));
      const creations = roots.map((root) => create(context, singleton, root, thread, { deferred, mayGoFirst }));
      // If no caller leads to a root, the code is dead or is called from out of sight.
      if (creations.length === 0) {
        const actsAnyway = singleton.isEager && !context.timing.isInert(singleton);
        throw new Obstacle(actsAnyway ? "import-time" : "unused", singleton.accessor);
      }
      // A file that resets the singleton and never uses it, such as a shared test hook, cannot reset other files' getters.
      const users = creations.filter(({ sites }) => sites.some(({ kind }) => kind !== "reset"));
      const stray = singleton.resets.find(
        (reset) => !users.some(({ sites }) => sites.some(({ node }) => node === reset)),
      );
      if (stray) throw new Obstacle("slot-used", stray);
      return {
        singleton,
        thread,
        needs: needed,
        creations,
        isForTests: roots.every(({ node }) => context.code.modules.isTest(node)),
        laziness: lazinessOf(context, { singleton, thread, creations }, wires),
      };
    });
    wires.unshift(done);
    for (const { holder, before, isDeferred } of done.creations) {
      const site: InjectionSite = { kind: "creation", node: before, of: singleton };
      if (isDeferred) deferred.add(site);
      for (const each of needed) append(seeds, each, [holder, site]);
    }
  }
  return wires;
}

function closureOf(needs: ReadonlyMap<Singleton, Singleton[]>, singleton: Singleton): Singleton[] {
  const found = new Set(needs.get(singleton));
  for (const each of found) for (const next of needs.get(each) ?? []) found.add(next);
  return [...found];
}

function create(
  { code, threading, timing }: WiringContext,
  singleton: Singleton,
  root: RootHolder,
  thread: Thread,
  { deferred, mayGoFirst }: { deferred: ReadonlySet<InjectionSite>; mayGoFirst: boolean },
): Creation {
  const { modules } = code;
  const sites = thread.get(root)?.sites ?? [];
  const isInert = timing.isInert(singleton);
  const loaded = modules.loadedWith(root.node);
  const late = [...modules.loadedWith(singleton.file)].find(
    (file) => !loaded.has(file) && !modules.isTestCode(root.node) && (actsOnLoad(file) || readsEnvironmentOnLoad(file)),
  );
  if (late) throw new Obstacle("load-order", late);
  const isOnCall = modules.isTest(root.node) || sites.some((site) => deferred.has(site) || isCalledFromElsewhere(site));
  // An eager instance was made before any statement of the entry file ran. Making it first keeps that order.
  const leads = singleton.isEager && !isInert && mayGoFirst && singleton.file !== root.node;
  if (leads) return { ...topLevelPlace(root, sites, true), root, isDeferred: false, shift: "later" };
  if (isOnCall) {
    const isDeferred = !isInert || sites.some(({ kind }) => kind === "reset");
    const isOnUse = isDeferred && sites.every(({ kind }) => kind === "fetch" || kind === "reset");
    const isEarlier = !isOnUse && !singleton.isEager && !modules.isTest(root.node);
    return { ...topLevelPlace(root, sites, false), root, isDeferred, shift: isEarlier ? "earlier" : undefined };
  }
  const place = innermostPlace(threading, root, thread);
  const isFirst = (node: ts.Node): boolean => runsFirstIn(code, node, place.before);
  const isOnTime = place.sites.some((site) =>
    site.kind === "creation"
      ? site.node === place.before &&
        timing.fetchedBy(site.of).has(singleton) &&
        mentionsOf(code, site.of).some(isFirst)
      : site.kind === "fetch" && isFirst(site.node),
  );
  return { ...place, root, isDeferred: false, shift: singleton.isEager ? "later" : isOnTime ? undefined : "earlier" };
}

function readsEnvironmentOnLoad({ statements }: ts.SourceFile): boolean {
  return statements.some((each) => ts.isVariableStatement(each) && each.getText().includes("process.env"));
}

/** Whether a site lies in a top-level function or class of the root that could not be given a parameter. */
function isCalledFromElsewhere({ node, kind }: InjectionSite): boolean {
  const statement = fileStatementOf(node);
  if (kind === "creation" || !ts.findAncestor(node, (each) => ts.isFunctionLike(each) || ts.isClassLike(each)))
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
