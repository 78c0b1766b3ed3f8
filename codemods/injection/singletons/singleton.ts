import type ts from "typescript";
import { nodesAt } from "../program/syntax.js";
import type { Recipe } from "./recipe.js";

/** A singleton as the rules' analysis finds it, tied to the compiler's tree. */
export interface Singleton {
  name: string;
  /** Read as `Config.instance` rather than called. */
  isProperty: boolean;
  isAsync: boolean;
  /** All that `--only` and `--lazy` accept for it. */
  names: string[];
  /** As callers write it: `Config.getInstance()`. */
  label: string;
  file: ts.SourceFile;
  accessor: ts.NamedDeclaration;
  owner: ts.ClassDeclaration | undefined;
  /** The accessor, its slots and the code that only serves them: all that goes once nobody uses it. */
  accessorCode: ts.Node[];
  /** Functions that only return what the accessor does, and go with it. */
  forwarders: ts.NamedDeclaration[];
  /** The expressions that make the accessor forget its instance. */
  resets: ts.Node[];
  /** Whether other code, too, empties the slot or puts another instance there. */
  isReplaced: boolean;
  /** Mentions of a slot outside `accessorCode` and the resets. */
  slotUses: ts.Node[];
  /** False if a slot is a global or a property of some object. */
  ownsSlots: boolean;
  isEager: boolean;
  takesArguments: boolean;
  recipe: Recipe | undefined;
  /** The instance's type, in the words of `file`. */
  type: string;
  /** Where `file` imports `onceValue` from. */
  runtime: string | undefined;
}

/** The outermost nodes of the code that makes the instance. */
export function recipeNodesOf({ file, recipe }: Singleton): ts.Node[] {
  const ranges = [...(recipe?.steps.map(({ range }) => range) ?? []), ...(recipe?.result ? [recipe.result] : [])];
  return ranges.flatMap((range) => nodesAt(file, range));
}
