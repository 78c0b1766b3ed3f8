import ts from "typescript";
import { firstResult } from "../../rules/analysis/collections.js";
import { surelyFetches } from "./certainty.js";
import type { Holder } from "./holders.js";
import { areInOneBlock, mayOutlast } from "./test-blocks.js";
import type { Site } from "./threading.js";
import type { Timing } from "./timing.js";
import type { Creation, Wire, WiringContext } from "./wiring.js";

/** Why a getter is injected rather than the instance. `at` is the code that makes it necessary. */
export interface Laziness {
  cause: "asked" | "async" | "passed" | "reset" | "state" | "effect" | "failure";
  at?: ts.Node;
}

type Placed = Pick<Wire, "singleton" | "thread" | "creations">;

/** `decided` holds the singletons that need this one. */
export function lazinessOf(
  { lazy, timing }: WiringContext,
  wire: Placed,
  decided: readonly Wire[],
): Laziness | undefined {
  const { singleton, thread, creations } = wire;
  if (singleton.isAsync) return { cause: "async" };
  if (lazy.has(singleton)) return { cause: "asked" };
  // Outside a root, a fetch whose result is dropped is there to make the instance at just that moment.
  const wantsGetter = ({ kind, node }: Site, holder: Holder): boolean =>
    kind === "getter" || (kind === "fetch" && holder.kind !== "root" && ts.isExpressionStatement(node.parent));
  const [passed] = [...thread].flatMap(([holder, { sites }]) => sites.filter((site) => wantsGetter(site, holder)));
  if (passed) return { cause: "passed", at: passed.node };
  return firstResult(creations, (creation) => {
    const reset = resetInUse(creation);
    if (reset) return { cause: "reset", at: reset };
    if (creation.shift === "earlier") return harmOfHaste(timing, wire, creation, decided);
    const passes = creation.isDeferred ? creation.sites.filter((site) => "callee" in site) : [];
    return because(
      "state",
      firstResult(passes, ({ node }) => timing.writeAfter(singleton, node)),
    );
  });
}

/** A reset after which something could go on with the old instance. A test that makes its own objects cannot. */
function resetInUse({ sites, isDeferred }: Creation): ts.Node | undefined {
  const keeps = (site: Site, reset: ts.Node): boolean =>
    site.kind === "creation"
      ? !site.of.resets.some((each) => areInOneBlock(each, reset))
      : "callee" in site && mayOutlast(site.node, reset);
  return sites.find(({ kind, node }) => kind === "reset" && (!isDeferred || sites.some((site) => keeps(site, node))))
    ?.node;
}

/** What could go differently if the instance were made ahead of its first use. */
function harmOfHaste(
  timing: Timing,
  { singleton, thread }: Placed,
  creation: Creation,
  decided: readonly Wire[],
): Laziness | undefined {
  const { sites, before } = creation;
  const isFetchedAnyway = (): boolean =>
    surelyFetches(thread, sites, before) ||
    decided.some(
      ({ singleton: other, laziness }) =>
        !laziness &&
        timing.fetchedBy(other).has(singleton) &&
        sites.some((site) => site.kind === "creation" && site.of === other && site.node === before),
    );
  const failure = timing.failureOf(singleton);
  return (
    because("state", timing.laterWrite(singleton, creation)) ??
    because("effect", timing.effectOf(singleton)) ??
    because("failure", failure && !isFetchedAnyway() ? failure : undefined)
  );
}

function because(cause: Laziness["cause"], at: ts.Node | undefined): Laziness | undefined {
  return at && { cause, at };
}
