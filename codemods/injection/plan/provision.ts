import ts from "typescript";
import { blockAt, Obstacle, orObstacle } from "../obstacles/obstacle.js";
import type { Application } from "../program/application.js";
import { handoversOf } from "../program/container-classes.js";
import { handleAt, moduleAt, runsOncePerProgram, type Container } from "../program/containers.js";
import { callTaking, finalName } from "../program/expressions.js";
import { isHandedToFramework, settingOf } from "../program/framework.js";
import { constructorOf } from "../program/members.js";
import { isInside, isJavaScript, subtreeOf } from "../program/syntax.js";
import { isRunOncePerFile } from "../program/test-blocks.js";
import { bridgeOf } from "../singletons/bridge.js";
import type { Holder, RootHolder } from "../singletons/holder.js";
import { isMadeOnLoad, type Singleton } from "../singletons/singleton.js";
import { needsFirstCall } from "./first-call.js";
import { innermostPlace } from "./placement.js";
import type { Thread } from "./thread.js";
import type { Seed } from "./threading.js";
import type { Creation, Provision, Wire, WiringContext } from "./wire.js";

// How an instance gets into the container of a NestJS or Angular application.

const ONLY_LOOKS = /^(expect|spyOn|toBeInstanceOf|describe|getMetadata)$/;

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

/**
 * Why the container cannot make the instance, so that the entry file has to make it and hand it in. It may take `thread`
 * apart, as placing a creation does.
 */
function reasonToHandIn(
  context: WiringContext,
  singleton: Singleton,
  provision: Provision,
  thread: Thread,
): Obstacle | undefined {
  const { code, threading, timing } = context;
  const because = (at: ts.Node, detail: string): Obstacle => new Obstacle("container", at, detail);
  if (needsFirstCall(singleton, thread)) return because(singleton.accessor, "its first call configures it");
  if (isMadeOnLoad(singleton) && !timing.isInert(singleton))
    return because(singleton.accessor, "it is made while its module loads");
  const own = provision.containers.filter(({ call }) => !code.modules.isTestCode(call.getSourceFile()));
  for (const { call, isBare } of own) {
    if (isBare) return because(call, "this injector is not a root injector");
    if (!runsOncePerProgram(code, call)) return because(call, "this may run more than once");
  }
  for (const program of [...threading.roots.entries, ...own.map(({ call }) => call)]) {
    const [, second] = own.filter(({ call }) => threading.application?.reaches(program, call));
    if (second) return because(second.call, "this is a second container");
  }
  const entries = [...thread.keys()]
    .filter((holder) => holder.kind === "root")
    .filter(({ node }) => !code.modules.isTest(node));
  const early = entries.find((root) => !askedIn(context, provision, root, thread));
  return (
    early &&
    because(thread.get(early)?.sites[0]?.node ?? early.node, "this needs it where the container is not at hand")
  );
}

/** The place at which an entry file asks its container for the instance, if the container is at hand there. */
export function askedIn(
  { code, threading }: WiringContext,
  provision: Provision | undefined,
  root: RootHolder,
  thread: Thread,
): Creation | undefined {
  if (provision?.maker !== "container" || code.modules.isTest(root.node)) return undefined;
  const place = innermostPlace(threading, root, thread);
  // A destroyed injector answers no more.
  const isDestroyed = subtreeOf(root.node).some(
    (node) => node.end <= place.before.pos && finalName(node) === "destroy",
  );
  for (const container of isDestroyed ? [] : provision.containers) {
    const handle = handleAt(code, container, place.before);
    if (handle) return { ...place, root, isDeferred: false, shift: undefined, askedOf: handle.text + container.path };
  }
  return undefined;
}

/**
 * The containers that are given an instance by the code around them. A test's is if the test has an instance of its own,
 * or would otherwise get a new one with each container.
 */
function handoversIn(context: WiringContext, singleton: Singleton, provision: Provision, thread: Thread): Seed[] {
  const { code, threading } = context;
  const { application, holders } = threading;
  const { containers, maker } = provision;
  const containersOf = (file: ts.Node): Container[] =>
    containers.filter(({ call }) => application?.reaches(file, call));
  const isHandedOne = ({ call, isBare }: Container): boolean => {
    const file = call.getSourceFile();
    if (maker === "entry" || !code.modules.isTestCode(file)) return maker === "entry";
    return (
      isBare ||
      !code.modules.isTest(file) ||
      thread.has(holders.root(file)) ||
      containersOf(file).length > 1 ||
      !isRunOncePerFile(call)
    );
  };
  assertTestsSeen(context, provision, thread);
  const handed = containers.filter(isHandedOne);
  for (const { call, inlet } of handed)
    blockAt("container", !inlet && call, "there is no list here to add the instance to");
  return handed.map((container) => [
    threading.holderOf(container.call, singleton, false),
    { kind: "container", node: container.call, container },
  ]);
}

/** Throws for a test that has a consumer built without a testing module, by a container that would lack the instance. */
function assertTestsSeen(
  { code, threading: { application, holders } }: WiringContext,
  provision: Provision,
  thread: Thread,
): void {
  const { maker, consumers } = provision;
  for (const file of code.project.files.filter(
    (each) => code.modules.isTest(each) && !application?.containers.some(({ call }) => application.reaches(each, call)),
  )) {
    // Only Angular's root provider reaches a container that another library builds, and it knows no test's own instance.
    if (provision.framework === "angular" && maker === "container" && !thread.has(holders.root(file))) continue;
    const asked = consumers.filter(ts.isClassDeclaration).flatMap((type) => handoversOf(code, type));
    const hidden = asked.find(
      (node) =>
        node.getSourceFile() === file && !ONLY_LOOKS.test(finalName(callTaking(node)?.expression ?? node) ?? ""),
    );
    blockAt("container", hidden, "this test has the class built by a container that is out of sight");
  }
}
