import ts from "typescript";
import type { TextEdit } from "../../../rules/fixes/text/edits.js";
import { argumentsOf } from "../obstacles/uses.js";
import type { Wire } from "../plan/wire.js";
import type { Codebase } from "../program/codebase.js";
import { isInvocation } from "../program/expressions.js";
import { bare, isInside, isScopedName, rangeOf, subtreeOf } from "../program/syntax.js";
import { failingTestOf, parametersMissedBy } from "../singletons/demands.js";
import type { Recipe } from "../singletons/recipe.js";
import type { Singleton } from "../singletons/singleton.js";
import type { Draft } from "./draft.js";
import type { Linker, ModuleDraft } from "./linker.js";
import { spanOf } from "./text.js";

// Moves the arguments of an accessor's first call into the code that makes the instance.

function argumentListsOf({ creations, provision }: Wire): (readonly ts.Expression[])[] {
  if (provision?.sharedArguments) return [provision.sharedArguments];
  return creations.map(({ call }) => (call ? argumentsOf({ node: call }) : []));
}

/** The lines of each argument that all calls pass, as `target` can write them. */
export function sharedArgumentsIn(linker: Linker, { provision }: Wire, target: ModuleDraft): string[][] {
  return (provision?.sharedArguments ?? []).map((argument) => {
    const names = subtreeOf(argument)
      .filter(isScopedName)
      .map((name) => {
        const text = linker.carry(name.text, name, target);
        const isRenamed = ts.isShorthandPropertyAssignment(name.parent) && text !== name.text;
        return { range: rangeOf(name), text: isRenamed ? `${name.text}: ${text}` : text };
      });
    return linker.draftOf(argument).linesIn(rangeOf(argument), names);
  });
}

/** Whether a test such as `!options` is false for every root, which passes an object or a literal that counts as true. */
export function isAlwaysPassed({ checker }: Codebase, wire: Wire, test: ts.Node | undefined): boolean {
  const isTruthy = (argument: ts.Expression | undefined): boolean => {
    const type = argument && checker.getTypeAtLocation(argument);
    return !!type && (type.isLiteral() ? !!type.value : (type.flags & ts.TypeFlags.Object) !== 0);
  };
  const indexes = test && parametersMissedBy(wire.singleton, test);
  return !!indexes && argumentListsOf(wire).every((args) => indexes.every((index) => isTruthy(args[index])));
}

/** Drops each `if (!options) throw …` that no root can meet. */
export function withoutArgumentChecks(code: Codebase, wire: Wire, recipe: Recipe): Recipe {
  return {
    ...recipe,
    steps: recipe.steps.filter((step) => !isAlwaysPassed(code, wire, failingTestOf(wire.singleton, step))),
  };
}

/** Whether the code is one call that takes each parameter once and in order, so that the arguments run as they did. */
export function mayInlineArguments({ references, checker }: Codebase, wire: Wire, code: readonly ts.Node[]): boolean {
  const { parameters } = wire.singleton;
  const [call, other] = code.map(bare);
  if (parameters.length === 0) return true;
  if (!call || other || !isInvocation(call) || argumentListsOf(wire).flat().some(ts.isSpreadElement)) return false;
  const positions = parameters.map((parameter, index) => {
    const { name, initializer, dotDotDotToken } = parameter;
    const [mention, again] = references.to(parameter).filter((each) => isInside(each, call));
    const keepsDefault = ({ [index]: argument }: readonly ts.Expression[]): boolean => {
      if (!initializer) return true;
      if (!argument)
        return ts.isLiteralExpression(initializer) || /^(true|false|null|\{\}|\[\])$/.test(initializer.getText());
      const type = checker.getTypeAtLocation(argument);
      return type.isLiteral() || (type.flags & ts.TypeFlags.Object) !== 0;
    };
    const isPlain = ts.isIdentifier(name) && !dotDotDotToken && !again && argumentListsOf(wire).every(keepsDefault);
    return isPlain
      ? (call.arguments?.findIndex(
          (each) => each === mention || (ts.isNonNullExpression(each) && each.expression === mention),
        ) ?? -1)
      : -1;
  });
  const isSurplus = argumentListsOf(wire).some(({ length }) => length > parameters.length);
  return !isSurplus && positions.every((position, index) => position > (positions[index - 1] ?? -1));
}

/** Puts each argument, given as lines, in its parameter's place. */
export function argumentEditsIn(
  { references }: Codebase,
  { parameters }: Singleton,
  source: Draft,
  args: readonly string[][],
): TextEdit[] {
  return parameters.flatMap((parameter, index) =>
    references.to(parameter).map((mention) => ({
      range: rangeOf(ts.isNonNullExpression(mention.parent) && args[index] ? mention.parent : mention),
      text:
        args[index]?.join(`\n${source.layout.indentOf(spanOf(mention))}`) ??
        parameter.initializer?.getText() ??
        "undefined",
    })),
  );
}
