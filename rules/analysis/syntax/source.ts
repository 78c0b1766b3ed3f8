import type { TSESTree } from "@typescript-eslint/utils";
import type { Node, Range } from "./ast.js";
import { firstIndexWhere } from "./collections.js";
import type { Scope, Scopes } from "./scopes.js";

/** A parsed file, as any ESTree parser can give it. Nodes have `range` and `parent`; `loc` and tokens are never read. */
export interface Source {
  readonly text: string;
  readonly ast: TSESTree.Program;
  readonly scopes: Scopes;
}

/** Lines and columns count from 1, columns in UTF-16 units. */
export interface Position {
  line: number;
  column: number;
}

export function textOf({ text }: Pick<Source, "text">, { range }: { range: Range }): string {
  return text.slice(range[0], range[1]);
}

const lineStarts = new WeakMap<object, number[]>();

export function positionAt(source: Pick<Source, "text">, offset: number): Position {
  let starts = lineStarts.get(source);
  if (!starts) {
    starts = [0, ...Array.from(source.text.matchAll(/\r\n|[\r\n\u2028\u2029]/g), (end) => end.index + end[0].length)];
    lineStarts.set(source, starts);
  }
  const line = firstIndexWhere(starts, (start) => start > offset);
  return { line, column: offset - (starts[line - 1] ?? 0) + 1 };
}

/** The innermost scope at a node. For the program, the global scope. */
export function scopeAt({ scopes }: Source, node: Node): Scope | null {
  for (let outer: Node | undefined = node; outer; outer = outer.parent) {
    const scope = scopes.acquire(outer, node.type !== "Program");
    if (scope) return scope;
  }
  return scopes.globalScope;
}
