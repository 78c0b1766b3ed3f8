import ts from "typescript";
import { bare, nodesAt } from "../program/syntax.js";
import type { RecipeStep } from "./recipe.js";
import type { Singleton } from "./singleton.js";

// The tests by which an accessor throws if its first call lacks an argument.

/** The positions of the parameters in `!url || options === undefined`. Any other test gives -1. */
export function parametersMissedBy({ parameters }: Singleton, test: ts.Node): number[] {
  return bare(test)
    .getText()
    .split("||")
    .map((part) => /^\s*(?:!([\w$]+)|([\w$]+) ===? (?:undefined|null))\s*$/.exec(part))
    .map((match) => parameters.findIndex(({ name }) => name.getText() === (match?.[1] ?? match?.[2])));
}

/** The test of a step that is `if (test) throw …`. */
export function failingTestOf({ file }: Singleton, { range }: RecipeStep): ts.Node | undefined {
  const [step] = nodesAt(file, range);
  if (!step || !ts.isIfStatement(step) || step.elseStatement) return undefined;
  const branch = ts.isBlock(step.thenStatement) ? step.thenStatement.statements[0] : step.thenStatement;
  return branch && ts.isThrowStatement(branch) ? step.expression : undefined;
}

export function demandsOf({ file, recipe }: Singleton): ts.Node[] {
  return (recipe?.demands ?? []).flatMap((range) => nodesAt(file, range));
}

/** Whether a call without arguments can only throw for as long as there is no instance. */
export function throwsUntilConfigured(singleton: Singleton): boolean {
  const [step] = singleton.recipe?.steps ?? [];
  const test = demandsOf(singleton)[0] ?? (step && failingTestOf(singleton, step));
  const missed = test ? parametersMissedBy(singleton, test).map((index) => singleton.parameters[index]) : [];
  return (
    missed.length > 0 && missed.every((parameter) => parameter && !parameter.initializer && !parameter.dotDotDotToken)
  );
}
