import path from "node:path";
import ts from "typescript";
import { cached, firstResult } from "../../../rules/analysis/syntax/collections.js";
import { moduleSystemOf } from "../../engine/module-system.js";
import { relativeSpecifier } from "../../workspace/runtime/named.js";
import { specifierOfCopy } from "../../workspace/runtime/specifier.js";
import type { Codebase } from "../program/codebase.js";
import { isAssignment } from "../program/expressions.js";
import { isStatic } from "../program/members.js";
import { isExportsValue } from "../program/references.js";
import { fileStatementOf, isJavaScript, isScopedName, subtreeOf } from "../program/syntax.js";
import { namesInType } from "../program/types.js";
import { bindingsOf, type Import } from "./bindings.js";
import { Draft } from "./draft.js";

/** A draft together with what its file has to import and export. */
export class ModuleDraft extends Draft {
  readonly wanted: Import[] = [];
  /** Imported names whose export is gone. */
  readonly dead = new Set<string>();
  /** Names that a decorator's metadata needs at run time, although they stand only in types. */
  readonly values = new Set<string>();
  /** Names for a CommonJS file's exports. */
  readonly offered = new Set<string>();
  /** Names that have moved from a mock's factory to the top of the file. */
  readonly lifted = new Set<string>();
  readonly bindings = bindingsOf(this.file);
  /** Every name that is used or declared anywhere in the file. */
  readonly names = new Set(
    subtreeOf(this.file)
      .filter(isScopedName)
      .map(({ text }) => text),
  );
  readonly isCommonJs = moduleSystemOf(this.file.fileName, this.file.text)?.syntax === "require";
  readonly #staticNames = new Map<ts.Node, Set<string>>();

  /** The names of a class's static members, to which the rewrite adds those that it writes. */
  staticNamesOf(type: ts.ClassDeclaration): Set<string> {
    return cached(
      this.#staticNames,
      type,
      () => new Set(type.members.filter(isStatic).flatMap(({ name }) => name?.getText() ?? [])),
    );
  }

  /** The file's name for an export of another module. */
  import(specifier: string, imported: string, wish: string): string {
    const known = [...this.bindings, ...this.wanted].find(
      (each) => each.specifier === specifier && each.imported === imported,
    );
    if (known) return known.local;
    let local = wish;
    for (let count = 2; this.names.has(local); count++) local = `${wish}${String(count)}`;
    this.names.add(local);
    this.wanted.push({ specifier, imported, local });
    return local;
  }
}

/** Makes a name of one file mean the same in another, with the imports and exports that this takes. */
export class Linker {
  readonly drafts = new Map<ts.SourceFile, ModuleDraft>();
  readonly #code: Codebase;
  readonly #exported = new Set<ts.Node>();

  constructor(code: Codebase) {
    this.#code = code;
  }

  draftOf(node: ts.Node): ModuleDraft {
    const file = node.getSourceFile();
    return cached(this.drafts, file, () => new ModuleDraft(file));
  }

  /** What `name` means at a node, if the node's file declares or imports it at its top level. */
  topLevelAt(name: string, at: ts.Node): ts.Symbol | undefined {
    const { checker } = this.#code;
    const symbol = checker.resolveName(name, at, ts.SymbolFlags.All, true);
    const isTopLevel =
      symbol?.declarations?.length &&
      symbol === checker.resolveName(name, at.getSourceFile(), ts.SymbolFlags.All, true);
    return isTopLevel && symbol.declarations?.[0]?.getSourceFile() === at.getSourceFile() ? symbol : undefined;
  }

  /** Whether another file can import a top-level name as things are. */
  isImportable(name: string, at: ts.Node): boolean {
    const declaration = this.#code.references.declarationOf(this.topLevelAt(name, at));
    return (
      this.draftOf(at).bindings.some(({ local }) => local === name) ||
      this.#exportName(at.getSourceFile(), declaration) !== undefined
    );
  }

