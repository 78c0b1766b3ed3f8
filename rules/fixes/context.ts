import type { Node } from "../analysis/ast.js";
import { cached } from "../analysis/collections.js";
import type { FileAnalysis } from "../analysis/file.js";
import type { TextEdit } from "./edits.js";
import { Layout } from "./layout.js";
import type { RuntimeExport } from "./result.js";
import { RuntimeImport, type RuntimeSource } from "./runtime-import.js";

export interface FixOptions {
  /** Where `onceValue` comes from. Without it, every fix works in place. */
  runtime?: RuntimeSource | undefined;
  /** Whether unsafe fixes will be applied, so that a safe one need not be preferred for its grade. */
  allowUnsafe?: boolean;
  /** Whether another file may reach a class's field, as a test does with `Class["instance"] = undefined`. */
  isReachedFromOutside?: (className: string, field: string) => boolean;
}

/** What all fixes of one pass over one file share. */
export class FixContext {
  readonly file: FileAnalysis;
  readonly options: FixOptions;
  readonly layout: Layout;
  readonly #runtime: RuntimeImport;
  readonly #taken = new Set<string>();
  readonly #names = new Map<string, string>();
  readonly #results = new Map<unknown, unknown>();

  constructor(file: FileAnalysis, options: FixOptions = {}) {
    this.file = file;
    this.options = options;
    this.layout = new Layout(file.source);
    this.#runtime = new RuntimeImport(this);
  }

  text(node: Node): string {
    return this.file.source.getText(node);
  }

  /** A name that occurs nowhere in the file. One `owner` always gets the same name for the same wish. */
  freshName(wish: string, owner = ""): string {
    return cached(this.#names, `${owner} ${wish}`, () => {
      let name = wish;
      for (let count = 2; this.#taken.has(name) || this.#occurs(name); count++) name = `${wish}${String(count)}`;
      this.#taken.add(name);
      return name;
    });
  }

  /** Most wishes have `pending` or `Once` in them, so one search of the file answers for all of those. */
  #occurs(name: string): boolean {
    const part = /pending|Once/.exec(name)?.[0] ?? name;
    return this.shared(`words with ${part}`, () => wordsWith(this.file.source.text, part)).has(name);
  }

  /** The result for `key`, worked out once however many findings ask. */
  shared<Result>(key: unknown, compute: () => Result): Result {
    return cached(this.#results, key, compute) as Result;
  }

  /** The name under which this file knows an export of the runtime. */
  runtimeName(name: RuntimeExport): string {
    return this.#runtime.localName(name);
  }

  /** The edits that import what the file does not import yet. Ask once for all fixes that are applied together. */
  importEdits(names: readonly RuntimeExport[]): TextEdit[] {
    return this.#runtime.editsFor(names);
  }
}

function wordsWith(text: string, part: string): Set<string> {
  const words = new Set<string>();
  const isLetter = (index: number): boolean => /[\w$]/.test(text[index] ?? "");
  for (let index = text.indexOf(part); index >= 0; index = text.indexOf(part, index + 1)) {
    let [start, end] = [index, index + part.length];
    while (isLetter(start - 1)) start--;
    while (isLetter(end)) end++;
    words.add(text.slice(start, end));
  }
  return words;
}
