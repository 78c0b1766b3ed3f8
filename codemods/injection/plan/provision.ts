import ts from "typescript";
import { blockAt, Obstacle, orObstacle } from "../obstacles/obstacle.js";
import type { Application } from "../program/application.js";
import { handoversOf } from "../program/container-classes.js";
import { moduleAt, type Container } from "../program/containers.js";
import { isHandedToFramework, settingOf } from "../program/framework.js";
import { constructorOf } from "../program/members.js";
import { isInside, isJavaScript, subtreeOf } from "../program/syntax.js";
import { bridgeOf } from "../singletons/bridge.js";
import type { Holder } from "../singletons/holder.js";
import type { Singleton } from "../singletons/singleton.js";
import { sharedArgumentsOf } from "./first-call.js";
import { assertTestsSeen, handoversIn, reasonToHandIn } from "./handover.js";
import type { Thread } from "./thread.js";
import type { Seed } from "./threading.js";
import type { Provision, Wire, WiringContext } from "./wire.js";

// How an instance gets into the container of a NestJS or Angular application.

/** Nothing if no code asks a container for the instance. `others` are the wires that may need it to make theirs. */
function provisionOf(
  context: WiringContext,
  singleton: Singleton,
  thread: Thread,
  others: readonly Wire[],
): Provision | undefined {
  const { application, hiddenUses } = context.threading;
  const bridge = bridgeOf(context.code, singleton);
  const providersAt = (holder: Holder): Provision[] =>
    others.flatMap(({ singleton: each, provision }) =>
      holder.kind === "recipe" && holder.singleton === each && provision?.maker === "container" ? provision : [],
    );
  const consumers = [...thread]
    .filter(([holder, need]) => need.isProvided === true || providersAt(holder).length > 0)
    .map(([{ node }]) => node);
  if (!application || (consumers.length === 0 && !bridge)) return undefined;
  blockAt(
    "framework",
    isJavaScript(singleton.file) && consumers[0],
    "a provider needs its singleton in a TypeScript file",
  );
  // The provider goes into the singleton's file, and a mock of that file would lack it.
  blockAt("mocked", hiddenUses.mocksOf(singleton).find(({ module }) => module)?.at);
  const needing = [
    ...[...thread].filter(([, need]) => need.isProvided).map(([{ node }]) => node),
    ...(bridge ? [bridge.factory] : []),
  ];
  const inherited = [...thread.keys()].flatMap(providersAt).flatMap((each) => each.containers);
  const containers = application.containers.filter(
    (each) => inherited.includes(each) || needing.some((node) => mayServe(context, application, each, node)),
  );
  const { framework } = application;
  return {
    framework,
    maker: "container",
    bridge,
    sharedArguments: sharedArgumentsOf(context.code, singleton, thread),
    consumers,
    containers,
    importers: [],
    class: classOf(context, singleton),
  };
}

/** The way of an instance whose accessor goes, with its provision if a container is asked for it. */
export function threadThroughContainers(
  context: WiringContext,
  singleton: Singleton,
  seeds: readonly Seed[],
  others: readonly Wire[],
  isInCycle: boolean,
): { thread: Thread; provision?: Provision } {
  const { threading } = context;
  const thread = threading.thread(singleton, seeds);
  const found = provisionOf(context, singleton, thread, others);
  if (!found) return { thread };
  const reason = isInCycle
    ? new Obstacle("cycle", singleton.accessor)
    : reasonToHandIn(context, singleton, found, threading.thread(singleton, seeds));
  if (reason && found.bridge) throw reason;
  const provision: Provision = reason ? { ...found, maker: "entry" } : withImporters(context, found);
  const handed = orObstacle(() =>
    threading.thread(singleton, [...seeds, ...handoversIn(context, singleton, provision, thread)]),
  );
  if (!(handed instanceof Obstacle)) return { thread: handed, provision };
  throw handed.kind === "container" ? handed : (reason ?? handed);
}

