import type { FileAnalysis } from "../../analysis/file.js";
import type { Node, Range } from "../../analysis/syntax/ast.js";
import { cached } from "../../analysis/syntax/collections.js";
import { childrenOf } from "../../analysis/syntax/tree.js";
import type { Stretch } from "./comments.js";
import { overlap, replace, type TextEdit } from "./edits.js";
import { FreshNames } from "./fresh-names.js";
import { Layout, type Specimen } from "./layout.js";
import type { Fix, RuntimeExport } from "./result.js";
import { RuntimeImport, type RuntimeSource } from "./runtime-import.js";

/** The newest editions of JavaScript, by year, whose syntax and whose built-ins a project can use. */
export interface LanguageLevel {
  syntax: number;
  library: number;
}

export interface FixOptions {
  /** Where `onceValue` comes from. Without it, every fix works in place. */
  runtime?: RuntimeSource | undefined;
  /** Whether unsafe fixes will be applied, so that a safe one need not be preferred for its grade. */
  allowUnsafe?: boolean;
  /** Whether another file may reach a class's field, as a test does with `Class["instance"] = undefined`. */
  isReachedFromOutside?: (className: string, field: string) => boolean;
  /** Asked at most once, since it reads the project's configuration. By default all of the language is at hand. */
  findLevel?: () => LanguageLevel;
  /** The script blocks of a component or page. Each is a scope of its own, so a fix stays within one. */
  blocks?: readonly Range[];
}

/** What all fixes of one pass over one file share. */
export class FixContext {
  readonly file: FileAnalysis;
  readonly options: FixOptions;
  readonly layout: Layout;
  readonly #runtime: RuntimeImport;
  readonly #names: FreshNames;
  readonly #results = new Map<unknown, unknown>();

  constructor(file: FileAnalysis, options: FixOptions = {}) {
    this.file = file;
    this.options = options;
    this.layout = new Layout(specimenOf(file.source));
    this.#names = new FreshNames(file.source.text);
    this.#runtime = new RuntimeImport(file, this.layout, this.#names, options.runtime);
  }

  get level(): LanguageLevel {
    return this.shared("level", this.options.findLevel ?? (() => ({ syntax: Infinity, library: Infinity })));
  }

  text({ range }: Stretch): string {
    return this.file.source.text.slice(...range);
  }

  hasComments(span: Stretch): boolean {
    return this.layout.comments.inside(span).length > 0;
  }

  /** A name that occurs nowhere in the file. One `owner` always gets the same name for the same wish. */
  freshName(wish: string, owner = ""): string {
    return this.#names.take(wish, owner);
  }

  /** The result for `key`, worked out once however many findings ask. */
  shared<Result>(key: unknown, compute: () => Result): Result {
    return cached(this.#results, key, compute) as Result;
  }

  /** The name under which this file knows an export of the runtime. */
  runtimeName(name: RuntimeExport): string {
    return this.#runtime.localName(name);
  }

  /** The edits of fixes that are applied together, with the import that they need. */
  editsOf(fixes: readonly Fix[]): TextEdit[] {
    const imports = this.#runtime.editsFor(
      fixes.flatMap((fix) => fix.imports),
      this.options.runtime?.onImport,
    );
    const edits = fixes.flatMap((fix) => fix.edits);
    // The import may follow one on the first line that a fix removes, and then takes over that line.
    const gone = edits.find(({ range, text }) => range[0] === 0 && text === "")?.range[1];
    return [...imports.map((each) => (each.range[0] === gone ? replace(each, each.text.trimStart()) : each)), ...edits];
  }

  /** Whether two parts of a fix, its import included, claim the same text. */
  overlapsItself({ imports, edits }: Fix): boolean {
    return overlap([...this.#runtime.editsFor(imports), ...edits]);
  }
}

function specimenOf({ ast, text }: FileAnalysis["source"]): Specimen {
  const isStatement = (node: Node): boolean =>
    /^(Expression|Return|Throw)Statement$|^(Import|Variable)Declaration$/.test(node.type) &&
    !node.parent?.type.startsWith("For");
  const isString = (node: Node): boolean =>
    node.type === "Literal" && typeof node.value === "string" && node.parent.type !== "JSXAttribute";
  return {
    text,
    comments: ast.comments ?? [],
    statements: firstNodes(ast, isStatement, 10),
    strings: () => firstNodes(ast, isString, 100),
  };
}

/** Enough nodes of a kind to show the file's habit, without a walk over all of it. */
function firstNodes(root: Node, isWanted: (node: Node) => boolean, count: number): Node[] {
  const found: Node[] = [];
  const stack = [root];
  for (let node = stack.pop(); node && found.length < count; node = stack.pop()) {
    if (isWanted(node)) found.push(node);
    for (const child of childrenOf(node).reverse()) stack.push(child);
  }
  return found;
}
