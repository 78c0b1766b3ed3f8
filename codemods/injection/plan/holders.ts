import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import { Obstacle } from "../obstacles/obstacle.js";
import { classBindingOf, type ClassLike } from "../program/hierarchy.js";
import { isStatic } from "../program/members.js";
import { isExportsValue } from "../program/references.js";
import { fileStatementOf, isFunctionValue, isInside, withCasts, type FunctionLike } from "../program/syntax.js";
import { isTable } from "../program/tables.js";
import { isAction } from "../program/top-level.js";
import type {
  Callee,
  ClassHolder,
  FunctionHolder,
  Holder,
  ManagedHolder,
  RecipeHolder,
  RootHolder,
  SetupHolder,
  TableHolder,
} from "../singletons/holder.js";
import type { Inventory } from "../singletons/inventory.js";
import type { Singleton } from "../singletons/singleton.js";
import type { InjectionSite } from "./thread.js";

/** Gives each holder one object, so that they can be keys. */
export class Holders {
  readonly #known = new Map<ts.Node, Holder>();
  readonly #managed = new Map<ts.Node, ManagedHolder>();
  readonly #recipes = new Map<ts.Node, RecipeHolder>();
  readonly #tables = new Map<ts.Node, TableHolder | undefined>();
  readonly #code: Inventory;

  constructor(code: Inventory, singletons: readonly Singleton[]) {
    this.#code = code;
    for (const singleton of singletons) this.recipe(singleton);
  }

  recipe(singleton: Singleton): RecipeHolder {
    const holder = this.#recipes.get(singleton.accessor) ?? { kind: "recipe", node: singleton.accessor, singleton };
    for (const part of [singleton.accessor, ...singleton.accessorCode]) this.#recipes.set(part, holder);
    return holder;
  }

  setup(node: ts.SourceFile): SetupHolder {
    return cached(this.#known, node, () => ({ kind: "setup", node })) as SetupHolder;
  }

  /** For code that runs as its module loads: the constant that it makes, or else the module's set-up. */
  onLoadAround(node: ts.Node): RecipeHolder | SetupHolder | undefined {
    const derived = this.#code.derivedAround(node);
    if (derived) return this.recipe(derived);
    const file = node.getSourceFile();
    return isAction(fileStatementOf(node)) && this.#code.loadsBeforeEntry(file) ? this.setup(file) : undefined;
  }

  managed(node: FunctionLike): ManagedHolder {
    return cached(this.#managed, node, () => ({ kind: "managed", node }));
  }

  root(node: ts.SourceFile): RootHolder {
    return cached(this.#known, node, () => ({ kind: "root", node })) as RootHolder;
  }

  class(node: ClassLike): ClassHolder {
    return cached(this.#known, node, () => ({ kind: "class", node, declaration: classBindingOf(node) })) as ClassHolder;
  }

  /** The holders to which some sites pass the instance. */
  servedAt(sites: readonly InjectionSite[]): Holder[] {
    return sites.flatMap((site): Holder[] => {
      if (site.kind === "creation") return [this.recipe(site.of)];
      return "callee" in site ? [site.callee] : [];
    });
  }

  recipeAround(node: ts.Node): RecipeHolder | undefined {
    const part = ts.findAncestor(node, (each) => this.#recipes.has(each));
    return part && this.#recipes.get(part);
  }

  tableAround(node: ts.Node): TableHolder | undefined {
    const declaration = ts.findAncestor(node, (each) => ts.isVariableDeclaration(each) && isTopLevel(each));
    if (!declaration || !ts.isVariableDeclaration(declaration)) return undefined;
    return cached(this.#tables, declaration, () =>
      declaration.initializer && isTable(this.#code, declaration)
        ? { kind: "table", node: declaration.initializer, declaration }
        : undefined,
    );
  }

  /** The outermost function or class around a node. Throws if that has no name by which to find its callers. */
  around(node: ts.Node): Callee {
    const path: ts.Node[] = [];
    ts.findAncestor(node.parent, (each) => path.unshift(each) === 0);
    const outer = path.find((each) => ts.isFunctionLike(each) || ts.isClassLike(each));
    if (!outer) throw new Obstacle("import-time", node);
    if (!ts.isClassLike(outer)) return this.#function(outer, node);
    const member = outer.members.find((each) => isInside(node, each));
    const isDecorator = path.some((each) => ts.isDecorator(each));
    if (!member || isDecorator || !isTopLevel(classBindingOf(outer))) throw new Obstacle("import-time", node);
    if (!isStatic(member)) return this.class(outer);
    const value = ts.isPropertyDeclaration(member) ? member.initializer : member;
    if (!value || !ts.isFunctionLike(value)) throw new Obstacle("import-time", node);
    return this.#function(value, node);
  }

  #function(fn: ts.Node, use: ts.Node): FunctionHolder {
    if (ts.isAccessor(fn)) throw new Obstacle("fixed-signature", fn, "it is a getter or setter");
    return cached(this.#known, fn, () => {
      const declaration = declarationOf(fn);
      const container = declaration && containerOf(declaration);
      if (!declaration || !isTopLevel(container ?? declaration)) throw new Obstacle("import-time", use);
      const isCurried =
        ts.isVariableDeclaration(declaration) && declaration.type !== undefined && fn.parent === declaration;
      return { kind: "function", node: fn as FunctionLike, declaration, container, isCurried };
    }) as FunctionHolder;
  }
}

function declarationOf(fn: ts.Node): ts.NamedDeclaration | undefined {
  if (ts.isFunctionDeclaration(fn) || ts.isMethodDeclaration(fn)) return fn;
  if (!isFunctionValue(fn)) return undefined;
  const { parent } = withCasts(fn);
  if (isExportsValue(fn)) return (parent as ts.BinaryExpression).left as ts.PropertyAccessExpression;
  const isNamed =
    ts.isVariableDeclaration(parent) || ts.isPropertyAssignment(parent) || ts.isPropertyDeclaration(parent);
  return isNamed || ts.isExportAssignment(parent) ? parent : undefined;
}

function containerOf(declaration: ts.Node): ts.NamedDeclaration | undefined {
  const { parent } = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  if (ts.isClassLike(parent)) return classBindingOf(parent);
  if (ts.isModuleBlock(parent)) return parent.parent;
  if (!ts.isObjectLiteralExpression(parent) || isExportsValue(parent)) return undefined;
  const owner = withCasts(parent).parent;
  return ts.isVariableDeclaration(owner) || ts.isExportAssignment(owner) ? owner : undefined;
}

function isTopLevel(declaration: ts.Node): boolean {
  if (ts.isVariableDeclaration(declaration)) return ts.isSourceFile(declaration.parent.parent.parent);
  const { parent } = declaration;
  const assignment = ts.isObjectLiteralExpression(parent) && isExportsValue(parent) ? parent.parent : parent;
  return ts.isSourceFile(ts.isBinaryExpression(assignment) ? assignment.parent.parent : parent);
}
