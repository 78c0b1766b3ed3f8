import ts from "typescript";
import { firstResult } from "../../../rules/analysis/syntax/collections.js";
import { areInOneBlock, mayOutlast } from "../program/test-blocks.js";
import type { Holder } from "../singletons/holder.js";
import type { Inventory } from "../singletons/inventory.js";
import { isMadeOnLoad, type Singleton } from "../singletons/singleton.js";
import type { Timing } from "../timing/timing.js";
import type { InjectionSite } from "./thread.js";
import type { Creation, Laziness, Wire, WiringContext } from "./wire.js";

type Placed = Pick<Wire, "singleton" | "thread" | "creations">;

/** `decided` holds the singletons that need this one. */
export function lazinessOf(
  { code, lazy, timing }: WiringContext,
  { singleton, thread, creations }: Placed,
  decided: readonly Wire[],
): Laziness | undefined {
  if (singleton.isAsync) return { cause: "async" };
  if (creations.some(({ call }) => call)) return undefined;
  if (lazy.has(singleton)) return { cause: "asked" };
  // Outside a root, a fetch whose result is dropped is there to make the instance at just that moment.
  const wantsGetter = ({ kind, node }: InjectionSite, holder: Holder): boolean =>
    kind === "getter" || (kind === "fetch" && holder.kind !== "root" && ts.isExpressionStatement(node.parent));
  const real = creations.filter(({ fake }) => !fake);
  const [passed] = [...thread]
    .filter(([holder]) => !creations.some(({ root, fake }) => fake && root === holder))
    .flatMap(([holder, { sites }]) => sites.filter((site) => wantsGetter(site, holder)));
  if (passed && !isMadeOnLoad(singleton)) return { cause: "passed", at: passed.node };
  return firstResult(real, (creation) => {
    const reset = resetInUse(code, creation);
    if (reset) return { cause: "reset", at: reset };
    if (creation.isDeferred) {
      return firstResult(earlyCallsOf(creation, decided), (node) =>
        reasonToWait(timing, singleton, timing.writeAfter(singleton, node), node),
      );
    }
    if (creation.shift !== "earlier") return undefined;
    const at = isMadeForAnother(timing, singleton, creation, decided) ? undefined : creation.before;
    return reasonToWait(timing, singleton, timing.laterWrite(singleton, creation), at);
  });
}

/** A reset that an object which holds the old instance may outlive. Objects that one test makes for itself do not. */
function resetInUse({ references }: Inventory, { sites, isDeferred }: Creation): ts.Node | undefined {
  const keeps = (site: InjectionSite, reset: ts.Node): boolean =>
    site.kind === "creation"
      ? !site.of.resets.some((each) => areInOneBlock(each, reset))
      : ("callee" in site || site.kind === "container") && mayOutlast(references, site.node, reset);
  return sites.find(({ kind, node }) => kind === "reset" && (!isDeferred || sites.some((site) => keeps(site, node))))
    ?.node;
}

/** Where a root calls its getter only to pass the instance on, be it to another singleton. */
function earlyCallsOf({ root, sites }: Creation, decided: readonly Wire[]): ts.Node[] {
  const calls = new Set(sites.filter((site) => site.kind !== "fetch"));
  for (const site of calls) {
    const other = site.kind === "creation" ? decided.find(({ singleton }) => singleton === site.of) : undefined;
    for (const each of other?.creations.find((its) => its.root === root)?.sites ?? []) calls.add(each);
  }
  return [...calls].filter(({ kind }) => kind !== "creation" && kind !== "reset").map(({ node }) => node);
}

/** Whether a singleton that is made at the same place would have fetched this one. */
function isMadeForAnother(
  timing: Timing,
  singleton: Singleton,
  { sites, before }: Creation,
  decided: readonly Wire[],
): boolean {
  return decided.some(
    ({ singleton: other, laziness }) =>
      !laziness &&
      timing.fetchedBy(other).has(singleton) &&
      sites.some((site) => site.kind === "creation" && site.of === other && site.node === before),
  );
}

/** What could go differently if the instance were made ahead of its first use: before `write`, and needlessly at `node`. */
export function reasonToWait(
  timing: Timing,
  singleton: Singleton,
  write: ts.Node | undefined,
  node: ts.Node | undefined,
): Laziness | undefined {
  return (
    because("state", write) ??
    because("effect", timing.effectOf(singleton, node)) ??
    (node && timing.needlessRisk(singleton, node))
  );
}

function because(cause: Laziness["cause"], at: ts.Node | undefined): Laziness | undefined {
  return at && { cause, at };
}
