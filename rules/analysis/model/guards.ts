import { isBranch } from "../scan/outline.js";
import { isCall, isLoop, type FunctionNode, type Node, type Range } from "../syntax/ast.js";
import { searchLoopOf, sidesOf, testOf, type Branch } from "../syntax/branches.js";
import { consumerOf, unwrap, unwrapAwait } from "../syntax/casts.js";
import { append, cached } from "../syntax/collections.js";
import { constantOf, isEmptyConstant, isNullishConstant } from "../syntax/constants.js";
import { dottedCallee } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import { meansNeed } from "../syntax/state-words.js";
import { exitOf, listedStatementOf, returnsIn, type Exit } from "../syntax/statements.js";
import { ancestorsOf, contains, enclosingFunction } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";
import { meansIdle } from "../syntax/vocabulary.js";
import { declarationOf } from "./declarations.js";
import { empties, isInitial, storedBy, type Write } from "./direct-writes.js";
import { partOf } from "./probe-parts.js";
import type { Probe } from "./probe.js";
import { probesOf, probesOfCase } from "./probes.js";
import type { ResolvedFile } from "./resolved-file.js";
import { labelOf } from "./slots.js";

/** A test of a slot that lets some code, the run, be skipped once the slot is full. */
export interface Guard extends Probe {
  branch: Branch;
  test: Node;
  fn: FunctionNode;
  /** Whether a yes to the probe means "not yet", as for `needsInit` or `status === "idle"`. */
  inverted: boolean;
  /** The outcome of the test that leads to the run. */
  runsWhen: boolean;
  /** The code that the run can cover, apart from `skipped`. */
  range: Range;
  /** What a caller does that finds the slot full. */
  skipped: Node | undefined;
  /** How that caller leaves, for a guard of the early-return kind. */
  exit: Exit | undefined;
}

export function isInRun(guard: Guard, node: Node): boolean {
  return contains(guard, node) && !(guard.skipped && contains(guard.skipped, node));
}

/** Whether later callers skip the run after this write. */
export function closes(guard: Guard, write: Write): boolean {
  if (write.action === "remove") return false;
  const whole = storedBy(write);
  const stored = guard.part === undefined || guard.asks === "fresh" ? whole : partOf(whole, guard.part);
  const constant = stored && constantOf(stored);
  if (whole && !stored) return false;
  switch (guard.asks) {
    case "fresh":
      return constant === undefined;
    case "equals":
      return guard.inverted ? constant !== guard.constant : constant === guard.constant;
    case "truthy":
      return guard.inverted ? constant === "false" : !isEmptyConstant(constant);
    case "defined":
      return guard.constant ? constant !== guard.constant : !isNullishConstant(constant);
    case "non-empty":
      return !empties(write) && !isEmptyList(write.value);
    case "present":
      return true;
  }
}

/** Whether later callers run again after this write. */
export function reopens(guard: Guard, write: Write): boolean {
  return (
    !closes(guard, write) &&
    (write.value === undefined || constantOf(write.value) !== undefined || isEmptyList(write.value))
  );
}

function isEmptyList(value: Node | undefined): boolean {
  if (value?.type === "ObjectExpression") return value.properties.length === 0;
  return value?.type === "ArrayExpression" && value.elements.length === 0;
}

export interface GuardedFile extends ResolvedFile {
  readonly guards: Guards;
}

/** The guards of a file, read only for the branches that somebody asks about. */
export class Guards {
  readonly #file: ResolvedFile;
  readonly #byBranch = new Map<Node, Guard[]>();
  readonly #byFunction = new Map<FunctionNode, Guard[]>();

  constructor(file: ResolvedFile) {
    this.#file = file;
  }

