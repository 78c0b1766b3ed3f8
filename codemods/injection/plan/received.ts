import ts from "typescript";
import type { Codebase } from "../program/codebase.js";
import { expressionAt, isAssignedTo } from "../program/expressions.js";
import { isFrameworkCall } from "../program/framework.js";
import type { ClassLike } from "../program/hierarchy.js";
import { constructorOf } from "../program/members.js";
import { bridgeOf } from "../singletons/bridge.js";
import type { Singleton } from "../singletons/singleton.js";
import type { Need } from "./thread.js";

/** The parameter or field in which a class gets the instance from its container already, as after a partial move. */
export function receivedIn(code: Codebase, type: ClassLike, singleton: Singleton): Partial<Need> {
  const bridge = bridgeOf(code, singleton);
  if (!bridge) return {};
  const { references, checker } = code;
  const token = references.declarationOf(
    checker.resolveName(bridge.token, bridge.factory.getSourceFile(), ts.SymbolFlags.Value, true),
  );
  const asks = (call: ts.Node | undefined): boolean =>
    isFrameworkCall(code, call, /^[iI]nject$/) &&
    (call as ts.CallExpression).arguments.every((each) => references.resolve(each) === token);
  const receives = (member: ts.ParameterDeclaration | ts.PropertyDeclaration): boolean => {
    const decorators = ts.getDecorators(member)?.map(({ expression }) => expression);
    const named =
      ts.isParameter(member) && member.type && ts.isTypeReferenceNode(member.type) ? member.type.typeName : undefined;
    const isAsked =
      decorators?.every(asks) ?? (asks(member.initializer) || (!!named && references.resolve(named) === token));
    return isAsked && !references.to(member).some((name) => isAssignedTo(expressionAt(name)));
  };
  const node = constructorOf(type)?.parameters.find(receives);
  if (node) return { parameter: { node, isPassed: true }, isGiven: true };
  return { field: type.members.filter(ts.isPropertyDeclaration).find(receives) };
}
