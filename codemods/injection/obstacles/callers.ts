import ts from "typescript";
import type { Application } from "../program/application.js";
import type { Codebase } from "../program/codebase.js";
import { accessOn, expressionAt, finalName, invocationOf, isAssignedTo } from "../program/expressions.js";
import { constructorOf, isStatic, thisOwnerOf, usesThis } from "../program/members.js";
import { isFaked } from "../program/mentions.js";
import { aliasingAt } from "../program/references.js";
import { subtreeOf, withCasts } from "../program/syntax.js";
import { isInType } from "../program/types.js";
import { tellsApart, valuesOf } from "../program/value-flow.js";
import type { Callee, FunctionHolder } from "../singletons/holder.js";
import { builderAt, classCalledAt, constructionsOf, type Caller } from "./constructions.js";
import { isHarmlessDecorator } from "./decorators.js";
import type { HiddenUses } from "./hidden-uses.js";
import { blockAt, Obstacle } from "./obstacle.js";
import { handBuildersOf } from "./receivers.js";
import { registrationsOf } from "./routes.js";

/** Every caller. Throws if there may be others, or if one cannot be given an argument. */
export function callersOf(code: Codebase, hiddenUses: HiddenUses, callee: Callee, application?: Application): Caller[] {
  if (callee.kind === "class" && application?.receptionOf(callee.node))
    return handBuildersOf(code, application, hiddenUses, callee.node).flatMap((name) => builderAt(name) ?? []);
  if (callee.kind === "table") {
    hiddenUses.assertSeen(callee.declaration);
    return valuesOf(code, callee.declaration).map((node) => ({ kind: "callback", node }));
  }
  const mayManage = (decorator: ts.Decorator): boolean => {
    if (callee.kind === "function") return true;
    const { parent } = decorator;
    const isOnMethod = ts.isParameter(parent)
      ? ts.isMethodDeclaration(parent.parent)
      : ts.isClassElement(parent) && !ts.isPropertyDeclaration(parent);
    return !isOnMethod && !isHarmlessDecorator(code, decorator);
  };
  blockAt(
    "framework",
    subtreeOf(callee.node, (node) => !ts.isBlock(node))
      .filter(ts.isDecorator)
      .find(mayManage),
  );
  const signature = callee.kind === "class" ? constructorOf(callee.node) : callee.node;
  const counted =
    signature &&
    subtreeOf(signature).find(
      (node) =>
        finalName(node) === "arguments" &&
        ts.isIdentifier(node) &&
        expressionAt(node) === node &&
        ((node.parent as ts.NamedDeclaration).name !== node || ts.isShorthandPropertyAssignment(node.parent)) &&
        (node.parent as ts.BindingElement).propertyName !== node &&
        thisOwnerOf(node) === signature,
    );
  if (counted) throw new Obstacle("fixed-signature", counted, "it reads `arguments`");
  hiddenUses.assertSeen(callee.declaration, callee.declaration);
  const callers =
    callee.kind === "class" ? constructionsOf(code, hiddenUses, callee.node) : calls(code, hiddenUses, callee);
  if (callee.kind === "class")
    callers.push(...registrationsOf(code, callee.node).map((node) => ({ kind: "routes", node }) as const));
  blockAt("unseen-use", callers.length === 0 && hiddenUses.computedLoad, "it loads a module by a computed name");
  return callers;
}

function calls(code: Codebase, hiddenUses: HiddenUses, holder: FunctionHolder): Caller[] {
  const { node, declaration, container, isCurried } = holder;
  const typed = [declaration, container].find((each) => each && "type" in each && each !== node && each.type);
  if (typed && !isCurried) throw new Obstacle("fixed-signature", typed, "its type is declared apart from it");
  const name = declaration.name?.getText() ?? "";
  if (container) hiddenUses.assertMemberSeen(container, name, declaration);
  if (ts.isClassLike(declaration.parent)) {
    const { hierarchy } = code;
    const relatives = hierarchy.relativesOf(declaration.parent);
    const twins = relatives
      .flatMap(({ members }) => members)
      .filter((each) => isStatic(each) && each.name?.getText() === name);
    const isDispatched = (member: ts.NamedDeclaration): boolean =>
      code.references
        .to(member)
        .some((each) => !classCalledAt(code.references, each) && !expressionAt(each).getText().startsWith("super."));
    if (twins[0] && [declaration, ...twins].some(isDispatched))
      throw new Obstacle("fixed-signature", twins[0], "it overrides, or is overridden");
  }
  const ownName = ts.isFunctionExpression(node) && node.name ? code.references.to(node) : [];
  return [...code.references.to(declaration), ...ownName].flatMap((each) => callerAt(code, each, holder) ?? []);
}

function callerAt(code: Codebase, name: ts.Node, { node: fn, isCurried }: FunctionHolder): Caller | undefined {
  if (
    isInType(name) ||
    aliasingAt(name) ||
    ts.isFunctionDeclaration(name.parent) ||
    ts.isMethodDeclaration(name.parent)
  )
    return undefined;
  const node = expressionAt(name);
  const call = invocationOf(node);
  if (call) return isCurried ? { kind: "callback", node } : { kind: "call", node: call, firstArgument: 0 };
  const { parent } = withCasts(node);
  if (ts.isTypeOfExpression(parent)) return undefined;
  if (ts.isJsxClosingElement(parent) || ts.isJsxOpeningLikeElement(parent) || ts.isDecorator(parent)) {
    throw new Obstacle("framework", node);
  }
  const access = accessOn(node);
  const property = access && finalName(access);
  const indirect = access && (property === "call" || property === "bind") ? invocationOf(access) : undefined;
  if (!isCurried && indirect?.arguments?.[0] && !ts.isSpreadElement(indirect.arguments[0]))
    return { kind: "call", node: indirect, firstArgument: 1 };
  if (isAssignedTo(node) && !code.modules.isTestCode(node.getSourceFile()))
    throw new Obstacle("fixed-signature", node, "another function is assigned in its place");
  if (isFaked(code, node)) throw new Obstacle("mocked", node);
  if (property !== undefined && !/^(call|bind|apply|length)$/.test(property)) {
    if (isCurried) throw new Obstacle("fixed-signature", node, "it has properties");
    return undefined;
  }
  if (usesThis(fn) && !isCurried)
    throw new Obstacle("fixed-signature", node, "it uses `this` and is passed as a value");
  assertMayBeWrapped(code, node);
  return { kind: "callback", node };
}

/** Throws where it matters that a function is this very one. */
export function assertMayBeWrapped(code: Codebase, node: ts.Node): void {
  if (tellsApart(code, node)) throw new Obstacle("identity", node);
}
