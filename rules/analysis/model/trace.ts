import { isCall, type FunctionNode, type Node } from "../syntax/ast.js";
import { isExecutor, isPromiseMethod } from "../syntax/callbacks.js";
import { unwrap, unwrapAwait } from "../syntax/casts.js";
import { MAX_CALL_DEPTH, MAX_HOPS, MAX_STEPS } from "../syntax/limits.js";
import { dottedCallee, lastName, methodCall } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { textOf } from "../syntax/source.js";
import { resultsOf } from "../syntax/statements.js";
import { ownNodesOf } from "../syntax/tree.js";
import { declaratorOf } from "../syntax/variables.js";
import { continuationsOf } from "./continuations.js";
import type { Write } from "./direct-writes.js";
import { flowOf, type Step } from "./flow.js";
import { closes, isInRun, type Guard, type GuardedFile } from "./guards.js";
import { outlives } from "./slots.js";
import type { Suspect } from "./suspects.js";

/** What has happened on one path from a guard. */
export interface Past {
  /** The first place where another caller can get in. */
  suspension?: Node | undefined;
  /** Whether all suspensions so far only waited for something shared: a module, or a stored promise. */
  onlyJoined?: boolean | undefined;
  /** The write that filled the slot. */
  filled?: Write | undefined;
}

/** A step of a run, with what came before it. */
export interface Moment extends Past {
  step: Step;
  /** The call in the guard's own function through which a step of another function is reached. */
  via: Node | undefined;
  /** Whether that function is a helper rather than a callback written in the run. */
  inHelper: boolean;
}

export interface Fill extends Moment {
  write: Write;
}

export interface Trace {
  moments: Moment[];
  /** The first write of the slot on each path. */
  fills: Fill[];
  /** Further guards of the same slot. They answer for what lies behind them. */
  retests: (Moment & { guard: Guard })[];
}

/** Follows every path of a guard's run, into callbacks and functions of the same file. */
export function traceRun(file: GuardedFile, suspect: Suspect): Trace {
  const { guard } = suspect;
  const tracer = new Tracer(file, suspect);
  const start = flowOf(guard.fn)?.branches.get(guard.branch)?.next[guard.runsWhen ? 0 : 1];
  if (start)
    tracer.follow(
      start,
      { suspension: guard.awaited ?? staleSince(guard) },
      { fn: guard.fn, depth: 0, via: undefined },
    );
  return tracer.trace;
}

/** An `await` between copying the slot into a local and testing that local. */
function staleSince({ snapshot, branch }: Guard): Node | undefined {
  const declaration = declaratorOf(snapshot)?.parent;
  const block = branch.parent;
  if (!declaration || block.type !== "BlockStatement" || declaration.parent !== block) return undefined;
  const between = block.body.slice(block.body.indexOf(declaration) + 1, block.body.indexOf(branch as never));
  return between.flatMap(ownNodesOf).find((node) => node.type === "AwaitExpression");
}

function mayStartWork({ source }: ParsedFile, fn: FunctionNode): boolean {
  return fn.async || isExecutor(fn) || /\b(async|then|Promise)\b/.test(textOf(source, fn));
}

interface Frame {
  fn: FunctionNode;
  depth: number;
  via: Node | undefined;
}

class Tracer {
  readonly trace: Trace = { moments: [], fills: [], retests: [] };
  readonly #file: GuardedFile;
  readonly #guard: Guard;
  readonly #suspect: Suspect;
  readonly #seen = new Map<Step, number>();

  constructor(file: GuardedFile, suspect: Suspect) {
    this.#file = file;
    this.#guard = suspect.guard;
    this.#suspect = suspect;
  }

