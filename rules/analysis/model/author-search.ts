import type { Node } from "../syntax/ast.js";
import { MAX_VALUES } from "../syntax/limits.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import type { Variable } from "../syntax/scopes.js";

/** Who wrote the code that runs when a value, or a method of it, is called. Plain data has none. */
export type Author =
  /** A function or class of this file, or an object of such a class. */
  | { kind: "function" | "class" | "object"; node: Node }
  | { kind: "package"; module: string }
  /** Another file of the project, or whatever a caller passes in. */
  | { kind: "unseen" };

export const UNSEEN: Author = { kind: "unseen" };

function settledAuthors(): Map<Node | Variable, Author[]> {
  return new Map();
}

/** Keeps one search for authors finite and cheap. Answers that later searches can rely on are kept for the file. */
export class Search {
  readonly #settled: Map<Node | Variable, Author[]>;
  readonly #partial = new Map<Node | Variable, Author[]>();
  #partialUses = 0;

  constructor(file: ParsedFile) {
    this.#settled = file.memo(settledAuthors);
  }

  once(key: Node | Variable, find: () => Author[]): Author[] {
    const settled = this.#settled.get(key);
    if (settled) return settled;
    // A value that is made from itself, as in `list = [...list, item]`, adds nothing new to this search.
    const partial = this.#partial.get(key);
    if (partial) this.#partialUses++;
    if (partial ?? this.#partial.size > MAX_VALUES) return partial ?? [UNSEEN];
    this.#partial.set(key, []);
    const usesBefore = this.#partialUses;
    const found = distinct(find());
    const isSettled = this.#partialUses === usesBefore || found.includes(UNSEEN);
    (isSettled ? this.#settled : this.#partial).set(key, found);
    return found;
  }
}

function distinct(authors: Author[]): Author[] {
  const keyOf = (author: Author): string =>
    author.kind + ("node" in author ? String(author.node.range[0]) : "module" in author ? author.module : "");
  return authors.length < 2 ? authors : [...new Map(authors.map((author) => [keyOf(author), author])).values()];
}
