import ts from "typescript";
import { nodesAt } from "../program/syntax.js";
import type { Recipe } from "./recipe.js";

/** A singleton as the rules' analysis finds it, tied to the compiler's tree. */
export interface Singleton {
  /** `instance` is a constant such as `export const mailer = new Mailer()`. `derived` is any other that needs a singleton. */
  kind: "accessor" | "instance" | "derived";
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
  /** The other declarations that give the instance, and go with the accessor. The next two lists are among them. */
  forwarders: ts.NamedDeclaration[];
  /** Constants that hold the instance from when their module loads: `export const db = getDb()`. */
  aliases: ts.NamedDeclaration[];
  /** Accessors that never create the instance: `static get current()` beside `static init()`. */
  readers: ts.NamedDeclaration[];
  /** The expressions that make the accessor forget its instance. */
  resets: ts.Node[];
  /** Whether other code, too, empties the slot or puts another instance there. */
  isReplaced: boolean;
  /** Mentions of a slot outside `accessorCode` and the resets. */
  slotUses: ts.Node[];
  /** False if a slot is a global or a property of some object. */
  ownsSlots: boolean;
  isEager: boolean;
  /** The accessor's, without any `this`. */
  parameters: readonly ts.ParameterDeclaration[];
  /** Whether a second call of the accessor would replace the instance or throw, and not hand it out. */
  isCalledOnce: boolean;
  recipe: Recipe | undefined;
  /** The instance's type, in the words of `file`. */
  type: string;
  /** Where `file` imports `onceValue` from. */
  runtime: string | undefined;
}

/** The outermost nodes of the code that makes the instance. */
export function recipeNodesOf({ file, recipe }: Pick<Singleton, "file" | "recipe">): ts.Node[] {
  const ranges = [...(recipe?.steps.map(({ range }) => range) ?? []), ...(recipe?.result ? [recipe.result] : [])];
  return ranges.flatMap((range) => nodesAt(file, range));
}

/** Whether one of a singleton's declarations gives the instance when it is read, as opposed to called. */
export function isReadForInstance(
  { accessor, isProperty, aliases }: Pick<Singleton, "accessor" | "isProperty" | "aliases">,
  declaration: ts.Node | undefined,
): boolean {
  if (declaration === accessor) return isProperty;
  return !!declaration && (ts.isGetAccessor(declaration) || aliases.some((each) => each === declaration));
}

export function isMadeOnLoad({ isEager, aliases }: Singleton): boolean {
  return isEager || aliases.length > 0;
}

/** Whether the accessor may give another instance later. */
export function mayChange({ isReplaced, resets, isCalledOnce }: Singleton): boolean {
  return isReplaced || resets.length > 0 || isCalledOnce;
}
