import ts from "typescript";
import type { Codebase } from "../program/codebase.js";
import {
  callTaking,
  expressionAt,
  finalName,
  invocationOf,
  isAccess,
  type Invocation,
} from "../program/expressions.js";
import { classAt, classBindingOf, extendedBy, type ClassLike } from "../program/hierarchy.js";
import { constructorOf, isStatic, thisOwnerOf } from "../program/members.js";
import { isPlainUse, selvesOf } from "../program/mentions.js";
import type { References } from "../program/references.js";
import { bare, subtreeOf, withCasts } from "../program/syntax.js";
import type { HiddenUses } from "./hidden-uses.js";
import { Obstacle } from "./obstacle.js";

/** A place that has to pass on whatever a function or class needs. */
export type Caller =
  | { kind: "call"; node: Invocation; /** 1 for `call` and `bind`. */ firstArgument: number }
  /** The function is handed on as a value, or is a table or a function that will be curried. */
  | { kind: "callback"; node: ts.Node }
  /** tsoa's routes, which are registered here, build it. */
  | { kind: "routes"; node: ts.CallExpression }
  /** A subclass without a constructor of its own. */
  | { kind: "heir"; node: ClassLike };

export function constructionsOf(code: Codebase, hiddenUses: HiddenUses, type: ClassLike): Caller[] {
  const declaration = classBindingOf(type);
  const { references } = code;
  if (!declaration.name && !ts.isClassDeclaration(type)) throw new Obstacle("framework", type);
  const named = references.to(declaration).flatMap((name): Caller[] => {
    const builders = builderAt(name);
    if (builders) return builders;
    if (!isPlainUse(name)) hiddenUses.assertNotConstructedAt(expressionAt(name));
    return [];
  });
  for (const self of selvesOf(type).filter(isHandedOn)) hiddenUses.assertNotConstructedAt(self);
  return [...named, ...selfConstructions(type).map((node) => ({ kind: "call", node, firstArgument: 0 }) as const)];
}

/** The places where a base class may construct `type` as `this`, each with that base class. */
export function inheritedConstructions(
  { hierarchy, references }: Codebase,
  type: ClassLike,
): [ts.NewExpression, ClassLike][] {
  const mayBuild = (node: ts.Node): boolean => {
    const member = thisOwnerOf(node) as ts.NamedDeclaration;
    if (!isStatic(member)) return true;
    return references.to(member).some((name) => (classCalledAt(references, name) ?? type) === type);
  };
  return hierarchy.ancestorsOf(type).flatMap((base) =>
    selfConstructions(base)
      .filter(mayBuild)
      .map((node): [ts.NewExpression, ClassLike] => [node, base]),
  );
}

/** The class in `Class.member`, for the name of the member. */
export function classCalledAt(references: References, name: ts.Node): ClassLike | undefined {
  const access = expressionAt(name);
  const object = isAccess(access) ? bare(access.expression) : undefined;
  return object && finalName(object) !== undefined ? classAt(references.resolve(object)) : undefined;
}

/** For the name of a class that is constructed or extended. */
export function builderAt(name: ts.Node): Caller[] | undefined {
  const heir = extendedBy(name);
  const call = invocationOf(expressionAt(name));
  return heir ? inheritance(heir) : call && [{ kind: "call", node: call, firstArgument: 0 }];
}

function inheritance(heir: ClassLike): Caller[] {
  const body = constructorOf(heir)?.body;
  if (!body) return [{ kind: "heir", node: heir }];
  return subtreeOf(body, (node) => !ts.isClassLike(node))
    .filter(ts.isCallExpression)
    .filter(({ expression }) => expression.kind === ts.SyntaxKind.SuperKeyword)
    .map((node) => ({ kind: "call", node, firstArgument: 0 }));
}

/** Whether a class's `this` gets another name, under which it may be constructed. */
function isHandedOn(self: ts.Node): boolean {
  const call = callTaking(self);
  if (call) return !/^(bind|call|apply)$/.test(finalName(call.expression) ?? "");
  return ts.isVariableDeclaration(withCasts(self).parent) && !isPlainUse(self);
}

/** `new this()` and `new this.constructor()`. */
function selfConstructions(type: ClassLike): ts.NewExpression[] {
  return selvesOf(type)
    .map(invocationOf)
    .filter((call) => call !== undefined && ts.isNewExpression(call));
}
