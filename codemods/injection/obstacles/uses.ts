import ts from "typescript";
import type { Codebase } from "../program/codebase.js";
import { accessOn, expressionAt, invocationOf } from "../program/expressions.js";
import { inspect } from "../program/inspect.js";
import { isThis } from "../program/members.js";
import { isFaked } from "../program/mentions.js";
import { aliasingAt } from "../program/references.js";
import { isInside, subtreeOf } from "../program/syntax.js";
import { isInType, returnTypeAround } from "../program/types.js";
import type { Singleton } from "../singletons/singleton.js";
import type { HiddenUses } from "./hidden-uses.js";
import { blockAt, Obstacle } from "./obstacle.js";

/** An expression that gives the instance, one that gives a function which does, or one that discards it. */
export interface Use {
  kind: "fetch" | "getter" | "reset";
  node: ts.Node;
}

/** Each throws an `Obstacle` if it finds a reason why an accessor cannot go. The first one found is reported. */
const CHECKS: ((singleton: Singleton, code: Codebase, hiddenUses: HiddenUses) => void)[] = [
  ({ takesArguments, accessor }) => blockAt("arguments", takesArguments && accessor),
  (singleton, _, hiddenUses) => hiddenUses.assertAccessorsSeen(singleton),
  ({ ownsSlots, accessor }) => blockAt("shared-slot", !ownsSlots && accessor),
  ({ isReplaced, isEager, slotUses: [use], accessor }) =>
    blockAt("slot-used", isReplaced ? (use ?? accessor) : !isEager && use),
  ({ accessorCode }, _, hiddenUses) =>
    accessorCode.forEach((part) => hiddenUses.assertSeen(part as ts.NamedDeclaration)),
  ({ recipe, accessor }) => blockAt("custom-accessor", !recipe && accessor),
  ({ owner, accessor }, { hierarchy }) =>
    blockAt("subclassed", owner && subtreeOf(accessor).some(isThis) && hierarchy.descendantsOf(owner)[0]),
];

/** A directive that names no rule, or one of this plugin's. */
const MAY_DISABLE = /eslint-disable(?![\w-]*[ \t]+(?!.*lazy-init\/)[\w@])/;

/** Every use of a singleton's accessor. Throws if the accessor or its slot cannot go. */
export function accessorUsesOf(code: Codebase, hiddenUses: HiddenUses, singleton: Singleton): Use[] {
  const { accessor, forwarders, slotUses, resets } = singleton;
  for (const check of CHECKS) check(singleton, code, hiddenUses);

  const isOutside = (name: ts.Node): boolean => !singleton.accessorCode.some((part) => isInside(name, part));
  const names = code.references.to(accessor);
  const forwarded = forwarders.flatMap((each) => code.references.to(each));
  const recursive = [...names, ...forwarded].find((name) => !isOutside(name) && invocationOf(expressionAt(name)));
  if (recursive) throw new Obstacle("cycle", recursive);
  const isCaller = (name: ts.Node): boolean =>
    isOutside(name) && ![...forwarders, ...resets].some((each) => isInside(name, each));
  const uses = [
    ...names.filter(isCaller).flatMap((name) => useAt(code, name, singleton.isProperty) ?? []),
    ...forwarded.filter(isCaller).flatMap((name) => useAt(code, name, false) ?? []),
    ...slotUses.flatMap((name) => useAt(code, name, true) ?? []),
  ];
  if (uses.length === 0) throw new Obstacle("unused", accessor);
  assertNotDisabled(uses);
  return [...uses, ...resets.map((node) => ({ kind: "reset", node }) as const)];
}

function assertNotDisabled(uses: readonly Use[]): void {
  for (const file of new Set(uses.map(({ node }) => node.getSourceFile()))) {
    if (!MAY_DISABLE.test(file.text)) continue;
    const here = uses.map(({ node }) => node).filter((node) => node.getSourceFile() === file);
    const { disabled } = inspect(
      file,
      () => here.map((node) => node.getStart()),
      (offsets) => offsets,
    );
    const exempt = here.find((node) => disabled.has(node.getStart()));
    if (exempt) throw new Obstacle("disabled", exempt);
  }
}

function useAt(code: Codebase, name: ts.Node, isRead: boolean): Use | undefined {
  const node = expressionAt(name);
  const declaration = code.references.resolve(name);
  const isMemberRead = isRead && declaration !== undefined && ts.isClassElement(declaration);
  if (!isRead && returnTypeAround(name)) return undefined;
  if (isInType(name)) throw new Obstacle("type-error", name, "a type is derived from the accessor");
  if (!isMemberRead && aliasingAt(name)) return undefined;
  if (isRead) return { kind: "fetch", node };
  const call = invocationOf(node);
  if (call?.arguments?.length) throw new Obstacle("arguments", call);
  if (call)
    return isForwardingDefault(call.parent) ? { kind: "getter", node: call.parent } : { kind: "fetch", node: call };
  if (isFaked(code, node)) throw new Obstacle("mocked", node);
  if (accessOn(node)) throw new Obstacle("slot-used", node);
  return { kind: "getter", node };
}

/** The `() => Db.getInstance()` that the one-file edit writes as a parameter's default. */
function isForwardingDefault(node: ts.Node): boolean {
  return ts.isArrowFunction(node) && node.parameters.length === 0 && ts.isParameter(node.parent);
}
