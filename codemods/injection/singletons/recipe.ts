import type { Range } from "../../../rules/analysis/syntax/ast.js";

export interface RecipeStep {
  range: Range;
  /** A `store` is an expression whose value goes into the local variable that stands in for the slot. */
  kind: "statement" | "store";
}

/** The code that makes a singleton's instance, without the code that makes it happen only once. */
export interface Recipe {
  steps: RecipeStep[];
  /** The instance after the steps. Without one, it is in the local variable. */
  result: Range | undefined;
  /** Mentions of the slot that become the local variable. */
  renamed: Range[];
  /** Statements within the steps that only serve the slot. */
  erased: Range[];
  /** The `!url` of each `if (!slot && !url) throw …`. These are no steps, so the first call has to be known to pass them. */
  demands: Range[];
  /** Whether the local variable must be declared first, because a branch or a `try` block fills it. */
  declaresLocal: boolean;
  /** The recipe's own variable for the instance, if it has one. */
  local: string | undefined;
  isAsync: boolean;
  keepsFailure: boolean;
  /** A function that is called as it is, as in `onceValue(connect)`. */
  isReference: boolean;
}

export function emptyRecipe(): Recipe {
  return {
    ...{ steps: [], result: undefined, renamed: [], erased: [], demands: [], local: undefined, declaresLocal: false },
    ...{ isAsync: false, keepsFailure: false, isReference: false },
  };
}

/** Stands for the result of a recipe whose steps return it themselves. */
export const NO_RESULT: Range = [0, 0];