  /** How `target` can write what `name` means at a node. With `inDoc`, as a type in a comment, which imports nothing. */
  carry(name: string, at: ts.Node, target: ModuleDraft, inDoc = false): string {
    const { references, modules } = this.#code;
    const source = this.draftOf(at);
    const symbol = source === target ? undefined : this.topLevelAt(name, at);
    if (!symbol) return name;
    const declaration = references.declarationOf(symbol);
    const bound =
      declaration &&
      target.bindings.find(
        ({ node }) => references.resolve((node as ts.NamedDeclaration).name ?? node) === declaration,
      );
    if (bound && !inDoc) return bound.local;
    if (declaration?.getSourceFile() === target.file)
      return (declaration as ts.NamedDeclaration).name?.getText() ?? name;
    const take = (specifier: string, imported: string): string =>
      inDoc
        ? `import(${target.layout.quoted(specifier)})${/^(\*|export=)$/.test(imported) ? "" : `.${imported}`}`
        : target.import(specifier, imported, name);
    const through = firstResult(target.bindings, ({ source: written, specifier, imported }) => {
      const module = imported === "*" ? undefined : modules.resolve(written);
      const exported = module && this.#exportName(module, declaration);
      return exported === undefined ? undefined : take(specifier, exported);
    });
    if (through !== undefined) return through;
    const binding = source.bindings.find(({ local }) => local === name);
    if (!binding) return take(this.specifierOf(source.file, target), this.#export(source, name, symbol, declaration));
    const module = modules.resolve(binding.source);
    const specifier = module
      ? this.specifierOf(module, target)
      : binding.specifier.startsWith(".")
        ? relativeSpecifier(target.file.fileName, path.resolve(path.dirname(source.file.fileName), binding.specifier))
        : binding.specifier;
    return take(specifier, binding.imported);
  }

  /** A type's text as `target` can write it. */
  carryType(type: string, at: ts.Node, target: ModuleDraft, given?: ReadonlyMap<string, string>): string {
    let text = type;
    for (const { name, start } of namesInType(type).reverse()) {
      const written = given?.get(name) ?? this.carry(name, at, target, isJavaScript(target.file));
      text = text.slice(0, start) + written + text.slice(start + name.length);
    }
    return text;
  }

  /** How `target` imports a file: as it does already, by the alias that others use, or by a relative path. */
  specifierOf(module: ts.SourceFile, target: ModuleDraft): string {
    const { modules } = this.#code;
    const links = modules.linksTo(module).filter(({ isIndirect }) => !isIndirect);
    const isAlias = ({ specifier }: { specifier: ts.StringLiteralLike }): boolean => !specifier.text.startsWith(".");
    const known =
      links.find(({ from }) => from === target.file) ??
      (modules.linksFrom(target.file).some(isAlias) ? links.find(isAlias) : undefined);
    if (known) return known.specifier.text;
    const system = {
      language: isJavaScript(target.file) ? "js" : "ts",
      syntax: target.isCommonJs ? "require" : "import",
    } as const;
    const specifier = specifierOfCopy(
      path.resolve(target.file.fileName),
      system,
      path.resolve(module.fileName).replace(/x$/, ""),
    );
    return (
      module.fileName.endsWith("x") && specifier.endsWith(module.fileName.slice(-4, -1)) ? `${specifier}x` : specifier
    ).replace(/(?<=[^.])\/index$/, "");
  }

  #exportName(module: ts.SourceFile, declaration: ts.Node | undefined): string | undefined {
    return [...this.#code.references.exportsOf(module)].find(([, each]) => each === declaration)?.[0];
  }

  #export(source: ModuleDraft, name: string, symbol: ts.Symbol, declaration: ts.Node | undefined): string {
    const exported = this.#exportName(source.file, declaration);
    if (exported !== undefined) return exported;
    if (source.isCommonJs) source.offered.add(name);
    for (const statement of source.isCommonJs ? [] : (symbol.declarations ?? []).map(fileStatementOf)) {
      if (!this.#exported.has(statement)) source.insert(statement.getStart(), "export ");
      this.#exported.add(statement);
    }
    return name;
  }
}

/** The object in a file's `module.exports = { … }`. */
export function exportsObjectOf({ statements }: ts.SourceFile): ts.ObjectLiteralExpression | undefined {
  return statements
    .filter(ts.isExpressionStatement)
    .map(({ expression }) =>
      isAssignment(expression) && expression.left.getText() === "module.exports" ? expression.right : expression,
    )
    .filter(ts.isObjectLiteralExpression)
    .find(isExportsValue);
}
