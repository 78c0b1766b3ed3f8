import ts from "typescript";
import { append, cached } from "../../../rules/analysis/syntax/collections.js";
import { MAX_HOPS } from "../../../rules/analysis/syntax/limits.js";
import { expressionAt, isAccess, isAssignment, isExportsTarget, loadedBy } from "./expressions.js";
import { isStatic } from "./members.js";
import type { Project } from "./project.js";
import { bare, isFunctionValue, subtreeOf, withCasts } from "./syntax.js";

/** The key for a bare `require("./db")` in the index of names: it means the module's `module.exports` value. */
const WHOLE_MODULE = ts.InternalSymbolName.ExportEquals;

/** Finds what a name stands for and where a declaration is named, through barrels, aliases and namespaces. */
export class References {
  readonly #checker: ts.TypeChecker;
  readonly #byText = new Map<string, ts.Node[]>();
  readonly #grouped = new Map<string, Map<ts.Node | undefined, ts.Node[]>>();
  /** The other names under which a declaration is imported or exported. */
  readonly #aliases = new Map<ts.Node | undefined, string[]>();
  readonly #exports = new Map<ts.SourceFile, Map<string, ts.Declaration>>();
  /** Every call, for those who look for one by its shape. */
  readonly calls: ts.CallExpression[] = [];