/** The provision for an accessor that stays. Any number of containers can share what it gives. */
export function provisionOfKept(
  context: WiringContext,
  { singleton, thread }: Wire,
  others: readonly Wire[],
): Provision | undefined {
  const found = provisionOf(context, singleton, thread, others);
  if (!found) return undefined;
  blockAt("container", found.containers.find(({ isBare }) => isBare)?.call, "this injector is not a root injector");
  assertTestsSeen(context, found, new Map());
  return withImporters(context, found);
}

function withImporters(context: WiringContext, provision: Provision): Provision {
  const { framework, containers, bridge } = provision;
  return framework === "nest"
    ? { ...provision, importers: importersAmong(context, containers, bridge?.module) }
    : provision;
}

function mayServe({ code }: WiringContext, application: Application, container: Container, consumer: ts.Node): boolean {
  const { call, isBare } = container;
  if (!application.mayBuild(container, consumer)) return false;
  // Beside a root injector, a bare one often only carries some data.
  const isLoneBare = application.containers.every((each) => each.isBare || !application.reaches(each.call, call));
  const isNamed = (name: ts.Node): boolean => {
    const declaration = ts.isIdentifier(name) ? code.references.resolve(name) : undefined;
    return !!declaration && ts.isClassDeclaration(declaration) && application.reaches(declaration, consumer);
  };
  return !isBare || isLoneBare || subtreeOf(call).some(isNamed);
}

/** The root and testing modules that do not get a global module through another of them, or have it already. */
function importersAmong(
  { code }: WiringContext,
  containers: readonly Container[],
  known: ts.Node | undefined,
): ts.ObjectLiteralExpression[] {
  const has = ({ metadata }: Container): boolean => {
    const list = settingOf(metadata, "imports");
    const modules = (list && ts.isArrayLiteralExpression(list) ? list.elements : []).flatMap(
      (each) => moduleAt(code, each) ?? [],
    );
    return modules.some(
      (module) =>
        module === known ||
        containers.some((other) => other.metadata && other.metadata !== metadata && isInside(other.metadata, module)),
    );
  };
  const lacking = containers.filter((each) => !has(each));
  for (const { call, metadata } of lacking) {
    const isPlain =
      metadata && !metadata.properties.some(ts.isSpreadAssignment) && !isJavaScript(metadata.getSourceFile());
    blockAt("container", !isPlain && call, "its module's `imports` are not written out");
  }
  return [...new Set(lacking.flatMap(({ metadata }) => metadata ?? []))];
}

/** The instance's class, if it stands in the singleton's file and does not mean anything else to the container yet. */
function classOf({ code, threading }: WiringContext, singleton: Singleton): ts.ClassDeclaration | undefined {
  const { application } = threading;
  const type = singleton.file.statements
    .filter(ts.isClassDeclaration)
    .find(({ name }) => name?.text === singleton.type);
  const bridge = bridgeOf(code, singleton);
  if (!type || !application || bridge) return bridge?.token === singleton.type ? type : undefined;
  const isShared = code.singletons.some(
    (each) => each !== singleton && each.type === singleton.type && each.file === singleton.file,
  );
  const isDecorated =
    ts.getDecorators(type) && (application.framework === "angular" || application.receptionOf(type) !== "by-hand");
  const isAskedFor = (name: ts.Node): boolean => {
    const { parent } = name.parent;
    const asker =
      ts.isParameter(parent) && ts.isConstructorDeclaration(parent.parent) ? parent.parent.parent : undefined;
    return !!asker && constructorOf(asker) === parent.parent && application.builds(asker);
  };
  const isKnown =
    handoversOf(code, type).some((node) => isHandedToFramework(code, node)) ||
    code.references.to(type).some(isAskedFor);
  return isShared || isDecorated || isKnown || type.typeParameters ? undefined : type;
}
