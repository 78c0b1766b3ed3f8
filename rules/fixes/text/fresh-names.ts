import { cached } from "../../analysis/syntax/collections.js";

/** Hands out names that occur nowhere in a file. */
export class FreshNames {
  readonly #text: string;
  readonly #given = new Map<string, string>();
  #words: Set<string> | undefined;

  constructor(text: string) {
    this.#text = text;
  }

  /** One `owner` always gets the same name for the same wish. */
  take(wish: string, owner = ""): string {
    return cached(this.#given, `${owner} ${wish}`, () => {
      const words = (this.#words ??= new Set(this.#text.match(/[\w$]+/g)));
      let name = wish;
      for (let count = 2; words.has(name); count++) name = `${wish}${String(count)}`;
      words.add(name);
      return name;
    });
  }
}
