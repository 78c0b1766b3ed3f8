import type ts from "typescript";
import type { Obstacle } from "../obstacles/obstacle.js";
import type { RootHolder } from "../singletons/holder.js";
import type { Inventory } from "../singletons/inventory.js";
import type { Singleton } from "../singletons/singleton.js";
import type { Risk } from "../timing/risks.js";
import type { Timing } from "../timing/timing.js";
import type { Place } from "./placement.js";
import type { Thread } from "./thread.js";
import type { Threading } from "./threading.js";

/** Why a getter is injected rather than the instance. `at` is the code that makes it necessary. */
export interface Laziness {
  cause: "asked" | "async" | "mocked" | "accessor" | "passed" | "reset" | "state" | "effect" | Risk["cause"];
  at?: ts.Node;
}

/** One root file's instance. */
export interface Creation extends Place {
  root: RootHolder;
  /** Made on first use, although its users may take the instance itself. */
  isDeferred: boolean;
  /** How the time of creation compares with what it was. */
  shift: "earlier" | "later" | undefined;
  /** The call of the accessor that configures the instance, and that the creation replaces. */
  call?: ts.Node;
}

/** All that is decided about one singleton before any text is written. */
export interface Wire {
  singleton: Singleton;
  thread: Thread;
  needs: Singleton[];
  creations: Creation[];
  laziness: Laziness | undefined;
  /** No entry file creates it. */
  isForTests: boolean;
  /** Some singleton is built with a getter for this one before it exists. */
  isReferredBack?: boolean;
  /** Set if the accessor stays. There are then no creations: the roots fetch the instance from `supplier`. */
  kept?: { because: Obstacle; supplier: ts.NamedDeclaration };
}

export interface WiringContext {
  code: Inventory;
  threading: Threading;
  timing: Timing;
  lazy: ReadonlySet<Singleton>;
}
