import ts from "typescript";
import { Obstacle, orObstacle } from "../obstacles/obstacle.js";
import { isExportsTarget, loadedBy } from "../program/expressions.js";
import { placeOf, subtreeOf } from "../program/syntax.js";
import { isAction } from "../program/top-level.js";
import type { SetupHolder } from "../singletons/holder.js";
import { isMadeOnLoad, type Singleton } from "../singletons/singleton.js";
import { isSingleton, type Activity } from "../timing/footprint.js";
import type { Thread } from "./thread.js";
import type { Wire, WiringContext } from "./wire.js";

/** A module's top-level statements that become a function. */
export interface Setup {
  holder: SetupHolder;
  /** The first that needs an instance, and all that do something after it. */
  statements: ts.Statement[];
  singletons: readonly Singleton[];
  /** In each root that loads the module, the statement before which it calls the function. */
  callers: ts.Statement[];
}

/**
 * The top-level statements that have to move for some wires. A later registration that one of them would pass moves
 * along. Throws if other code that moves to the entry file would pass something that could notice.
 */
export function planSetups(context: WiringContext, wires: readonly Wire[]): Setup[] {
  const setups = new Map(setupsAmong(context, wires).map((setup) => [setup.holder.node, setup]));
  for (
    let clash = firstClash(context, wires, [...setups.values()]);
    clash;
    clash = firstClash(context, wires, [...setups.values()])
  ) {
    const { move, step, passed } = clash;
    const file = passed.getSourceFile();
    const known = setups.get(file);
    const mayFollow =
      !isSingleton(move.activity) &&
      isAction(passed) &&
      context.code.loadsBeforeEntry(file) &&
      !known?.statements.some((each) => each === passed);
    const setup =
      mayFollow &&
      orObstacle(() =>
        setupFrom(context, context.threading.holders.setup(file), passed.pos, known?.singletons ?? move.singletons),
      );
    if (!setup || setup instanceof Obstacle)
      throw new Obstacle("effect-order", step, placeOf(passed)).stopping(...move.singletons);
    setups.set(file, setup);
  }
  return [...setups.values()];
}

/** A program that only loads an instance's module goes on creating it, if that does something and another one uses it. */
export function addIdleEntries({ threading, timing }: WiringContext, singleton: Singleton, thread: Thread): void {
  const { roots, holders } = threading;
  const isUsed = roots.entries.some((entry) => thread.has(holders.root(entry)));
  if (!isUsed || !isMadeOnLoad(singleton) || timing.isInert(singleton) || !timing.shows(singleton)) return;
  for (const entry of roots.entries.filter((each) => !thread.has(holders.root(each)))) {
    const order = roots.loadOrderOf(entry);
    if (!order.start || order.positionsOf(singleton).length === 0) continue;
    thread.set(holders.root(entry), { sites: [{ kind: "creation", node: order.start, of: singleton }] });
    roots.assertMaySupply(entry, thread);
  }
}

function setupsAmong(context: WiringContext, wires: readonly Wire[]): Setup[] {
  const holders = new Set(
    wires.flatMap(({ thread }) => [...thread.keys()]).filter((holder) => holder.kind === "setup"),
  );
  return [...holders].map((holder) => {
    const needing = wires.filter(({ thread }) => thread.has(holder));
    const singletons = needing.map(({ singleton }) => singleton);
    const start = Math.min(
      ...needing.flatMap(({ thread }) => thread.get(holder)?.sites ?? []).map(({ node }) => node.pos),
    );
    return setupFrom(context, holder, start, singletons);
  });
}

function setupFrom(
  { threading }: WiringContext,
  holder: SetupHolder,
  start: number,
  singletons: readonly Singleton[],
): Setup {
  const statements = holder.node.statements.filter((each) => each.end > start && isAction(each));
  const isTiedToModule = (node: ts.Node): boolean =>
    ts.isAwaitExpression(node) ||
    (ts.isForOfStatement(node) && !!node.awaitModifier) ||
    isExportsTarget(node) ||
    !!loadedBy(node) ||
    (ts.isVariableDeclarationList(node) && !(node.flags & ts.NodeFlags.BlockScoped));
  const tied = statements.flatMap((each) => subtreeOf(each, (node) => !ts.isFunctionLike(node))).find(isTiedToModule);
  if (tied) throw new Obstacle("import-time", tied).stopping(...singletons);
  return { holder, statements, singletons, callers: threading.roots.thatLoad(holder.node) };
}

interface Move {
  activity: Activity;
  /** Its place among the steps of loading, and among the first statements of the entry file. */
  from: number;
  to: number;
  singletons: readonly Singleton[];
}

/** A `step` of loading that moves to the entry file, and one that it would pass and that could notice. */
function firstClash(
  { threading, timing }: WiringContext,
  wires: readonly Wire[],
  setups: readonly Setup[],
): { move: Move; step: ts.Node; passed: ts.Node } | undefined {
  for (const entry of threading.roots.entries) {
    const order = threading.roots.loadOrderOf(entry);
    const leaving = new Set(wires.flatMap(({ singleton }) => order.positionsOf(singleton)));
    const moves = wires.flatMap(({ singleton, creations }, to): Move[] => {
      const [from] = order.positionsOf(singleton);
      if (from === undefined || timing.isInert(singleton)) return [];
      if (timing.shows(singleton) && !creations.some(({ root }) => root.node === entry))
        throw new Obstacle(
          "import-time",
          singleton.accessor,
          `${placeOf(entry)} loads it and would no longer create it`,
        ).stopping(singleton);
      return [{ activity: singleton, from, to, singletons: [singleton] }];
    });
    for (const { statements, singletons } of setups) {
      for (const activity of statements.filter((each) => order.steps.includes(each))) {
        const from = order.steps.indexOf(activity);
        leaving.add(from);
        moves.push({ activity, from, to: wires.length + order.rankOf(activity.getSourceFile()), singletons });
      }
    }
    for (const move of moves) {
      // A singleton that it was the first to fetch is now made at its own step, and so moves that far.
      const fetched = [...timing.fetchedBy(move.activity)].filter(isMadeOnLoad);
      const passes = (step: ts.Node, position: number): boolean => {
        const other = moves.find(({ from }) => from === position);
        const isPassed = position > move.from && (other ? other.to < move.to : !leaving.has(position));
        const activity = other?.activity ?? timing.activityAt(step);
        if (!isPassed || fetched.some((each) => each === activity)) return false;
        const along = fetched.filter((each) => (order.positionsOf(each)[0] ?? Infinity) > position);
        return [move.activity, ...along].some((each) => timing.clash(each, activity));
      };
      const passed = order.steps.find(passes);
      if (passed) return { move, step: order.steps[move.from] ?? passed, passed };
    }
  }
  return undefined;
}
