import ts from "typescript";
import type { DeclaredSingleton } from "../../../rules/analysis/singletons/singletons.js";
import { accessOn, callTaking, expressionAt, finalName, invocationOf, isAssignment } from "../program/expressions.js";
import { isStatic } from "../program/members.js";
import { aliasingAt, type References } from "../program/references.js";
import { bare, isInside, withCasts } from "../program/syntax.js";
import { isHook } from "../program/test-blocks.js";

/** The code outside an accessor that makes it forget its instance, and does nothing else. */
export interface Resets {
  /** Functions such as `resetInstance`, which go with the accessor. */
  functions: ts.NamedDeclaration[];
  /** Their calls, their mentions as a test's hook, and the other expressions that empty the slot. */
  uses: ts.Node[];
}

/** `mentions` name the slots. A reset that is in use counts only if it empties them all. */
export function resetsAmong(
  references: References,
  { slots, wrapper, isEager }: DeclaredSingleton,
  mentions: readonly ts.Node[],
): Resets {
  const clears = mentions.flatMap((name) => (wrapper ? resetCallAt(name) : clearAt(name)) ?? []);
  // Nothing fills an eager slot again.
  const empties = (count: number): boolean => !isEager && count >= slots.length;
  const resets: Resets = { functions: [], uses: [] };
  for (const fn of new Set(clears.map((clear) => ts.findAncestor(clear, ts.isFunctionLike)))) {
    const isNamed = fn && ((ts.isMethodDeclaration(fn) && isStatic(fn)) || ts.isFunctionDeclaration(fn));
    const steps = (isNamed ? fn.body?.statements : undefined) ?? [];
    if (!isNamed || steps.length === 0 || !steps.every((step) => clears.some(({ parent }) => parent === step)))
      continue;
    const uses = references
      .to(fn)
      .filter((name) => !aliasingAt(name))
      .map(useAt);
    const isLost = references.unresolved(fn.name?.getText() ?? "").length > 0;
    if (isLost || !uses.every((use) => use !== undefined) || (uses.length > 0 && !empties(steps.length))) continue;
    resets.functions.push(fn);
    resets.uses.push(...uses);
  }
  if (empties(1)) resets.uses.push(...clears.filter((clear) => !resets.functions.some((fn) => isInside(clear, fn))));
  return resets;
}

/** `slot = undefined` or `delete slot`, for the name of the slot. */
function clearAt(name: ts.Node): ts.Node | undefined {
  const node = withCasts(expressionAt(name));
  const { parent } = node;
  if (ts.isDeleteExpression(parent)) return parent;
  const isBlanked =
    isAssignment(parent) && parent.left === node && /^(null|undefined)$/.test(bare(parent.right).getText());
  return isBlanked ? parent : undefined;
}

function resetCallAt(name: ts.Node): ts.Node | undefined {
  const access = accessOn(expressionAt(name));
  return access && finalName(access) === "reset" ? invocationOf(access) : undefined;
}

function useAt(name: ts.Node): ts.Node | undefined {
  const node = expressionAt(name);
  const receiver = callTaking(node);
  return invocationOf(node) ?? (receiver && isHook(receiver) ? node : undefined);
}
