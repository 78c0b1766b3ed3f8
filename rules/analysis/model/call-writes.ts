import type { ScannedFile } from "../scan/outline.js";
import { tableName } from "../scan/write-names.js";
import { mergedBy, writingCallsOf } from "../scan/writing-calls.js";
import type { Call, Node } from "../syntax/ast.js";
import { lastName, methodCall } from "../syntax/names.js";
import { accessAt, isDefinedHere, statePairOf } from "./access.js";
import { cellOf, HIDDEN_FLAG, propertyOf, type Slot, type Slots } from "./slots.js";

/** What one call does to one slot. */
export interface SlotChange {
  slot: Slot | undefined;
  action: "assign" | "mark" | "remove";
  value?: Node | undefined;
}

type File = ScannedFile & { slots: Slots };

/** The changes that a call makes by a setter, an accessor, a merge or a list's method. */
export function changesBy(file: File, call: Call): SlotChange[] {
  const writing = file.memo(writingCallsOf).get(call);
  switch (writing?.kind) {
    case "property":
      return byUnseenMethod(file, call, writing.names[0] ?? "", "assign");
    case "start":
      return byUnseenMethod(file, call, HIDDEN_FLAG, "mark");
    case "accessor":
      return byAccessor(file, call);
    case "merge":
      return byMerge(file, call);
    case "setter":
      return bySetter(file, call);
    case "list":
      return byListMethod(file, call);
    case undefined:
      return [];
  }
}

function byAccessor(file: File, call: Call): SlotChange[] {
  const access = accessAt(file, call);
  if (!access) return [];
  const [first, second] = access.args;
  const whole = file.slots.accessed(access, undefined);
  const entry = first && file.slots.accessed(access, first);
  if (access.role === "remove") return [{ slot: entry ?? whole, action: "remove" }];
  if (!second) return first ? [{ slot: whole, action: "assign", value: first }] : [];
  const value = lastName(call.callee)?.toLowerCase() === "setex" ? access.args[2] : second;
  // Only the reader shows whether `saveToken(a, b)` takes a key and a value, or a value and its lifetime.
  const unkeyed: SlotChange[] = access.noun ? [{ slot: whole, action: "assign", value: first }] : [];
  return [{ slot: entry, action: "assign", value }, ...unkeyed];
}

/** A method of this file is followed instead. `const { setToken } = store` is a method of `store` too. */
function byUnseenMethod(file: File, call: Call, name: string, action: "assign" | "mark"): SlotChange[] {
  const receiver = methodCall(call)?.receiver;
  const variable = file.variables.of(call.callee);
  const holder = receiver ? file.slots.objectOf(receiver) : variable && file.slots.destructuredInto(variable)?.holder;
  if (!holder || isDefinedHere(file, call.callee)) return [];
  return [{ slot: propertyOf(holder, name), action, value: action === "assign" ? call.arguments[0] : undefined }];
}

function byMerge(file: File, call: Call): SlotChange[] {
  const [target] = call.arguments;
  const access = accessAt(file, call);
  const isAssign = lastName(call.callee) === "assign";
  const holder = isAssign ? target && file.slots.objectOf(target) : access && file.slots.accessed(access, undefined);
  return holder
    ? mergedBy(call).map(([name, value]) => ({ slot: propertyOf(holder, name), action: "assign", value }))
    : [];
}

function bySetter(file: File, call: Call): SlotChange[] {
  const [name] = statePairOf(file, file.variables.of(call.callee))?.state.identifiers ?? [];
  const state = name && file.slots.of(name);
  const [value] = call.arguments;
  return state && value ? [{ slot: state.form === "state" ? state : cellOf(state, ""), action: "assign", value }] : [];
}

function byListMethod(file: File, call: Call): SlotChange[] {
  const link = methodCall(call);
  const slot = link && file.slots.itemOf(link.receiver, link.args[0] ?? call);
  if (link?.method !== "push") return [{ slot, action: "remove" }];
  const holdsKeys = file.memo(listsOfKeys).has(tableName(link.receiver));
  return [holdsKeys ? { slot, action: "mark" } : { slot, action: "assign", value: link.args[0] }];
}

/** A list that is asked whether it includes something is used as a set. */
function listsOfKeys({ outline }: ScannedFile): Set<string> {
  const calls = ["includes", "indexOf"].flatMap((name) => outline.calls.get(name) ?? []);
  return new Set(calls.map((call) => tableName(methodCall(call)?.receiver ?? call)));
}