  follow(start: Step, before: Past, frame: Frame): void {
    const stack: [Step, Past][] = [[start, before]];
    for (let top = stack.pop(); top && this.trace.moments.length < MAX_STEPS; top = stack.pop()) {
      const [step, past] = top;
      if (frame.depth === 0 && !this.#mayLeadIntoRun(step)) continue;
      if (!this.#isNew(step, past)) continue;
      const inHelper = frame.depth > 0 && !isInRun(this.#guard, step.node);
      const { suspension, onlyJoined, filled } = past;
      const moment: Moment = { suspension, onlyJoined, filled, step, via: frame.via, inHelper };
      this.trace.moments.push(moment);
      const after = this.#perform(moment, past, frame);
      if (step.onThrow) stack.push([step.onThrow, after]);
      for (const next of this.#successors(moment, frame).toReversed()) stack.push([next, after]);
    }
  }

  /** A `return` around the run still belongs to it: it hands on the run's promise. */
  #mayLeadIntoRun({ node, kind }: Step): boolean {
    const { range } = this.#guard;
    return isInRun(this.#guard, node) || (kind === "return" && node.range[0] <= range[0] && range[1] <= node.range[1]);
  }

  #isNew(step: Step, { suspension, onlyJoined, filled }: Past): boolean {
    const bit = 1 << ((suspension ? (onlyJoined ? 1 : 2) : 0) + (filled ? 3 : 0));
    const seen = this.#seen.get(step) ?? 0;
    this.#seen.set(step, seen | bit);
    return (seen & bit) === 0;
  }

  #successors(moment: Moment, frame: Frame): Step[] {
    const { step, filled } = moment;
    if (step.kind !== "branch" || filled || !this.#suspect.tests.has(step.node)) return step.next;
    const { slot, constant, asks } = this.#guard;
    const guard = this.#file.guards
      .at(step.node, frame.fn)
      .find((other) => other.slot.id === slot.id && (asks !== "equals" || other.constant === constant));
    if (!guard || guard === this.#guard) return step.next;
    this.trace.retests.push({ ...moment, guard });
    // With no suspension since the first test, a plain second one cannot turn out otherwise.
    if (!moment.suspension && guard.alone && this.#guard.alone) return [];
    return step.next.filter((_, index) => index === (guard.runsWhen ? 1 : 0));
  }

  #perform(moment: Moment, past: Past, frame: Frame): Past {
    const { kind, node } = moment.step;
    if (kind === "suspend")
      return this.#suspend(past, node, node.type === "AwaitExpression" ? node.argument : undefined, frame);
    if (kind !== "effect") return past;
    const write = this.#file.writes.at(node).find((each) => this.#fillsSlot(each, moment));
    if (write) {
      if (!past.filled) this.trace.fills.push({ ...moment, write });
      return { ...past, filled: past.filled ?? write };
    }
    if (this.#file.writes.at(node).some((each) => each.slot.id === this.#guard.slot.id)) return past;
    const known = this.trace.fills.length;
    for (const { fn, when } of frame.depth < MAX_CALL_DEPTH ? continuationsOf(this.#file, node) : []) {
      // Synchronous code before any suspension matters only if it can fill the slot.
      const matters =
        this.#suspect.isFilledElsewhere ||
        when === "later" ||
        past.suspension !== undefined ||
        mayStartWork(this.#file, fn);
      const entry = fn === this.#guard.fn || !matters ? undefined : flowOf(fn)?.entry;
      const call = methodCall(node);
      const awaited = isPromiseMethod(call?.method) ? call?.receiver : undefined;
      const start = when === "now" ? past : this.#suspend(past, node, awaited, frame);
      if (entry) this.follow(entry, start, { fn, depth: frame.depth + 1, via: frame.via ?? node });
    }
    const [first, ...others] = this.trace.fills.slice(known);
    const isAtOnce = first && [first, ...others].every((fill) => fill.suspension === past.suspension);
    return isAtOnce ? { ...past, filled: first.write } : past;
  }

  #fillsSlot(write: Write, { inHelper }: Moment): boolean {
    const { slot } = this.#guard;
    if (this.#guard.asks === "non-empty" && write.slot.key && write.slot.holder?.id === slot.id)
      return write.action === "assign";
    // A helper has its own name for the key.
    const isSame = inHelper
      ? write.slot.family === slot.family && !this.#areMadeDifferently(slot.key, write.slot.key)
      : write.slot.id === slot.id;
    return isSame && closes(this.#guard, write);
  }

  /** Keys that come from different functions, such as `userKey(id)` and `teamKey(id)`, name different entries. */
  #areMadeDifferently(...keys: (Node | undefined)[]): boolean {
    const [first, second] = keys.map((key) => {
      const origin = key && this.#file.variables.follow(key);
      return isCall(origin) ? lastName(origin.callee) : undefined;
    });
    return first !== undefined && second !== undefined && first !== second;
  }

  #suspend(past: Past, node: Node, awaited: Node | undefined, { fn }: Frame): Past {
    if (past.suspension && !past.onlyJoined) return past;
    const onlyJoined = awaited !== undefined && this.#isShared(awaited, fn, 0);
    return onlyJoined && past.suspension ? past : { ...past, suspension: node, onlyJoined };
  }

  /** Whether all callers that await this expression wait for the same thing. */
  #isShared(awaited: Node, fn: FunctionNode, hops: number): boolean {
    const { variables, slots, writes, guards, functions, wrappers } = this.#file;
    const direct = unwrap(awaited);
    const named = slots.of(direct);
    const node = named && outlives(named, fn) ? direct : variables.follow(direct);
    if (hops > MAX_HOPS) return false;
    if (node.type === "ImportExpression") return true;
    if (node.type === "AssignmentExpression") return node.operator !== "=";
    const joined = node.type === "LogicalExpression" ? slots.of(node.left) : undefined;
    if (joined) return outlives(joined, fn) && writes.to(joined).some((write) => write.fn === fn);
    if (node.type === "ArrayExpression")
      return node.elements.every((each) => each && this.#isShared(each, fn, hops + 1));
    if (!isCall(node)) {
      const slot = slots.of(node);
      const local = variables.of(node);
      if (!slot || !outlives(slot, fn))
        return !!local && guards.in(fn).some((each) => each.snapshot === local && each.slot.id !== this.#guard.slot.id);
      return (
        !writes.to(slot).some((write) => write.fn === fn) || guards.in(fn).some((each) => each.slot.id === slot.id)
      );
    }
    const call = methodCall(node);
    const [argument] = node.arguments;
    if (dottedCallee(node) === "Promise.all") return argument !== undefined && this.#isShared(argument, fn, hops + 1);
    if (call?.method === "then" && dottedCallee(call.receiver) === "Promise.resolve") {
      return /\brequire\(/.test(textOf(this.#file.source, node));
    }
    if (call && isPromiseMethod(call.method)) return this.#isShared(call.receiver, fn, hops + 1);
    const getter = functions.targetOf(node);
    const results = getter && getter !== this.#guard.fn && node.type === "CallExpression" ? resultsOf(getter) : [];
    const isStored = (result: Node): boolean =>
      !!getter &&
      slots.of(unwrapAwait(result))?.id !== this.#guard.slot.id &&
      this.#isShared(unwrapAwait(result), getter, hops + 4);
    if (results.length > 0 && results.every(isStored)) return true;
    return wrappers.at(functions.definitionOf(node.callee)) !== undefined;
  }
}
