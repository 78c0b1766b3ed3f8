import { diffLines } from "diff";
import type ts from "typescript";
import { isGetterName } from "../../../rules/fixes/inject/names.js";
import type { Change } from "../../workspace/source-file.js";
import { Obstacle, orObstacle } from "../obstacles/obstacle.js";
import { creationOrder } from "../plan/order.js";
import { Threading, type Thread } from "../plan/threading.js";
import type { Wire } from "../plan/wire.js";
import { wire } from "../plan/wiring.js";
import { subtreeOf } from "../program/syntax.js";
import { byPath, messageOf, Verifier, type NewError } from "../program/verify.js";
import type { Inventory } from "../singletons/inventory.js";
import type { Singleton } from "../singletons/singleton.js";
import { Timing } from "../timing/timing.js";
import { rewrite, type Rewritten } from "./index.js";
import { Runtime } from "./runtime.js";

export interface Request {
  entries: readonly ts.SourceFile[];
  /** The singletons to migrate. The others stay. */
  chosen: readonly Singleton[];
  lazy: ReadonlySet<Singleton>;
}

export interface Migration extends Omit<Rewritten, "texts"> {
  /** Each after those that it needs. */
  wires: Wire[];
  left: Map<Singleton, Obstacle>;
  changes: Change[];
}

interface Attempt extends Rewritten {
  wires: Wire[];
  left: Map<Singleton, Obstacle>;
  copies: ReadonlyMap<string, Change>;
}

/** The project's singletons, without the getters that an earlier run has put into root files. */
export function singletonsToInject({ singletons, modules }: Inventory, entries: readonly ts.SourceFile[]): Singleton[] {
  const isInjected = ({ file, label }: Singleton): boolean => entries.includes(file) && isGetterName(label);
  return singletons.filter((each) => !isInjected(each) && !modules.isTestCode(each.file));
}

/** Migrates as many of the chosen singletons as can be migrated without a new type error. Writes nothing. */
export function planInjection(code: Inventory, request: Request): Migration {
  const { project, modules } = code;
  const planner = new Planner(code, request);
  const verifier = new Verifier(project);
  const errorsOf = (
    { texts, copies }: Attempt,
    files: Iterable<ts.SourceFile> = modules.dependentsOf([...texts.keys()]),
  ): NewError[] =>
    texts.size === 0
      ? []
      : verifier.newErrors(
          new Map([...byPath(texts), ...[...copies].map(([file, { text }]) => [file, text] as const)]),
          files,
        );
  const barred = new Map<Singleton, Obstacle>();
  for (;;) {
    const attempt = planner.attempt(request.chosen, barred);
    const errors = errorsOf(attempt);
    if (errors.length === 0) {
      const { texts, copies, ...plan } = attempt;
      const edited = [...byPath(texts)].map(([file, text]) => ({ path: file, before: project.sourceOf(file), text }));
      const changes = [...edited, ...copies.values()];
      return { ...plan, changes: changes.sort((a, b) => (a.path < b.path ? -1 : 1)) };
    }
    // Search for the singleton that causes the error. One cannot move without those that need it, which come after it
    // in `order`, so only tails of that list are tried. The shortest tail that still fails starts with the cause.
    const order = attempt.wires.map(({ singleton }) => singleton);
    let [fails, passes, [error]] = [0, order.length, errors];
    while (passes - fails > 1) {
      const middle = Math.floor((fails + passes) / 2);
      const [found] = errorsOf(
        planner.attempt(order.slice(middle), barred),
        errors.map(({ file }) => file),
      );
      if (found) [fails, error] = [middle, found];
      else passes = middle;
    }
    const culprit = order[fails];
    if (!culprit || !error) throw new Error("A rewrite of no singleton has a type error.");
    barred.set(culprit, obstacleOf(error));
  }
}

/** Places an error at the line of the original from which its own line has come. */
function obstacleOf({ file, diagnostic }: NewError): Obstacle {
  const { file: rewritten = file, start = 0 } = diagnostic;
  let [line, ahead] = [0, rewritten.getLineAndCharacterOfPosition(start).line];
  for (const { added, removed, count } of diffLines(file.text, rewritten.text)) {
    if (!removed && ahead < count) {
      line += added ? -1 : ahead;
      break;
    }
    if (!added) line += count;
    if (!removed) ahead -= count;
  }
  const offset = file.getLineStarts()[line] ?? 0;
  const at = subtreeOf(file).find((node) => node !== file && node.getStart() >= offset) ?? file;
  return new Obstacle("type-error", at, `TS${String(diagnostic.code)}: ${messageOf(diagnostic)}`);
}

class Planner {
  readonly #code: Inventory;
  readonly #request: Request;
  readonly #threading: Threading;
  readonly #timing: Timing;

  constructor(code: Inventory, request: Request) {
    this.#code = code;
    this.#request = request;
    this.#threading = new Threading(code, request.entries, singletonsToInject(code, request.entries));
    this.#timing = new Timing(code);
  }

  /** Rewrites the candidates, less those that meet an obstacle on the way. */
  attempt(candidates: readonly Singleton[], barred: ReadonlyMap<Singleton, Obstacle>): Attempt {
    const left = new Map(barred);
    const threads = new Map<Singleton, Thread>();
    for (const singleton of candidates.filter((each) => !barred.has(each))) {
      const thread = orObstacle(() => this.#threading.thread(singleton));
      if (thread instanceof Obstacle) left.set(singleton, thread);
      else threads.set(singleton, thread);
    }
    for (;;) {
      const outcome = orObstacle(() => this.#rewrite(threads));
      if (!(outcome instanceof Obstacle)) return { ...outcome, left };
      if (outcome.singletons.length === 0) throw outcome;
      for (const singleton of outcome.singletons) {
        left.set(singleton, outcome);
        threads.delete(singleton);
      }
    }
  }

  #rewrite(threads: ReadonlyMap<Singleton, Thread>): Omit<Attempt, "left"> {
    const [code, threading] = [this.#code, this.#threading];
    const order = creationOrder(threads, this.#request.entries);
    for (const [singleton, thread] of threads) {
      for (const [holder, { sites }] of thread) {
        if (holder.kind !== "recipe" || threads.has(holder.singleton)) continue;
        throw new Obstacle("needed-by-singleton", sites[0]?.node ?? holder.node, holder.singleton.name).stopping(
          singleton,
        );
      }
    }
    const wires = wire({ code, threading, timing: this.#timing, lazy: this.#request.lazy }, order);
    const getterRoots = wires.flatMap(({ creations, laziness }) =>
      creations.filter(({ isDeferred }) => isDeferred || laziness).map(({ root }) => root.node),
    );
    const runtime = new Runtime([...new Set(getterRoots)], code.singletons);
    return {
      ...rewrite(code, threading, wires, ({ file }) => runtime.specifierFor(file)),
      wires,
      copies: runtime.copies,
    };
  }
}
