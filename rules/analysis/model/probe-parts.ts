import { partsOf } from "../scan/writing-calls.js";
import type { Node } from "../syntax/ast.js";
import { unwrapAwait } from "../syntax/casts.js";
import { healthOf, meansConnected } from "../syntax/state-words.js";
import { isInitial } from "./direct-writes.js";
import { negated, type Probe } from "./probe.js";
import type { ResolvedFile } from "./resolved-file.js";

// Questions about one property of a slot's value: `state.status === "ready"`, `client.isOpen`.

/** The value that an object literal gives a property. */
export function partOf(value: Node | undefined, part: string): Node | undefined {
  return partsOf(value && unwrapAwait(value)).find(([name]) => name === part)?.[1];
}

/** A tag that the slot's own writes spell out stays as it is. Any other property counts only if it tells of liveness. */
export function understoodPart(file: ResolvedFile, probe: Probe): Probe | undefined {
  const { slot, part = "", asks, constant } = probe;
  const writes = file.writes.to(slot).filter((write) => !isInitial(write));
  if (writes.some(({ value }) => partOf(value, part))) return probe;
  // A socket is open in state 1.
  const word = part === "readyState" && constant === "1" ? "OPEN" : asks === "equals" ? constant : part;
  const health = writes.length > 0 && (asks === "equals" || asks === "truthy") ? healthOf(word) : undefined;
  if (!health) return undefined;
  return { ...negated(probe, health === "stale"), asks: "fresh", constant: undefined, lags: meansConnected(word) };
}

/** Marks the probes of a condition that asks for a good value, and drops a question that a plain one includes. */
export function withRenewal(probes: Probe[]): Probe[] {
  if (!probes.some(({ asks }) => asks === "fresh")) return probes;
  const isPlain = ({ asks, part }: Probe): boolean => asks !== "fresh" && part === undefined;
  const isRepeat = (probe: Probe, index: number): boolean =>
    probes.some(
      (other, place) =>
        other.slot.id === probe.slot.id &&
        other.yes === probe.yes &&
        (isPlain(other) || (place < index && other.asks === "fresh")),
    );
  return probes
    .filter((probe, index) => probe.asks !== "fresh" || !!probe.lags || !isRepeat(probe, index))
    .map((probe) => ({ ...probe, renews: true }));
}
