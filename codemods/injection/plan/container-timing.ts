import ts from "typescript";
import { blockAt } from "../obstacles/obstacle.js";
import { runsOnConstruction } from "../program/construction.js";
import { expressionAt, finalName } from "../program/expressions.js";
import type { Framework } from "../program/framework.js";
import { constructorOf } from "../program/members.js";
import { changes } from "../program/mutations.js";
import { statementsAround, subtreeOf } from "../program/syntax.js";
import { isMadeOnLoad, type Singleton } from "../singletons/singleton.js";
import { isUnconditional } from "../timing/sure-fetches.js";
import type { Thread } from "./thread.js";
import type { Laziness, Provision, Wire, WiringContext } from "./wire.js";

// NestJS makes a provider as the application starts, and Angular when the first class that asks for it is built.

/** The methods that a container calls on what its providers give. NestJS also awaits it. */
const HOOKS: Record<Framework, RegExp> = {
  nest: /^(on(Module(Init|Destroy)|Application(Bootstrap|Shutdown))|beforeApplicationShutdown|then)$/,
  angular: /^ngOnDestroy$/,
};

/** Completes a wire: its provider gives a getter if the container would make the instance too early, or call its hooks. */
export function withProvision(context: WiringContext, wire: Wire, provision: Provision | undefined): Wire {
  if (!provision) return wire;
  const { bridge } = provision;
  // The plan's own look at effects is for an entry file that makes the instance.
  const known = wire.laziness?.cause === "effect" && !wire.kept ? undefined : wire.laziness;
  const offered = bridge?.isGetter ? ({ cause: "provider", at: bridge.factory } as const) : undefined;
  const laziness =
    known ??
    (bridge
      ? offered
      : (lifecycleHookOf(context, wire.singleton, provision) ?? reasonToMakeLater(context, wire, provision)));
  blockAt(
    "container",
    bridge && laziness && !offered && bridge.factory,
    "it now needs a getter, and this provider gives the instance",
  );
  const isMadeAtCall = wire.creations.some(({ call }) => call);
  blockAt("container", isMadeAtCall && laziness?.at, "the container would call this method");
  return { ...wire, laziness, provision: laziness ? { ...provision, class: undefined } : provision };
}

/** Whether the container now makes an instance ahead of its first use. */
export function isProvidedEarlier({ singleton, thread, laziness, provision }: Wire): boolean {
  return (
    provision?.maker === "container" &&
    !laziness &&
    !provision.bridge &&
    !isMadeOnLoad(singleton) &&
    !isFetchedOnConstruction(thread, provision)
  );
}

function lifecycleHookOf(
  { code: { checker } }: WiringContext,
  { accessor, readers }: Singleton,
  { framework }: Provision,
): Laziness | undefined {
  const held = checker.getTypeAtLocation(readers[0] ?? accessor);
  const instance = (held.getCallSignatures()[0]?.getReturnType() ?? held).getNonNullableType();
  const hook = instance.getProperties().find(({ name }) => HOOKS[framework].test(name));
  return hook && { cause: "hook", at: hook.valueDeclaration ?? accessor };
}

