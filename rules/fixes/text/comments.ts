import type { Range } from "../../analysis/syntax/ast.js";

/** A node, a comment or any other stretch of a file. */
export interface Stretch {
  range: Range;
}

/** The comments of a file, and through them the gaps between its nodes, with no use of tokens. */
export class Comments {
  readonly all: readonly Stretch[];
  readonly #text: string;

  constructor(text: string, all: readonly Stretch[]) {
    this.#text = text;
    this.all = all;
  }

  inside({ range: [start, end] }: Stretch): Stretch[] {
    return this.all.filter(({ range }) => start <= range[0] && range[1] <= end);
  }

  /** The comments between an offset and the code before it. */
  before(offset: number): Stretch[] {
    const start = this.#text.slice(0, offset).trimEnd().length;
    const comment = this.all.findLast(({ range }) => range[0] < start && start <= range[1]);
    return comment ? [...this.before(comment.range[0]), comment] : [];
  }

  /** The end of the code before an offset, or 0 if there is none. */
  codeEndBefore(offset: number): number {
    return this.#text.slice(0, this.before(offset)[0]?.range[0] ?? offset).trimEnd().length;
  }

  /** The first place at or after an offset where the code has this punctuation. Only for a gap between nodes. */
  find(punctuation: string, from: number): Stretch {
    const start = this.#text.indexOf(punctuation, from);
    const comment = this.all.find(({ range }) => range[0] <= start && start < range[1]);
    return comment ? this.find(punctuation, comment.range[1]) : { range: [start, start + punctuation.length] };
  }
}
