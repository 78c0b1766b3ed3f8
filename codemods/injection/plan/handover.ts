import ts from "typescript";
import { blockAt, Obstacle } from "../obstacles/obstacle.js";
import { handoversOf } from "../program/container-classes.js";
import { handleAt, runsOncePerProgram, type Container } from "../program/containers.js";
import { callTaking, finalName } from "../program/expressions.js";
import { subtreeOf } from "../program/syntax.js";
import { isRunOncePerFile } from "../program/test-blocks.js";
import type { RootHolder } from "../singletons/holder.js";
import { isMadeOnLoad, type Singleton } from "../singletons/singleton.js";
import { needsFirstCall } from "./first-call.js";
import { innermostPlace } from "./placement.js";
import type { Thread } from "./thread.js";
import type { Seed } from "./threading.js";
import type { Creation, Provision, WiringContext } from "./wire.js";

// When the code that starts a container makes the instance itself, and hands it in.

const ONLY_LOOKS = /^(expect|spyOn|toBeInstanceOf|describe|getMetadata)$/;

/**
 * Why the container cannot make the instance, so that the entry file has to make it and hand it in. It may take `thread`
 * apart, as placing a creation does.
 */
export function reasonToHandIn(
  context: WiringContext,
  singleton: Singleton,
  provision: Provision,
  thread: Thread,
): Obstacle | undefined {
  const { code, threading, timing } = context;
  const because = (at: ts.Node, detail: string): Obstacle => new Obstacle("container", at, detail);
  if (!provision.sharedArguments && needsFirstCall(singleton, thread))
    return because(singleton.accessor, "its first call configures it");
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
export function handoversIn(
  context: WiringContext,
  singleton: Singleton,
  provision: Provision,
  thread: Thread,
): Seed[] {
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
export function assertTestsSeen(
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
