import type { FileAnalysis } from "../../analysis/file.js";
import { isRuntime, OWN_RUNTIME } from "../../analysis/model/wrappers.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { importOf } from "../../analysis/syntax/imports.js";
import { dottedCallee } from "../../analysis/syntax/names.js";
import { topStatementsOf } from "../../analysis/syntax/statements.js";
import { insertAt, type TextEdit } from "./edits.js";
import type { FreshNames } from "./fresh-names.js";
import type { Layout } from "./layout.js";
import type { RuntimeExport } from "./result.js";

export interface RuntimeSource {
  specifier: string;
  /** For a file that shows no module syntax of its own. */
  syntax?: "import" | "require";
  /** Whether the module is known to export `SingleFlight`. One that was written for the first runtime does not. */
  hasSingleFlight?: boolean;
  /** Hears of each name that is newly imported from the module, for a copy that holds only what is in use. */
  onImport?: (name: RuntimeExport) => void;
}

interface Binding {
  /** The import specifier, or the property of a pattern that destructures `require()`. */
  node: Node;
  module: string;
  exported: string;
  local: string;
}

/** Imports the runtime as the file imports everything else. */
export class RuntimeImport {
  readonly #file: FileAnalysis;
  readonly #layout: Layout;
  readonly #names: FreshNames;
  readonly #runtime: RuntimeSource | undefined;

  constructor(file: FileAnalysis, layout: Layout, names: FreshNames, runtime: RuntimeSource | undefined) {
    this.#file = file;
    this.#layout = layout;
    this.#names = names;
    this.#runtime = runtime;
  }

  localName(name: RuntimeExport): string {
    const bound = this.#bindings().find(({ exported }) => exported === name);
    if (bound) return bound.local;
    const { scopes } = this.#file.source.scopes;
    const isTaken = scopes.some(
      (scope) => scope.set.has(name) || scope.references.some(({ identifier }) => identifier.name === name),
    );
    return isTaken ? this.#names.take(`${name}Helper`) : name;
  }

  editsFor(names: readonly RuntimeExport[], onImport?: RuntimeSource["onImport"]): TextEdit[] {
    const bindings = names.length > 0 ? this.#bindings() : [];
    const missing = [...new Set(names)].filter((name) => !bindings.some(({ exported }) => exported === name)).sort();
    if (missing.length === 0 || !this.#runtime) return [];
    const { specifier } = this.#runtime;
    // Another module of the runtime may lack the name, unless it is this package's own.
    const host = bindings.findLast(({ module }) => isSameFile(module, specifier) || module === OWN_RUNTIME);
    if (!host || isSameFile(host.module, specifier)) for (const name of missing) onImport?.(name);
    const last = host?.node;
    const isRequire = last ? last.type === "Property" : this.#syntax(this.#runtime) === "require";
    const list = missing
      .map((name) =>
        this.localName(name) === name ? name : `${name}${isRequire ? ":" : " as"} ${this.localName(name)}`,
      )
      .join(", ");
    if (last) return [insertAt(last.range[1], `, ${list}`)];
    const from = this.#layout.quoted(specifier);
    const statement = isRequire ? `const { ${list} } = require(${from})` : `import { ${list} } from ${from}`;
    return [this.#insert(statement + this.#layout.semicolon)];
  }

  get #body(): Node[] {
    return topStatementsOf(this.#file.source.ast);
  }

  #bindings(): Binding[] {
    const file = this.#file;
    return this.#body.flatMap(bindersOf).flatMap(([node, local]) => {
      const imported = local.type === "Identifier" ? importOf(file, local) : undefined;
      const isOurs = imported && (isRuntime(file, imported) || imported.module === this.#runtime?.specifier);
      return isOurs
        ? { node, module: imported.module, exported: imported.name, local: file.source.text.slice(...local.range) }
        : [];
    });
  }

  #syntax({ syntax }: RuntimeSource): "import" | "require" {
    const file = this.#file;
    if (file.filename.endsWith(".cjs")) return "require";
    const isModule = this.#body.some(({ type }) => /^(Import|Export)\w*Declaration$/.test(type));
    if (isModule || file.isTypeScript || file.filename.endsWith(".mjs")) return "import";
    const isCommonJs = file.functions.callsNamed("require").length > 0 || /\bexports\b/.test(file.source.text);
    return isCommonJs ? "require" : (syntax ?? "import");
  }

  /** After the imports at the top; with none, after the shebang, the directives and the file's header. */
  #insert(statement: string): TextEdit {
    const layout = this.#layout;
    const body = this.#body;
    const isPreamble = (node: Node): boolean =>
      isImportStatement(node) || (node.type === "ExpressionStatement" && !!node.directive);
    const end = body.findIndex((node) => !isPreamble(node));
    const previous = end === 0 ? undefined : body.at(end < 0 ? -1 : end - 1);
    const first = body[Math.max(end, 0)] ?? this.#file.source.ast;
    if (previous && (isImportStatement(previous) || end < 0)) return layout.insertAfter(previous, [statement]);
    const start = layout.startBelowHeader(first);
    // Compiled code has no blank line after its directive, and gets none after the import.
    const isSpaced =
      !previous || layout.lineBreaksIn(layout.comments.before(start).at(-1)?.range[1] ?? previous.range[1], start) > 1;
    return insertAt(start, statement + layout.newline.repeat(isSpaced ? 2 : 1) + layout.indentOf(first));
  }
}

function isSameFile(one: string, other: string): boolean {
  const [first, second] = [one, other].map((each) => (each.startsWith(".") ? each.replace(/\.[jt]s$/, "") : each));
  return first === second;
}

export function isImportStatement(node: Node): boolean {
  if (node.type === "ImportDeclaration" || node.type === "TSImportEqualsDeclaration") return true;
  let value: Node | null | undefined = node.type === "VariableDeclaration" ? node.declarations[0].init : undefined;
  while (value?.type === "MemberExpression") value = value.object;
  return !!value && dottedCallee(value) === "require";
}

function bindersOf(statement: Node): [node: Node, local: Node][] {
  if (statement.type === "ImportDeclaration" && statement.importKind !== "type") {
    const values = statement.specifiers.filter((each) => each.type === "ImportSpecifier" && each.importKind !== "type");
    return values.map((each) => [each, each.local]);
  }
  const pattern = statement.type === "VariableDeclaration" ? statement.declarations[0].id : undefined;
  const properties = pattern?.type === "ObjectPattern" ? pattern.properties : [];
  return properties.flatMap((each) => (each.type === "Property" ? [[each, each.value]] : []));
}