  constructor({ checker, files }: Project) {
    this.#checker = checker;
    const renames: ts.Identifier[] = [];
    for (const node of files.flatMap((file) => subtreeOf(file))) {
      if (ts.isCallExpression(node)) this.calls.push(node);
      if (requiredBy(node) && !ts.isVariableDeclaration(node.parent)) append(this.#byText, WHOLE_MODULE, node);
      const isKey = ts.isStringLiteralLike(node) && ts.isElementAccessExpression(node.parent);
      if (ts.isMemberName(node) || isKey) append(this.#byText, node.text, node);
      if (ts.isIdentifier(node) && mayRename(node)) renames.push(node);
    }
    for (const name of renames) append(this.#aliases, this.resolve(name), name.text);
  }

  /** Every identifier or key with this text, whatever it stands for. */
  spelled(text: string): readonly ts.Node[] {
    return this.#byText.get(text) ?? [];
  }

  /** Every name that stands for a declaration, its own left out. */
  to(declaration: ts.NamedDeclaration): ts.Node[] {
    const own = declaration.name && ts.isMemberName(declaration.name) ? [declaration.name.text] : [];
    const texts = new Set([...own, "default", WHOLE_MODULE, ...(this.#aliases.get(declaration) ?? [])]);
    return [...texts].flatMap((text) => this.#group(text).get(declaration) ?? []).filter((n) => n !== declaration.name);
  }

  /** The names with this text that the compiler cannot resolve. */
  unresolved(text: string): readonly ts.Node[] {
    return this.#group(text).get(undefined) ?? [];
  }

  /** The declaration behind a name or a path. */
  resolve(node: ts.Node, hops = 0): ts.Declaration | undefined {
    return hops > MAX_HOPS ? undefined : this.declarationOf(this.#symbolAt(bare(node)), hops);
  }

  declarationOf(named: ts.Symbol | undefined, hops = 0): ts.Declaration | undefined {
    const symbol = named && named.flags & ts.SymbolFlags.Alias ? this.#checker.getAliasedSymbol(named) : named;
    const declarations = symbol?.declarations ?? [];
    // Of overloads, the implementation.
    const found = declarations.find((each) => "body" in each && each.body && ts.isFunctionLike(each));
    const declaration = found ?? symbol?.valueDeclaration ?? declarations[0];
    if (!declaration || hops > MAX_HOPS) return undefined;
    if (ts.isBindingElement(declaration) && !declaration.dotDotDotToken) {
      const source = this.declarationOf(this.#destructured(declaration), hops + 1);
      return source && isStable(source) ? source : declaration;
    }
    const linked = linkOf(declaration);
    const target = linked && this.resolve(linked, hops + 1);
    if (target && isStable(target)) return target;
    // The compiler declares `exports.run = …` by its left side, but `module.exports = …` by the whole.
    const isWhole =
      isAssignment(declaration) && isExportsValue(declaration.right) && isFunctionValue(declaration.right);
    return isWhole ? (declaration.left as ts.PropertyAccessExpression) : declaration;
  }

  /** What a file exports, by name. A CommonJS module that exports one value has it under `export=`. */
  exportsOf(file: ts.SourceFile): Map<string, ts.Declaration> {
    return cached(this.#exports, file, () => {
      const module = this.#symbolAt(file);
      const whole = module?.exports?.get(WHOLE_MODULE);
      const symbols = module ? this.#checker.getExportsOfModule(module) : [];
      const value = whole && this.declarationOf(whole);
      const isOneValue = value !== undefined && isStable(value);
      const members = whole && !isOneValue ? this.#checker.getTypeOfSymbol(whole).getProperties() : [];
      const entries = (whole && isOneValue ? [whole] : [...symbols, ...members]).map(
        (each) => [each.name, this.declarationOf(each)] as const,
      );
      return new Map(entries.filter((entry): entry is [string, ts.Declaration] => entry[1] !== undefined));
    });
  }

  #symbolAt(node: ts.Node): ts.Symbol | undefined {
    const checker = this.#checker;
    const { parent } = node;
    if (isAccess(node))
      return this.#symbolAt(ts.isPropertyAccessExpression(node) ? node.name : node.argumentExpression);
    const required = requiredBy(node);
    if (required) return checker.getSymbolAtLocation(required)?.exports?.get(WHOLE_MODULE);
    // The checker gives a file's symbol only for ES modules; the binder sets it for CommonJS too.
    if (ts.isSourceFile(node)) return (node as { symbol?: ts.Symbol }).symbol;
    if (ts.isShorthandPropertyAssignment(parent)) return checker.getShorthandAssignmentValueSymbol(parent);
    const symbol = checker.getSymbolAtLocation(node);
    if (symbol?.declarations || !isAccess(parent) || parent.expression === node) return symbol;
    // `(Config as any).instance`, as tests write it.
    const key = ts.isMemberName(node) || ts.isStringLiteralLike(node) ? node.text : "";
    return checker.getTypeAtLocation(bare(parent.expression)).getProperty(key);
  }

  #destructured({ parent, propertyName, name }: ts.BindingElement): ts.Symbol | undefined {
    const key = propertyName ?? name;
    if (!ts.isObjectBindingPattern(parent) || !ts.isIdentifier(key)) return undefined;
    const source = ts.isVariableDeclaration(parent.parent) ? parent.parent.initializer : undefined;
    return this.#checker.getTypeAtLocation(source ? bare(source) : parent).getProperty(key.text);
  }

  #group(text: string): Map<ts.Node | undefined, ts.Node[]> {
    return cached(this.#grouped, text, () => {
      const groups = new Map<ts.Node | undefined, ts.Node[]>();
      for (const node of this.spelled(text)) append(groups, this.resolve(node), node);
      return groups;
    });
  }
}

/** Whether a second name for a declaration means the same as the first: a function, a class or a module's constant. */
function isStable(declaration: ts.Node): boolean {
  if (ts.isVariableDeclaration(declaration)) return isTopConstant(declaration);
  if (holdsFunction(declaration) || isExportedInstance(declaration)) return true;
  if (ts.isPropertyDeclaration(declaration))
    return !!declaration.initializer && ts.isCallExpression(declaration.initializer);
  return ts.isFunctionLike(declaration)
    ? !ts.isAccessor(declaration)
    : ts.isClassLike(declaration) || ts.isSourceFile(declaration);
}

/** An object's or a static property, or an export of CommonJS, whose value is a function that is written out. */
export function holdsFunction(declaration: ts.Node): boolean {
  if (ts.isPropertyAssignment(declaration) || (ts.isPropertyDeclaration(declaration) && isStatic(declaration)))
    return isFunctionValue(declaration.initializer);
  const { parent } = declaration;
  return isExportsTarget(declaration) && isAssignment(parent) && isFunctionValue(parent.right);
}

/** `module.exports = new Store()`. */
export function isExportedInstance(node: ts.Node): node is ts.BinaryExpression {
  return (
    isAssignment(node) &&
    node.left.getText() === "module.exports" &&
    ts.isNewExpression(node.right) &&
    ts.isSourceFile(node.parent.parent)
  );
}

function requiredBy(node: ts.Node): ts.StringLiteralLike | undefined {
  return ts.isCallExpression(node) && ts.isIdentifier(node.expression) ? loadedBy(node) : undefined;
}

/** The expression for which a declaration is only another name. */
function linkOf(declaration: ts.Node): ts.Node | undefined {
  const isExported = ts.isObjectLiteralElement(declaration) && isExportsValue(declaration.parent);
  if (ts.isShorthandPropertyAssignment(declaration)) return isExported ? declaration.name : undefined;
  const holder = isAccess(declaration) ? declaration.parent : declaration;
  let value: ts.Node | undefined;
  if (ts.isPropertyAssignment(holder) && isExported) value = holder.initializer;
  else if (ts.isExportAssignment(holder)) value = holder.expression;
  else if (isAssignment(holder) && isExportsTarget(holder.left)) value = holder.right;
  else if (isPlainConstant(holder)) value = holder.initializer;
  return value && (ts.isIdentifier(value) || ts.isPropertyAccessExpression(value) || requiredBy(value))
    ? value
    : undefined;
}

function isPlainConstant(node: ts.Node): node is ts.VariableDeclaration {
  return ts.isVariableDeclaration(node) && !node.type && ts.isIdentifier(node.name) && isTopConstant(node);
}

function isTopConstant({ parent }: ts.VariableDeclaration): boolean {
  return (parent.flags & ts.NodeFlags.Const) !== 0 && ts.isSourceFile(parent.parent.parent);
}

/** The right side of `module.exports = …` or `exports.name = …`. */
export function isExportsValue(node: ts.Node): boolean {
  const { parent } = node;
  return isAssignment(parent) && parent.right === node && isExportsTarget(parent.left);
}

function mayRename(name: ts.Identifier): boolean {
  const { parent } = name;
  if (ts.isImportSpecifier(parent) || ts.isExportSpecifier(parent) || ts.isBindingElement(parent)) {
    return parent.name === name && parent.propertyName !== undefined;
  }
  if (ts.isImportClause(parent) || ts.isImportEqualsDeclaration(parent)) return true;
  if (ts.isNamespaceImport(parent) || ts.isNamespaceExport(parent)) return true;
  if (ts.isPropertyAssignment(parent)) return parent.name === name && isExportsValue(parent.parent);
  if (ts.isPropertyAccessExpression(parent))
    return parent.name === name && isAssignment(parent.parent) && isExportsTarget(parent);
  if (!ts.isVariableDeclaration(parent) || parent.name !== name || !parent.initializer) return false;
  return linkOf(parent) !== undefined || parent.initializer.getText().slice(0, 8).startsWith("require(");
}

/** The import, export or alias in which a name only passes a declaration on, if that is all it does. */
export function aliasingAt(name: ts.Node): ts.Node | undefined {
  const node = withCasts(expressionAt(name));
  const { parent } = node;
  const isSpecifier = ts.isImportSpecifier(parent) || ts.isExportSpecifier(parent) || ts.isBindingElement(parent);
  if (isSpecifier) return "initializer" in parent && parent.initializer === node ? undefined : parent;
  if (ts.isImportClause(parent) || ts.isNamespaceImport(parent) || ts.isNamespaceExport(parent)) return parent;
  if (ts.isImportEqualsDeclaration(parent) || ts.isExportAssignment(parent)) return parent;
  if (ts.isVariableDeclaration(parent)) return parent.name === node || linkOf(parent) === node ? parent : undefined;
  if (isAssignment(parent)) return isExportsTarget(parent.left) ? parent.parent : undefined;
  const isProperty = ts.isPropertyAssignment(parent) || ts.isShorthandPropertyAssignment(parent);
  return isProperty && isExportsValue(parent.parent) ? parent : undefined;
}
