import type ts from "typescript";
import type { Fake } from "../obstacles/fakes.js";
import type { Obstacle } from "../obstacles/obstacle.js";
import type { Container } from "../program/containers.js";
import type { Framework } from "../program/framework.js";
import type { Bridge } from "../singletons/bridge.js";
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
  cause:
    | "hook"
    | "provider"
    | "asked"
    | "async"
    | "mocked"
    | "accessor"
    | "passed"
    | "reset"
    | "state"
    | "effect"
    | Risk["cause"];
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
  /** Objects that are built before that call take a getter. */
  hasEarlierUsers?: boolean;
  /** The root is a test that mocks the accessor, and passes that fake in place of an instance. */
  fake?: Fake;
  /** The expression for the container, if the root asks that for the instance and does not make one. */
  askedOf?: string;
}

/** How the container of a NestJS or Angular application comes to have an instance. */
export interface Provision {
  framework: Framework;
  /** The `container` runs a provider. Where that could change the behaviour, the `entry` makes the instance and hands it in. */
  maker: "container" | "entry";
  /** The instance's class, if that is what the container is asked for. Otherwise there is a token. */
  class: ts.ClassDeclaration | undefined;
  /** The constants that every call of the accessor passes, if there are any. */
  sharedArguments: readonly ts.Expression[] | undefined;
  bridge: Bridge | undefined;
  /** The classes, functions and other singletons that ask for it. */
  consumers: ts.Node[];
  /** Those that may build one of them. */
  containers: Container[];
  /** The metadata of the NestJS modules that have to import the provider. */
  importers: ts.ObjectLiteralExpression[];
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
  provision?: Provision;
}

/** Whether the singleton has no use, and only its declaration goes. */
export function isDeleted({ thread, provision }: Wire): boolean {
  return thread.size === 0 && !provision;
}

export type ProvidedWire = Wire & { provision: Provision };

export function isProvided(wire: Wire): wire is ProvidedWire {
  return wire.provision !== undefined;
}

export function provided(wire: Wire): ProvidedWire {
  if (!isProvided(wire)) throw new Error(`${wire.singleton.name} was planned without a provider.`);
  return wire;
}

export interface WiringContext {
  code: Inventory;
  threading: Threading;
  timing: Timing;
  lazy: ReadonlySet<Singleton>;
}
