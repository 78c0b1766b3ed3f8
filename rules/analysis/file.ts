import type { TSESLint } from "@typescript-eslint/utils";
import type { FunctionNode } from "./ast.js";
import { cached } from "./collections.js";
import { flowOf, type Flow } from "./flow.js";
import { Functions } from "./functions.js";
import { Guards } from "./guards.js";
import { Helpers, type TeamHelpers } from "./helpers.js";
import { Outline } from "./outline.js";
import { Sites } from "./sites.js";
import { Slots } from "./slots.js";
import { findSuspects, type Suspect } from "./suspects.js";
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
  readonly outline = new Outline();

  readonly #results = new Map<unknown, unknown>();
  #variables: Variables | undefined;
  #slots: Slots | undefined;
  #functions: Functions | undefined;
  #writes: Writes | undefined;
  #guards: Guards | undefined;
  #sites: Sites | undefined;
  #helpers: Helpers | undefined;
  #suspects: readonly Suspect[] | undefined;
  #hasLazyState: boolean | undefined;
  #flows: Map<FunctionNode, Flow | undefined> | undefined;

  constructor(source: TSESLint.SourceCode, filename: string, settings: Settings) {
    this.source = source;
    this.filename = filename;
    this.settings = settings;
  }

  get isTypeScript(): boolean {
    if (/\.(vue|svelte)$/.test(this.filename)) return /<script[^>]*\blang=["']?ts/.test(this.source.text);
    return /\.[cm]?tsx?$/.test(this.filename);
  }

  get variables(): Variables {
    return (this.#variables ??= new Variables(this.source));
  }

  get slots(): Slots {
    return (this.#slots ??= new Slots(this));
  }

  get functions(): Functions {
    return (this.#functions ??= new Functions(this));
  }

  get writes(): Writes {
    return (this.#writes ??= new Writes(this));
  }

  get guards(): Guards {
    return (this.#guards ??= new Guards(this));
  }

  get sites(): Sites {
    return (this.#sites ??= new Sites(this));
  }

  get helpers(): Helpers {
    return (this.#helpers ??= new Helpers(this));
  }

  get suspects(): readonly Suspect[] {
    return (this.#suspects ??= findSuspects(this));
  }

  get hasLazyState(): boolean {
    return (this.#hasLazyState ??= this.suspects.length > 0 || this.helpers.mayExist);
  }

  flowOf(fn: FunctionNode): Flow | undefined {
    return cached((this.#flows ??= new Map<FunctionNode, Flow | undefined>()), fn, () => flowOf(fn));
  }

  /** The result of `compute` for this file, worked out once however many rules ask. */
  shared<Result>(compute: (file: FileAnalysis) => Result): Result {
    if (!this.#results.has(compute)) this.#results.set(compute, compute(this));
    return this.#results.get(compute) as Result;
  }
}
