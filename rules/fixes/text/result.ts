import type { Node } from "../../analysis/syntax/ast.js";
import type { TextEdit } from "./edits.js";
import type { Reason } from "./reasons.js";

export type RuntimeExport = "onceValue" | "onceFunc" | "OnceMap" | "SingleFlight";

export interface Fix {
  /** Safe: a caller that overlaps with no other sees exactly what it saw before, failure and retry included. */
  grade: "safe" | "unsafe";
  /** A command, as a sentence. */
  title: string;
  /** For an unsafe fix, a sentence on what else it changes. */
  caveat?: string | undefined;
  /** How many kinds of doubt there are, for a choice between two rewrites. */
  doubtCount?: number;
  /** They do not overlap each other. */
  edits: TextEdit[];
  /** What the edits use from the runtime. `FixContext.editsOf` brings it in. */
  imports: RuntimeExport[];
  /** The edition of JavaScript that the edits need, for syntax that `isTooNew` cannot see in their text: a class field. */
  edition?: number | undefined;
}

export interface Refusal {
  reason: Reason;
  /** The code that stands in the way. */
  at?: Node | undefined;
}

export type FixResult = Fix | Refusal;

export function isFix(result: FixResult): result is Fix {
  return "edits" in result;
}

export function isRefusal(result: object): result is Refusal {
  return "reason" in result;
}

/** All the results, or the first refusal among them. */
export function allOrRefusal<Result extends object>(results: readonly (Result | Refusal)[]): Result[] | Refusal {
  return results.find(isRefusal) ?? results.filter((each): each is Result => !isRefusal(each));
}