  at(branch: Node, fn: FunctionNode): Guard[] {
    return cached(this.#byBranch, branch, () => guardsAt(this.#file, branch as Branch, fn));
  }

  in(fn: FunctionNode): Guard[] {
    return cached(this.#byFunction, fn, () =>
      (this.#file.memo(branchesByFunction).get(fn) ?? []).flatMap((branch) => this.at(branch, fn)),
    );
  }
}

function branchesByFunction({ outline }: ResolvedFile): Map<FunctionNode | undefined, Branch[]> {
  const branches = new Map<FunctionNode | undefined, Branch[]>();
  for (const node of outline.reads) if (isBranch(node)) append(branches, enclosingFunction(node), node);
  return branches;
}

function guardsAt(file: ResolvedFile, branch: Branch, fn: FunctionNode): Guard[] {
  const test = testOf(branch);
  if (!test) return [];
  const asks = "operator" in branch && branch.operator.startsWith("??") ? "defined" : "truthy";
  const probes = branch.type === "SwitchCase" ? probesOfCase(file, branch) : probesOf(file, test, asks);
  return [...probes, ...searchAt(file, branch)].flatMap((probe) => {
    const inverted = isInverted(file, probe);
    const runsWhen = inverted ? probe.yes : !probe.yes;
    // A loop that tries until it has a value is a guard. One that waits, or counts, is none.
    if (branch.type === "WhileStatement" && (!runsWhen || !probe.alone || probe.asks === "equals" || inverted))
      return [];
    const [run, skipped] = runsWhen ? sidesOf(branch) : sidesOf(branch).reverse();
    const exit =
      exitOf(branch.type === "SwitchCase" && skipped ? branch.consequent.at(-1) : skipped) ??
      conditionalHit(file, probe, skipped);
    const range = exit
      ? restAfter(branch, exit, fn)
      : run && (renewsOnHit(file, skipped) ? run.range : extendToStore(file, branch, probe, run.range));
    if (!range) return [];
    const store = exit || !run ? undefined : laterStoreOf(file, branch, probe, run);
    return {
      ...probe,
      alone: probe.alone && (!exit || exit === exitOf(skipped) || branch.type === "SwitchCase"),
      branch,
      test,
      fn,
      inverted,
      runsWhen,
      range,
      skipped,
      exit,
      ...(store && { range: [range[0], store.range[1]] as const, through: store }),
    };
  });
}

/** `for (const item of list) if (item.id === id) return item;` asks whether the list has such an item. */
function searchAt(file: ResolvedFile, branch: Branch): Probe[] {
  const loop = branch.type === "IfStatement" ? searchLoopOf(branch) : undefined;
  const slot = loop && file.slots.itemOf(loop.right, loop.left);
  return slot && file.writes.has(slot) ? [{ slot, read: loop.right, asks: "present", yes: true, alone: true }] : [];
}

function isInverted(file: ResolvedFile, { asks, constant, slot, part }: Probe): boolean {
  if (asks !== "equals" && asks !== "truthy") return false;
  const declared = declarationOf(file, slot).initial;
  const initial = part === undefined ? declared : partOf(declared, part);
  const start = initial && constantOf(initial);
  if (asks === "equals") return start === undefined ? meansIdle(constant) : start === constant;
  const isLowered = (write: Write): boolean =>
    !isInitial(write) && !!write.value && constantOf(write.value) === "false";
  return start === "true" || (part === undefined && meansNeed(labelOf(slot)) && file.writes.to(slot).some(isLowered));
}

/** `if (entry) { if (isFresh(entry)) return entry; }`: a hit that some further condition can turn down. */
function conditionalHit(file: ResolvedFile, { slot, snapshot }: Probe, skipped: Node | undefined): Exit | undefined {
  if (!skipped?.type.endsWith("Statement")) return undefined;
  return returnsIn(skipped).find(({ argument }) => {
    const value = argument && unwrap(argument);
    const whole = value?.type === "MemberExpression" ? [value, value.object] : value ? [value] : [];
    return whole.some(
      (each) => file.slots.of(each)?.id === slot.id || (snapshot && file.variables.of(each) === snapshot),
    );
  });
}

function restAfter(branch: Branch, exit: Exit, fn: FunctionNode): Range {
  const isLocal = exit.type === "BreakStatement" || exit.type === "ContinueStatement";
  const leaves = (node: Node): boolean =>
    isLoop(node) || (exit.type === "BreakStatement" && node.type === "SwitchStatement");
  const end = (isLocal ? ancestorsOf(branch, fn).find(leaves) : undefined) ?? fn.body;
  return [branch.type === "IfStatement" ? branch.test.range[1] : branch.parent.range[0], end.range[1]];
}

/** `x = x ? await clone(x) : await make()` stores something new either way. */
function renewsOnHit(file: ResolvedFile, skipped: Node | undefined): boolean {
  const value = skipped && unwrapAwait(skipped);
  return isCall(value) && !file.slots.of(value) && dottedCallee(value) !== "Promise.resolve";
}

/** In `x = x ?? make()` the write lies outside the branch, but on a hit it only stores what was there. */
function extendToStore(file: ResolvedFile, branch: Branch, { slot, snapshot }: Probe, run: Range): Range {
  const isOnCopy = branch.type === "AssignmentExpression" && snapshot;
  if (branch.type !== "LogicalExpression" && branch.type !== "ConditionalExpression" && !isOnCopy) return run;
  const consumer = consumerOf(branch);
  const local = isOnCopy
    ? snapshot
    : consumer.type === "VariableDeclarator"
      ? file.variables.of(consumer.id)
      : undefined;
  const store = (local ? readsOf(local).map(consumerOf) : [consumer]).find((node) =>
    file.writes.at(node).some((write) => write.slot.id === slot.id),
  );
  return store ? [Math.min(run[0], store.range[0]), store.range[1]] : run;
}

/** In `let v = x; if (!v) v = await make(); x = v;` too, the write on a hit only stores what was there. */
function laterStoreOf(file: ResolvedFile, branch: Branch, { slot, snapshot }: Probe, run: Node): Node | undefined {
  if (branch.type !== "IfStatement" || branch.alternate || !snapshot) return undefined;
  const writes = file.writes
    .to(slot)
    .filter((write) => write.slot.id === slot.id && write.fn === enclosingFunction(branch));
  const values = file.variables.assignedTo(snapshot);
  const [{ node, value } = {}] = writes;
  if (!node || !value || writes.length > 1 || file.variables.of(unwrap(value)) !== snapshot) return undefined;
  const isNext =
    listedStatementOf(node).parent === branch.parent && !contains(branch, node) && runsBefore(branch, node);
  return isNext && values.some((each) => contains(run, each)) && !values.some((each) => runsBefore(branch, each))
    ? node
    : undefined;
}

/** Whether a node lies beyond the guard and its run, on a path that comes from them. */
export function isAfterRun(guard: Guard, node: Node): boolean {
  const isPart = contains(guard, node) || contains(guard.branch, node) || contains(node, guard.branch);
  return !isPart && runsBefore(guard.test, node);
}
