import type { Call, Node } from "../syntax/ast.js";
import { constantOf, isEmptyConstant } from "../syntax/constants.js";
import { optionOf } from "../syntax/members.js";
import { dottedCallee, lastName } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";

/** The second argument of a library's wrapper. What the file does not spell out may set any option. */
export class WrapperOptions {
  readonly #file: ParsedFile;
  readonly #given: Node | undefined;
  readonly #isOpen: boolean;

  constructor(file: ParsedFile, call: Call) {
    const given = call.arguments[1] && file.variables.follow(call.arguments[1]);
    this.#file = file;
    this.#given = given;
    this.#isOpen =
      given?.type === "ObjectExpression" ? given.properties.some(({ type }) => type === "SpreadElement") : !!given;
  }

  get isGiven(): boolean {
    return !!this.#given;
  }

  /** Whether one of these may be given at all, also as `false` or 0. */
  mayHave(...names: string[]): boolean {
    return this.#isOpen || names.some((name) => optionOf(this.#given, name));
  }

  /** Whether one of these may be switched on. */
  maySet(...names: string[]): boolean {
    return this.#isOpen || names.some((name) => this.#valueOf(name) && !isEmptyConstant(this.constant(name)));
  }

  constant(name: string): string | undefined {
    const value = this.#valueOf(name);
    return value && constantOf(value);
  }

  /** Whether `maxAge` may end an entry. */
  get mayExpire(): boolean {
    const age = this.#valueOf("maxAge");
    const isEndless = !!age && /^(Infinity|POSITIVE_INFINITY)$/.test(lastName(age) ?? "");
    return this.#isOpen || (this.maySet("maxAge") && !isEndless);
  }

  /** Whether `cache` may lose an entry. A plain map that is made in place, where no other code has it, loses none. */
  get mayEvict(): boolean {
    const cache = optionOf(this.#given, "cache");
    const isPlain = cache?.type === "NewExpression" && /^(Weak)?Map$/.test(dottedCallee(cache) ?? "");
    return this.#isOpen || (this.maySet("cache") && !isPlain);
  }

  #valueOf(name: string): Node | undefined {
    const value = optionOf(this.#given, name);
    return value && this.#file.variables.follow(value);
  }
}
