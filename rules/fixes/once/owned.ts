import type { Site } from "../../analysis/model/sites.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { constantOf, isEmptyConstant, isNullishConstant } from "../../analysis/syntax/constants.js";
import type { TextEdit } from "../text/edits.js";
import type { Doubt } from "../text/grade.js";

/** A slot that only this file uses, and the place where a once wrapper can take over from it. */
export interface Owned {
  /** Every mention of the slot, its declaration apart. */
  uses: readonly Node[];
  /** How code reaches a wrapper of this name. */
  pathTo: (name: string) => string;
  /** Declares the wrapper in place of the slot. `print` gives the lines of a declaration that starts with `prefix`. */
  declare: (name: string, print: (prefix: string, indent: string) => string[]) => TextEdit[];
  /** What is not known about that place. */
  doubts: (Doubt | undefined)[];
}

/** Whether the first call finds the slot empty. A test for `=== null` does not take `undefined` for that. */
export function startsEmpty({ guard }: Site, initial: Node | undefined): boolean {
  const start = initial ? constantOf(initial) : "undefined";
  if (guard.asks === "truthy") return isEmptyConstant(start);
  return guard.constant ? start === guard.constant : isNullishConstant(start);
}