function reasonToMakeLater(
  context: WiringContext,
  { singleton, thread, creations, kept }: Wire,
  provision: Provision,
): Laziness | undefined {
  const { code, timing } = context;
  const starts = provision.containers
    .map(({ call }) => call)
    .filter((call) => !code.modules.isTestCode(call.getSourceFile()));
  const isMade =
    isMadeOnLoad(singleton) ||
    creations.some(({ call }) => call) ||
    (starts.length > 0 && starts.every((call) => timing.isMadeBefore(singleton, call)));
  if (isMade) return undefined;
  const { readers, parameters, slotUses, ownsSlots, accessor } = singleton;
  if (kept && (readers.length + parameters.length + slotUses.length > 0 || !ownsSlots))
    return { cause: "accessor", at: accessor };
  // What a constructor starts there, such as a timer or a listener, would otherwise set off change detection.
  const outside = [...thread.values()]
    .flatMap(({ sites }) => sites)
    .find(({ node }) => ts.findAncestor(node, leavesZone));
  if (outside && !timing.isInert(singleton)) return { cause: "accessor", at: outside.node };
  const isOnTime = isFetchedOnConstruction(thread, provision);
  if (isOnTime && provision.framework === "angular" && provision.maker === "container") return undefined;
  const write = timing.foreignWrites(singleton).find((each) => mayFollowStart(context, each, provision));
  if (write) return { cause: "state", at: write };
  if (isOnTime && provision.framework === "nest") return undefined;
  const effect = timing.effectsOf(singleton).find((each) => !isUnwatchedCount(context, singleton, each));
  if (effect) return { cause: "effect", at: effect };
  return timing.needlessRisk(singleton, starts[0] ?? accessor);
}

function leavesZone(node: ts.Node): boolean {
  return ts.isCallExpression(node) && finalName(node.expression) === "runOutsideAngular";
}

/** Whether the classes fetch the instance as they are built anyway. In NestJS, which builds them all, one is enough. */
function isFetchedOnConstruction(thread: Thread, { consumers, framework }: Provision): boolean {
  const fetches = (consumer: ts.Node): boolean => {
    if (!ts.isClassLike(consumer) || /\bScope\.(REQUEST|TRANSIENT)\b/.test(consumer.getText())) return false;
    const steps = [
      ...consumer.members.filter(ts.isPropertyDeclaration),
      ...(constructorOf(consumer)?.body?.statements ?? []),
    ];
    const sites = [...thread].flatMap(([{ node }, need]) => (node === consumer ? need.sites : []));
    return sites.some(
      ({ kind, node }) =>
        kind === "fetch" && runsOnConstruction(node, consumer) && steps.some((step) => isUnconditional(node, step)),
    );
  };
  return framework === "nest" ? consumers.some(fetches) : consumers.every(fetches);
}

/** Whether a write may come after a container has started. The container calls classes' methods, so all of those may. */
function mayFollowStart({ code, timing }: WiringContext, write: ts.Node, { containers }: Provision): boolean {
  const file = write.getSourceFile();
  const isTest = code.modules.isTestCode(file);
  if (!isTest && ts.findAncestor(write, ts.isClassLike)) return true;
  return containers.some(({ call }) => {
    const path = statementsAround(call);
    const before = path.at(-1);
    if (isTest) return call.getSourceFile() === file && write.pos > call.pos;
    return !!before && !code.modules.isTestCode(call.getSourceFile()) && timing.mayFollow(write, { before, path });
  });
}

/**
 * Whether a write, such as `++Db.made`, is to a static field of the singleton's own class that no other code reads until
 * the entry file is done with the application.
 */
function isUnwatchedCount({ code, threading }: WiringContext, { owner, file }: Singleton, write: ts.Node): boolean {
  const field = code.references.resolve(write);
  const type = field && ts.isPropertyDeclaration(field) ? field.parent : undefined;
  if (!field || !type || (type !== owner && type.parent !== file)) return false;
  const isLast = (read: ts.Node): boolean => {
    const statement = statementsAround(read).at(-1);
    const later = (statement?.parent as ts.Block | undefined)?.statements.filter(({ pos }) => pos >= read.end) ?? [];
    const calls = later.flatMap((each) => subtreeOf(each)).filter(ts.isCallOrNewExpression);
    return (
      threading.roots.has(read.getSourceFile()) &&
      calls.every(({ expression }) => /^console\.|\.(close|destroy)$/.test(expression.getText()))
    );
  };
  const reads = code.references
    .to(field)
    .map(expressionAt)
    .filter((node) => !changes(node));
  return reads.every((read) => runsOnConstruction(read, type) || isLast(read));
}
