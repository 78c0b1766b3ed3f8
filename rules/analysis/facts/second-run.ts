import { conductOf, runsOnlyOnce } from "../model/run-effects.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { outlives } from "../model/slots.js";
import type { Conduct } from "../model/step-conduct.js";
import { natureOf, type Nature } from "../model/stored-values.js";
import { isFlag, isMark } from "../model/values.js";
import type { Node } from "../syntax/ast.js";
import { isOnFailure } from "../syntax/callbacks.js";
import { no, unknown, yes, type Fact } from "./fact.js";

/** Does a second run leave something behind? It does not if the run only reads, and its results are plain data. */
export function repeatsEffect(file: ModelledFile, site: Site): Fact {
  const steps = conductOf(file, site);
  const stepThat = (conduct: Conduct): Node | undefined => steps.find(([, each]) => each === conduct)?.[0];
  const stores = [
    ...site.fills.map(({ write }) => write),
    ...site.moments.flatMap(({ step }) => file.writes.at(step.node)),
  ];
  const natures = [...new Set(stores)]
    .filter((write) => !runsOnlyOnce(file, site, write.node))
    .filter(
      (write) => write.value && !isMark(write) && outlives(write.slot, write.fn ?? site.fn) && !isOnFailure(write),
    )
    .map((write) => ({ write, ...natureOf(file, site, write) }))
    // Beside a slot that holds a value, the run's other writes mostly keep a time or a state.
    .filter(({ write, kind }) => kind !== "unseen" || isFlag(site) || write.slot.family === site.slot.family);
  const valueThat = (kind: Nature["kind"]): Node | undefined => natures.find((each) => each.kind === kind)?.at;

  const effect = stepThat("effect") ?? valueThat("single");
  if (effect) return yes(effect);
  // `load()` and `prepare()` may fetch data or make a live object, so there the value has to show which.
  const open = stepThat("answers") ?? stepThat("reads");
  const hidden = stepThat("acts") ?? valueThat("live") ?? (valueThat("unseen") && open);
  if (hidden) return unknown(hidden);
  // A flag says nothing of what its run is for.
  const isForData = !!valueThat("data") && !(isFlag(site) && stepThat("answers"));
  const read = isForData ? (stepThat("reads-data") ?? open) : !stepThat("answers") && stepThat("reads-data");
  return read ? no(read) : unknown(open ?? site.guard.test);
}
