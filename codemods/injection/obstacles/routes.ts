import ts from "typescript";
import { firstResult } from "../../../rules/analysis/syntax/collections.js";
import { enteredBy } from "../program/callees.js";
import type { Codebase } from "../program/codebase.js";
import { runsOnConstruction } from "../program/construction.js";
import { finalName, invocationOf, isAccess } from "../program/expressions.js";
import type { ClassLike } from "../program/hierarchy.js";
import { isStatic, isThis } from "../program/members.js";
import { isInside, subtreeOf } from "../program/syntax.js";
import { controllerListBefore, isController, routeRegistrationsIn } from "../program/tsoa.js";
import { blockAt, Obstacle } from "./obstacle.js";

/** The calls of `RegisterRoutes` before which a controller still has to be listed. Throws if it cannot be. */
export function registrationsOf(code: Codebase, type: ClassLike): ts.CallExpression[] {
  if (!isController(code, type)) return [];
  const mentions = routeRegistrationsIn(code);
  blockAt("framework", mentions.length === 0 && type, "the routes are not registered in sight");
  const calls = mentions.map((name) => {
    const call = invocationOf(name);
    const [app] = call?.arguments ?? [];
    const isPlain = app && /^[\w$.#]+$/.test(app.getText()) && call && ts.isCallExpression(call);
    if (isPlain && ts.isExpressionStatement(call.parent) && "statements" in call.parent.parent) return call;
    throw new Obstacle("framework", name, "the routes are not registered by a statement such as `RegisterRoutes(app)`");
  });
  blockAt(
    "framework",
    spoiledByContainer(code),
    "tsoa awaits a controller that it gets from a container, and resets its status",
  );
  const isListed = (call: ts.Node): boolean => {
    const list = controllerListBefore(call);
    return !!list && code.references.to(type).some((name) => isInside(name, list));
  };
  return calls.filter((call) => !isListed(call));
}

/** Once one controller comes from a container, all do. */
function spoiledByContainer(code: Codebase): ts.Node | undefined {
  const types = code.project.files
    .flatMap(({ statements }) => statements.filter(ts.isClassDeclaration))
    .filter((each) => isController(code, each))
    .flatMap((each) => [each, ...code.hierarchy.ancestorsOf(each)]);
  return firstResult(types, (type) => {
    const running = new Set(
      type.members
        .filter((each) => !isStatic(each) && runsOnConstruction(each, type))
        .flatMap((each) => subtreeOf(each)),
    );
    for (const node of running) {
      if (!ts.isCallExpression(node) || !isAccess(node.expression) || !isThis(node.expression.expression)) continue;
      for (const each of enteredBy(code, node.expression)?.code.flatMap((part) => subtreeOf(part)) ?? [])
        running.add(each);
    }
    return (
      [...running].find((node) => finalName(node) === "setStatus") ??
      type.members.find(({ name }) => name?.getText() === "then")
    );
  });
}
