import type { Node } from "../syntax/ast.js";
import type { Variable } from "../syntax/scopes.js";
import type { Slot } from "./slots.js";

/** One question that a condition asks of a slot, whatever its spelling. */
export interface Probe extends Setting {
  slot: Slot;
  /** The expression that names the slot. */
  read: Node;
  /** `fresh` asks whether the value is still good: not expired, still live, or made for the same key. */
  asks: "truthy" | "defined" | "present" | "non-empty" | "equals" | "fresh";
  /** What `equals` compares with, and the one empty value that a strict `defined` knows. */
  constant?: string;
  /** The property of the value that is asked about, as `status` is in `state.status === "ready"`. */
  part?: string | undefined;
  /** Whether a new value still gets a no until it has connected. */
  lags?: boolean;
  /** Whether the condition asks, of this slot or another, for a value that is still good. */
  renews?: boolean;
}

/** Where a question stands in its condition, and what lies between the two. */
export interface Setting {
  /** The outcome of the whole condition that a yes pushes towards. */
  yes: boolean;
  /** Whether the condition asks nothing else. */
  alone: boolean;
  /** The local variable through which the slot is read. */
  snapshot?: Variable | undefined;
  /** An `await` or a `.then` between reading the slot and deciding. */
  awaited?: Node | undefined;
  /** The helper's call, the `.then` or the choice of values that brings the answer to the condition. */
  through?: Node | undefined;
}

export type Query = Omit<Probe, "slot" | "read">;

/** Whether a probe asks for the slot's own value, in its own condition. */
export function isPlainProbe({ asks, part, through }: Probe): boolean {
  return asks !== "fresh" && part === undefined && !through;
}

export function negated<Kind extends Setting>(setting: Kind, when = true): Kind {
  return when ? { ...setting, yes: !setting.yes } : setting;
}

/** What the code that takes a condition apart needs of its reader. */
export interface Reader {
  condition(test: Node, setting: Setting, hops: number): void;
  operand(operand: Node, question: Query, hops: number): void;
}
