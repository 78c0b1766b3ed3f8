import type { TSESLint, TSESTree } from "@typescript-eslint/utils";
import type { Call, FunctionNode, Node } from "./ast.js";
import { cached } from "./collections.js";
import { flowOf, type Flow } from "./flow.js";
import { Functions } from "./functions.js";
import type { Branch } from "./guards.js";
import { Helpers, type TeamHelpers } from "./helpers.js";
import { findSites, groupSites, Guards, type Site } from "./sites.js";
import { Slots, type Slot } from "./slots.js";
import { Variables } from "./variables.js";
import { isWritingMethod, Writes } from "./writes.js";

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

  /** Every call and `new`. */
  readonly calls: Call[] = [];
  readonly loops: (TSESTree.WhileStatement | TSESTree.DoWhileStatement)[] = [];
  /** Every `...` of an object literal or an object pattern. */
  readonly spreads: (TSESTree.SpreadElement | TSESTree.RestElement)[] = [];
  readonly #branches: Branch[] = [];
  readonly #writeNodes: Node[] = [];

  readonly #flows = new Map<FunctionNode, Flow | undefined>();
  readonly #results = new Map<unknown, unknown>();
  #writes: Writes | undefined;
  #guards: Guards | undefined;
  #helpers: Helpers | undefined;

  constructor(source: TSESLint.SourceCode, filename: string, settings: Settings) {
    this.source = source;
    this.filename = filename;
    this.settings = settings;
    this.variables = new Variables(source);
  }

  /** The listeners that must have seen the whole file before anything else is asked. */
  collectors(): TSESLint.RuleListener {
    const branch = (node: Branch): void => void this.#branches.push(node);
    const loop = (node: (typeof this.loops)[number]): void => void this.loops.push(node);
    const spread = (node: (typeof this.spreads)[number]): void => {
      if (node.parent.type.startsWith("Object")) this.spreads.push(node);
    };
    return {
      IfStatement: branch,
      ConditionalExpression: branch,
      LogicalExpression: branch,
      SwitchCase: branch,
      WhileStatement: (node) => {
        loop(node);
        branch(node);
      },
      DoWhileStatement: loop,
      SpreadElement: spread,
      RestElement: spread,
      NewExpression: (node) => void this.calls.push(node),
      CallExpression: (node) => {
        this.calls.push(node);
        const { callee } = node;
        const isMethod = callee.type === "MemberExpression" && callee.property.type === "Identifier";
        if (isMethod && isWritingMethod((callee.property as TSESTree.Identifier).name)) this.#writeNodes.push(node);
      },
      AssignmentExpression: (node) => {
        const isLazy = node.operator === "??=" || node.operator === "||=";
        if (isLazy) branch(node);
        if (isLazy || node.operator === "=") this.#writeNodes.push(node);
      },
      UnaryExpression: (node) => {
        if (node.operator === "delete") this.#writeNodes.push(node);
      },
    };
  }

  get isTypeScript(): boolean {
    if (/\.(vue|svelte)$/.test(this.filename)) return /<script[^>]*\blang=["']?ts/.test(this.source.text);
    return /\.[cm]?tsx?$/.test(this.filename);
  }

  get writes(): Writes {
    if (!this.#writes) {
      this.#writes = new Writes(this);
      this.#writes.index(this.#writeNodes);
    }
    return this.#writes;
  }

  get guards(): Guards {
    return (this.#guards ??= new Guards(this, this.#branches));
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
    return cached(this.#results, compute, () => compute(this)) as Result;
  }
}
