import type { TSESTree } from "@typescript-eslint/utils";
import { isFunction, isLoop, type Call, type Node } from "../syntax/ast.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { dottedCallee, keyName, lastName, methodCall } from "../syntax/names.js";
import { soleResultOf } from "../syntax/statements.js";
import { ancestorsOf, enclosingFunction } from "../syntax/tree.js";
import { accessorNamesOf } from "./accessor-names.js";
import type { ScannedFile } from "./outline.js";
import { tableName } from "./write-names.js";

/** A call that changes a slot in some other way than the methods of a `Map` do. */
export interface WritingCall {
  /**
   * `merge` copies the properties of an object literal, `setter` is the second of a `[state, setState]` pair, `property`
   * is the `setToken(…)` beside a `token`, and `start` is an awaited `init()`.
   */
  kind: "accessor" | "merge" | "setter" | "list" | "property" | "start";
  /** The names under which a test would read what it stores. None for a call that takes something out. */
  names: string[];
}

type Found = Map<Node, WritingCall>;

export const STATE_HOOKS = ["useState", "useAtom", "useRecoilState", "createSignal"];
export const LIST_SEARCHES = ["find", "findLast", "some", "includes", "indexOf", "findIndex"];

export function writingCallsOf(file: ScannedFile): ReadonlyMap<Node, WritingCall> {
  const found: Found = new Map();
  if (file.outline.suspends) {
    addLateCalls(file, found);
    addAccessors(file, found);
    addListChanges(file, found);
  }
  addSetters(file, found);
  for (const call of named(file, "assign")) {
    const names = dottedCallee(call) === "Object.assign" ? mergedBy(call).map(([name]) => name) : [];
    if (names.length > 0) found.set(call, { kind: "merge", names });
  }
  return found;
}

function named({ outline }: ScannedFile, name: string): readonly Call[] {
  return outline.calls.get(name) ?? [];
}

/** The properties of an object literal, by name. */
export function partsOf(value: Node | undefined): [name: string, value: Node][] {
  const literal = value && unwrap(value);
  if (literal?.type !== "ObjectExpression") return [];
  return literal.properties.flatMap((each): [string, Node][] => {
    const name = each.type === "Property" ? keyName(each) : undefined;
    return name === undefined ? [] : [[name, (each as TSESTree.Property).value]];
  });
}

/** What `Object.assign(target, { a })`, `set({ a })` and `set((old) => ({ a }))` store. */
export function mergedBy(call: Call): [name: string, value: Node][] {
  const sources = call.arguments.slice(lastName(call.callee) === "assign" ? 1 : 0);
  return sources.flatMap((each) => partsOf(isFunction(each) ? soleResultOf(each) : each));
}

/** The name under which the scan keeps what an accessor reads or writes. */
export function accessedName(call: Call, noun: string): string {
  const receiver = methodCall(call)?.receiver;
  return noun || (receiver ? tableName(receiver) : "()");
}

/** Calls with no partner. Only one that is made where time has passed can matter. */
function addLateCalls(file: ScannedFile, found: Found): void {
  for (const [name, calls] of file.outline.calls) {
    const isSetter = name.startsWith("set") && /^set(?!Timeout|Interval|Immediate|State)[A-Z]/.test(name);
    for (const call of isSetter ? calls : []) {
      if (call.arguments.length === 1 && enclosingFunction(call)?.async)
        found.set(call, { kind: "property", names: [name.charAt(3).toLowerCase() + name.slice(4)] });
    }
  }
  for (const call of ["init", "initialize", "initialise"].flatMap((name) => named(file, name)))
    if (consumerOf(call).type === "AwaitExpression") found.set(call, { kind: "start", names: [receiverName(call)] });
}

function addAccessors(file: ScannedFile, found: Found): void {
  for (const [name, { role, noun }] of file.memo(accessorNamesOf)) {
    if (role !== "write" && role !== "remove") continue;
    for (const call of named(file, name)) {
      const isMethod = methodCall(call) !== undefined;
      const merges = call.arguments.length === 1 && (name === "setState" || (name === "set" && !isMethod));
      const isOfMap = isMethod && (name === "delete" || name === "clear" || name === "set");
      if (merges) found.set(call, { kind: "merge", names: mergedBy(call).map(([part]) => part) });
      else if (!isOfMap)
        found.set(call, { kind: "accessor", names: role === "write" ? [accessedName(call, noun)] : [] });
    }
  }
}

function addSetters(file: ScannedFile, found: Found): void {
  for (const hook of STATE_HOOKS) {
    for (const pair of named(file, hook).map(consumerOf)) {
      const [state, setter] =
        pair.type === "VariableDeclarator" && pair.id.type === "ArrayPattern" ? pair.id.elements : [];
      if (state?.type !== "Identifier" || setter?.type !== "Identifier") continue;
      for (const call of named(file, setter.name)) found.set(call, { kind: "setter", names: [state.name] });
    }
  }
}

/** The lists that the file looks through for an item, by name. */
function searchedLists(file: ScannedFile): Set<string> {
  const lists = new Set<string>();
  for (const search of LIST_SEARCHES) for (const call of named(file, search)) lists.add(receiverName(call));
  for (const loop of file.outline.walks) lists.add(tableName(loop.right));
  return lists;
}

function receiverName(call: Call): string {
  const callee = unwrap(call.callee);
  return callee.type === "MemberExpression" ? tableName(callee.object) : "";
}

function addListChanges(file: ScannedFile, found: Found): void {
  const pushes = named(file, "push");
  if (pushes.length === 0) return;
  const searched = searchedLists(file);
  const removals = ["splice", "shift", "pop"].flatMap((name) => named(file, name));
  const queues = new Set(removals.map(receiverName));
  for (const call of pushes) {
    const name = receiverName(call);
    if (searched.has(name) || (!queues.has(name) && loadsAll(call))) found.set(call, { kind: "list", names: [name] });
  }
  for (const call of removals) if (searched.has(receiverName(call))) found.set(call, { kind: "list", names: [] });
}

/** `list.push(...rows)`, or a push for each row, in an asynchronous function. */
function loadsAll(push: Call): boolean {
  const fn = enclosingFunction(push);
  return !!fn?.async && (push.arguments[0]?.type === "SpreadElement" || ancestorsOf(push, fn).some(isLoop));
}
