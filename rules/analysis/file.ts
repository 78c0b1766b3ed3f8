import type { TSESLint } from "@typescript-eslint/utils";
import type { FunctionNode } from "./ast.js";
import { cached } from "./collections.js";
import { flowOf, type Flow } from "./flow.js";
import { Functions } from "./functions.js";
import { Helpers, type TeamHelpers } from "./helpers.js";
import { Outline } from "./outline.js";
import { findSites, groupSites, Guards, type Site } from "./sites.js";
import { Slots, type Slot } from "./slots.js";
import { Variables } from "./variables.js";
import { Writes } from "./writes.js";

export interface Settings extends TeamHelpers {
  /** The module from which fixes import `onceValue`. */
  runtime?: string | undefined;
}

/** All that is known about one file. Nodes are collected in ESLint's own pass; the rest is worked out on demand. */
export class FileAnalysis {
  readonly source: TSESLint.SourceCode;
  readonly filename: string;
  readonly settings: Settings;
  readonly variables: Variables;
  readonly slots = new Slots(this);
  readonly functions = new Functions(this);

  readonly outline = new Outline();
  readonly writes = new Writes(this);
  readonly guards = new Guards(this);

  readonly #flows = new Map<FunctionNode, Flow | undefined>();
  readonly #results = new Map<unknown, unknown>();

  #helpers: Helpers | undefined;

  constructor(source: TSESLint.SourceCode, filename: string, settings: Settings) {
    this.source = source;
    this.filename = filename;
    this.settings = settings;
    this.variables = new Variables(source);
  }

  get isTypeScript(): boolean {
    if (/\.(vue|svelte)$/.test(this.filename)) return /<script[^>]*\blang=["']?ts/.test(this.source.text);
    return /\.[cm]?tsx?$/.test(this.filename);
  }

  get helpers(): Helpers {
    return (this.#helpers ??= new Helpers(this));
  }

  get sites(): readonly Site[] {
    return this.shared(findSites);
  }

  sitesIn(fn: FunctionNode | undefined): readonly Site[] {
    return this.shared(groupSites).get(fn) ?? [];
  }

  /** The sites of a slot, or of any entry of its table. */
  sitesOf({ family }: Slot): readonly Site[] {
    return this.shared(groupSites).get(family) ?? [];
  }

  flowOf(fn: FunctionNode): Flow | undefined {
    return cached(this.#flows, fn, () => flowOf(fn));
  }

  /** The result of `compute` for this file, worked out once however many rules ask. */
  shared<Result>(compute: (file: FileAnalysis) => Result): Result {
    if (!this.#results.has(compute)) this.#results.set(compute, compute(this));
    return this.#results.get(compute) as Result;
  }
}
