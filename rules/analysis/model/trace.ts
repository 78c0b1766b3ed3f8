import { isCall, type FunctionNode, type Node } from "../syntax/ast.js";
import { isExecutor, isPromiseMethod, nextStepOf, receiverOf } from "../syntax/callbacks.js";
import { consumerOf, unwrapAwait } from "../syntax/casts.js";
import { MAX_CALL_DEPTH, MAX_CALLS_TO_WRITE, MAX_STEPS } from "../syntax/limits.js";
import { methodCall } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { textOf } from "../syntax/source.js";
import { isReturned } from "../syntax/statements.js";
import { contains, ownNodesOf } from "../syntax/tree.js";
import { declaratorOf } from "../syntax/variables.js";
import { connectingIn } from "./connecting.js";
import { continuationsOf } from "./continuations.js";
import type { Write } from "./direct-writes.js";
import { areMadeDifferently, isSameEntry } from "./entry-keys.js";
import { flowOf, type Step } from "./flow.js";
import { outcomeGiven } from "./given-constants.js";
import { closes, isInRun, type Guard, type GuardedFile } from "./guards.js";
import { isInEffect } from "./hook-state.js";
import { isSharedWait } from "./shared-waits.js";
import { HIDDEN_FLAG } from "./slots.js";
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

function isTagged({ part, asks }: Guard): boolean {
  return part !== undefined && asks !== "fresh";
}

function isWaitedFor(call: Node): boolean {
  return consumerOf(call).type === "AwaitExpression" || isReturned(call);
}

function mayStartWork({ source }: ParsedFile, fn: FunctionNode): boolean {
  return fn.async || isExecutor(fn) || /\b(async|then|Promise)\b/.test(textOf(source, fn));
}

interface Frame {
  fn: FunctionNode;
  depth: number;
  via: Node | undefined;
  /** The call that runs `fn`, if it is a helper. */
  call?: Node | undefined;
}

class Tracer {
  readonly trace: Trace = { moments: [], fills: [], retests: [] };
  readonly #file: GuardedFile;
  readonly #guard: Guard;
  readonly #suspect: Suspect;
  readonly #seen = new Map<Step, number>();
  /** Steps taken in helpers that are not on a way to the write. All others are taken, however many. */
  #stepsAside = 0;

  constructor(file: GuardedFile, suspect: Suspect) {
    this.#file = file;
    this.#guard = suspect.guard;
    this.#suspect = suspect;
  }

  follow(start: Step, before: Past, frame: Frame): void {
    const stack: [Step, Past][] = [[start, before]];
    const isAside = !contains(this.#guard.fn, frame.fn) && !this.#suspect.onTheWay.has(frame.fn);
    for (let top = stack.pop(); top; top = stack.pop()) {
      if (isAside && ++this.#stepsAside > MAX_STEPS) return;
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
    const { range, slot, branch } = this.#guard;
    // The run of a search begins when its loop is over.
    if (slot.form === "list" && node.type === "ForOfStatement" && contains(node, branch)) return true;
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
    if (step.kind !== "branch") return step.next;
    const test = frame.call && "test" in step.node && step.node.type !== "SwitchCase" ? step.node.test : undefined;
    const outcome = test && frame.call ? outcomeGiven(this.#file, test, frame.fn, frame.call) : undefined;
    if (outcome !== undefined) return step.next.slice(outcome ? 0 : 1, outcome ? 1 : 2);
    if (filled || !this.#suspect.tests.has(step.node)) return step.next;
    const { slot, constant, asks, part } = this.#guard;
    const guard = this.#file.guards
      .at(step.node, frame.fn)
      .find(
        (other) =>
          other.slot.id === slot.id &&
          (!isTagged(other) || other.part === part) &&
          (asks !== "equals" || other.constant === constant),
      );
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
    if (kind === "return" && frame.depth === 0) this.#followNextStep(node, past, frame);
    if (kind !== "effect") return past;
    const write = this.#file.writes.at(node).find((each) => this.#fillsSlot(each, moment));
    if (write) {
      const suspension = past.suspension ?? this.#delayOf(write);
      if (!past.filled) this.trace.fills.push({ ...moment, suspension, write });
      return { ...past, filled: past.filled ?? write };
    }
    if (this.#file.writes.at(node).some((each) => each.slot.id === this.#guard.slot.id)) return past;
    const known = this.trace.fills.length;
    for (const { fn, when } of frame.depth < MAX_CALLS_TO_WRITE ? continuationsOf(this.#file, node) : []) {
      if (frame.depth >= MAX_CALL_DEPTH && !(this.#suspect.onTheWay.has(fn) && isWaitedFor(node))) continue;
      // Synchronous code before any suspension matters only if it can fill the slot.
      const matters =
        this.#suspect.onTheWay.has(fn) ||
        when === "later" ||
        past.suspension !== undefined ||
        mayStartWork(this.#file, fn);
      const entry = fn === this.#guard.fn || !matters ? undefined : flowOf(fn)?.entry;
      const link = methodCall(node);
      const awaited = isPromiseMethod(link?.method) ? link?.receiver : undefined;
      const call = isCall(node) && this.#file.functions.targetOf(node) === fn ? node : undefined;
      const start = when === "now" ? past : this.#suspend(past, node, awaited, frame);
      if (entry) this.follow(entry, start, { fn, depth: frame.depth + 1, via: frame.via ?? node, call });
    }
    const [first, ...others] = this.trace.fills.slice(known);
    const isAtOnce = first && [first, ...others].every((fill) => fill.suspension === past.suspension);
    return isAtOnce ? { ...past, filled: first.write } : past;
  }

  /** A run in one `.then` step goes on in the next, once the promise that it returns has settled. */
  #followNextStep(exit: Node, past: Past, frame: Frame): void {
    const result = exit.type === "ReturnStatement" ? exit.argument : exit;
    const next = nextStepOf(frame.fn);
    const entry = result && isCall(unwrapAwait(result)) && next && flowOf(next)?.entry;
    const via = next && receiverOf(next);
    if (entry && via) this.follow(entry, this.#suspend(past, via, result, frame), { fn: next, depth: 1, via });
  }

  /** What later callers still have to wait for before a write that is made at once closes the guard. */
  #delayOf({ node, value, fn, slot, isByCall }: Write): Node | undefined {
    // `await service.init()` raises the service's own flag as it ends.
    if (slot.name === HIDDEN_FLAG && isByCall) return consumerOf(node);
    if (this.#guard.slot.form === "state") return isInEffect(this.#guard.fn) ? node : undefined;
    return this.#guard.lags && value && fn ? connectingIn(this.#file, this.#guard, value) : undefined;
  }

  #fillsSlot(write: Write, { inHelper }: Moment): boolean {
    const { slot } = this.#guard;
    if (this.#guard.asks === "non-empty" && write.slot.key && write.slot.holder?.id === slot.id)
      return write.action === "assign";
    // A helper has its own name for the key.
    const isSame =
      inHelper || this.#guard.through
        ? write.slot.family === slot.family && !areMadeDifferently(this.#file, slot.key, write.slot.key)
        : write.slot.id === slot.id || isSameEntry(this.#file, slot, write);
    return isSame && closes(this.#guard, write);
  }

  #suspend(past: Past, node: Node, awaited: Node | undefined, { fn }: Frame): Past {
    if (past.suspension && !past.onlyJoined) return past;
    const onlyJoined = awaited !== undefined && isSharedWait(this.#file, this.#guard, awaited, fn);
    return onlyJoined && past.suspension ? past : { ...past, suspension: node, onlyJoined };
  }
}
