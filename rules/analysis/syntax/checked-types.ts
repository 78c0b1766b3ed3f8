import type { Node } from "./ast.js";

/** What the type checker says of an expression, `null` and `undefined` aside. Each gives nothing for `any` and the like. */
export interface CheckedTypes {
  isPromise(node: Node): boolean | undefined;
  /** The falsy values that it can have, as code: `0`, `""`, `false`. */
  falsyValuesOf(node: Node): string[] | undefined;
  /** Whether it, or the value that it promises, has a method that releases it. */
  isDisposable(node: Node): boolean | undefined;
}
