import ts from "typescript";
import type { Codebase } from "../program/codebase.js";
import { accessOn, expressionAt, invocationOf, isAssignedTo } from "../program/expressions.js";
import { inspect } from "../program/inspect.js";
import { isThis } from "../program/members.js";
import { isFaked } from "../program/mentions.js";
import { aliasingAt } from "../program/references.js";
import { isInside, subtreeOf } from "../program/syntax.js";
import { instanceTypeAround, isInType } from "../program/types.js";
import { bridgeOf } from "../singletons/bridge.js";
import { isReadForInstance, type Singleton } from "../singletons/singleton.js";
import type { HiddenUses } from "./hidden-uses.js";
import { blockAt, Obstacle } from "./obstacle.js";

/** An expression that gives the instance, one that gives a function which does, or one that discards it. */
export interface Use {
  kind: "fetch" | "getter" | "reset";
  node: ts.Node;
  /** The accessor, forwarder or alias that it names. */
  via?: ts.Node | undefined;
}

export interface Uses {
  uses: Use[];
  /** Mentions that cannot be rewritten. */
  fixed: Obstacle[];
}

/** Each throws an `Obstacle` if it finds a reason why an accessor cannot go. The first one found is reported. */
const CHECKS: ((singleton: Singleton, code: Codebase, hiddenUses: HiddenUses) => void)[] = [
  (singleton, _, hiddenUses) => {
    hiddenUses.assertAccessorsSeen(singleton);
  },
  ({ ownsSlots, accessor }) => {
    blockAt("shared-slot", !ownsSlots && accessor);
  },
  ({ isReplaced, isEager, slotUses: [use], accessor }) => {
    blockAt("slot-used", isReplaced ? (use ?? accessor) : !isEager && use);
  },
  (singleton, _, hiddenUses) => {
    for (const part of singleton.accessorCode)
      hiddenUses.assertSeen(part as ts.NamedDeclaration, undefined, hiddenUses.fakingMocksOf(singleton));
  },
  ({ recipe, accessor }) => {
    blockAt("custom-accessor", !recipe && accessor);
  },
  ({ owner, accessor }, { hierarchy }) => {
    blockAt("subclassed", owner && subtreeOf(accessor).some(isThis) && hierarchy.descendantsOf(owner)[0]);
  },
  (singleton, code) => {
    blockAt("cycle", selfFetchOf(singleton, code));
  },
];

/** A directive that names no rule, or one of this plugin's. */
const MAY_DISABLE = /eslint-disable(?![\w-]*[ \t]+(?!.*lazy-init\/)[\w@])/;

/** Throws if a singleton's accessor or its slot has to stay, whatever becomes of its uses. */
export function assertRemovable(code: Codebase, hiddenUses: HiddenUses, singleton: Singleton): void {
  for (const check of CHECKS) check(singleton, code, hiddenUses);
}

export function accessorUsesOf(code: Codebase, singleton: Singleton): Uses {
  const { accessor, forwarders, slotUses, resets, isEager } = singleton;
  const bridge = bridgeOf(code, singleton);
  const isOutside = (name: ts.Node): boolean =>
    ![...singleton.accessorCode, ...forwarders, ...resets, ...(bridge ? [bridge.factory] : [])].some((part) =>
      isInside(name, part),
    );
  const found = [
    ...[accessor, ...forwarders].flatMap((via) =>
      code.references
        .to(via)
        .filter(isOutside)
        .map((name) => useAt(code, name, via, isReadForInstance(singleton, via))),
    ),
    ...(isEager ? slotUses : []).map((name) => useAt(code, name, code.references.resolve(name), true)),
  ].filter((each) => each !== undefined);
  const uses = found.filter((each): each is Use => !(each instanceof Obstacle));
  const disabled = disabledAmong(uses);
  return {
    uses: uses.filter(({ node }) => !disabled.includes(node)),
    fixed: [
      ...found.filter((each) => each instanceof Obstacle),
      ...disabled.map((node) => new Obstacle("disabled", node)),
    ],
  };
}

/** A fetch within the code that makes the instance. */
function selfFetchOf(singleton: Singleton, { references }: Codebase): ts.Node | undefined {
  const { accessor, forwarders, kind } = singleton;
  return [accessor, ...forwarders]
    .flatMap((each) => references.to(each))
    .filter((name) => singleton.accessorCode.some((part) => isInside(name, part)))
    .find((name) => (kind === "accessor" ? invocationOf(expressionAt(name)) : !isAssignedTo(expressionAt(name))));
}

function disabledAmong(uses: readonly Use[]): ts.Node[] {
  const files = [...new Set(uses.map(({ node }) => node.getSourceFile()))];
  return files
    .filter(({ text }) => MAY_DISABLE.test(text))
    .flatMap((file) => {
      const here = uses.map(({ node }) => node).filter((node) => node.getSourceFile() === file);
      const { disabled } = inspect(
        file,
        () => here.map((node) => node.getStart()),
        (offsets) => offsets,
      );
      return here.filter((node) => disabled.has(node.getStart()));
    });
}

function useAt(code: Codebase, name: ts.Node, via: ts.Node | undefined, isRead: boolean): Use | Obstacle | undefined {
  const node = expressionAt(name);
  if (instanceTypeAround(name, isRead)) return undefined;
  if (isInType(name)) return new Obstacle("type-error", name, "a type is derived from the accessor");
  if (!(isRead && via && ts.isClassElement(via)) && aliasingAt(name)) return undefined;
  if (isRead && (isAssignedTo(node) || (ts.isBindingElement(name.parent) && name.parent.initializer !== name)))
    return new Obstacle("slot-used", node);
  if (isRead) return { kind: "fetch", node, via };
  const call = invocationOf(node);
  if (call && isForwardingDefault(call.parent) && !call.arguments?.length)
    return { kind: "getter", node: call.parent, via };
  if (call) return { kind: "fetch", node: call, via };
  if (isFaked(code, node)) return new Obstacle("mocked", node);
  return accessOn(node) ? new Obstacle("slot-used", node) : { kind: "getter", node, via };
}

/** The arguments with which a use calls the accessor. */
export function argumentsOf({ node }: { node: ts.Node }): readonly ts.Expression[] {
  return ts.isCallExpression(node) ? node.arguments : [];
}

/** The `() => Db.getInstance()` that the one-file edit writes as a parameter's default. */
function isForwardingDefault(node: ts.Node): boolean {
  return ts.isArrowFunction(node) && node.parameters.length === 0 && ts.isParameter(node.parent);
}
