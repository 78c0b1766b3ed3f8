import ts from "typescript";
import type { Codebase } from "../program/codebase.js";
import { callTaking, expressionAt, invocationOf } from "../program/expressions.js";
import { decoratorCallOf, isFrameworkCall, keyOf, mentionsFramework, settingOf } from "../program/framework.js";
import type { Singleton } from "./singleton.js";

/** A provider that hands out what the accessor gives, as a partial move leaves one in the singleton's file. */
export interface Bridge {
  /** `useFactory: () => Db.getInstance()` */
  factory: ts.PropertyAssignment;
  /** The name, in that file, by which the container is asked. */
  token: string;
  isGetter: boolean;
  /** The global NestJS module that exports it. */
  module: ts.ClassDeclaration | undefined;
}

export function bridgeOf(code: Codebase, { accessor, forwarders, file }: Singleton): Bridge | undefined {
  if (!mentionsFramework(file)) return undefined;
  return [accessor, ...forwarders]
    .flatMap((each) => code.references.to(each))
    .filter((name) => name.getSourceFile() === file)
    .flatMap((name) => bridgeAt(code, invocationOf(expressionAt(name)) ?? expressionAt(name)) ?? [])[0];
}

function bridgeAt(code: Codebase, fetch: ts.Node): Bridge | undefined {
  const isThunk = (node: ts.Node): boolean => ts.isArrowFunction(node) && node.parameters.length === 0;
  if (!isThunk(fetch.parent)) return undefined;
  const isGetter = isThunk(fetch.parent.parent);
  const factory = (isGetter ? fetch.parent.parent : fetch.parent).parent;
  if (!ts.isPropertyAssignment(factory) || !/^(useFactory|factory)$/.test(keyOf(factory))) return undefined;
  const type = ts.findAncestor(factory, ts.isClassDeclaration);
  const provided = settingOf(factory.parent, "provide");
  if (provided) {
    const isExported = ts
      .findAncestor(factory.parent.parent, ts.isObjectLiteralExpression)
      ?.properties.some((each) => keyOf(each) === "exports" && each.getText().includes(provided.getText()));
    const isGlobal = type && isExported && ts.isIdentifier(provided) && decoratorCallOf(code, type, /^Global$/);
    return isGlobal ? { factory, isGetter, token: provided.text, module: type } : undefined;
  }
  const call = callTaking(factory.parent);
  const isInRoot = /^["']root["']$/.test(settingOf(factory.parent, "providedIn")?.getText() ?? "");
  if (!call || !isInRoot || !isFrameworkCall(code, call, /^(Injectable|InjectionToken)$/)) return undefined;
  const name = ts.isVariableDeclaration(call.parent) ? call.parent.name : type?.name;
  return name && { factory, isGetter, token: name.getText(), module: undefined };
}
