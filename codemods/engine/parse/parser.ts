import type { TSESTree } from "@typescript-eslint/utils";
import type { Scopes } from "../../../rules/analysis/syntax/scopes.js";
import type { ChildKeys } from "./walk.js";

/** One way to read a text. */
export interface Dialect {
  lang: "jsx" | "ts" | "tsx" | "dts";
  sourceType: "module" | "commonjs";
}

/** A syntax tree that is not linked yet. */
export interface Tree {
  ast: TSESTree.Program;
  keys: ChildKeys;
  /** Nothing where the parser does not work them out. */
  scopes?: Scopes;
}

export interface SyntaxProblem {
  message: string;
  offset: number | undefined;
}

export type Parser = (code: string, dialect: Dialect) => Tree | SyntaxProblem;
