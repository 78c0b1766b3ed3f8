import ts from "typescript";
import { cached } from "../../rules/analysis/collections.js";
import type { Codebase } from "./codebase.js";
import { bindingOf, type ClassNode } from "./hierarchy.js";
import { Obstacle } from "./obstacles.js";
import { isExportsValue } from "./references.js";
import type { Singleton } from "./singletons.js";
import { dressed, isFunctionValue, isInside, isStatic, type FunctionNode } from "./syntax.js";
import { isTable } from "./tables.js";

/** A function that can take an instance as a parameter. */
export interface FunctionHolder {
  kind: "function";
  node: FunctionNode;
  /** What callers name. */
  declaration: ts.NamedDeclaration;
  /** The class, object or namespace of which it is a member. */
  container: ts.NamedDeclaration | undefined;
  /** In `const handle: Handler = …` the type must stay, so an outer function takes the instances and returns the old. */
  isCurried: boolean;
}

export interface ClassHolder {
  kind: "class";
  node: ClassNode;
  declaration: ts.NamedDeclaration;
}

/** A constant that holds handlers. It becomes a function that takes the instances and returns them. */
export interface TableHolder {
  kind: "table";
  node: ts.Expression;
  declaration: ts.VariableDeclaration;
}

/** The code that makes another singleton. */
export interface RecipeHolder {
  kind: "recipe";
  node: ts.Node;
  singleton: Singleton;
}

/** An entry file or a test, which creates the instances that it needs. */
export interface RootHolder {
  kind: "root";
  node: ts.SourceFile;
}

export type Callee = FunctionHolder | ClassHolder | TableHolder;

/** What has an instance at hand for the code inside it. Nested functions and classes close over it. */
export type Holder = Callee | RecipeHolder | RootHolder;

/** Whether callers get at a function or table by calling it with the instances alone. */
export function isCurried(holder: Holder): boolean {
  return holder.kind === "table" || (holder.kind === "function" && holder.isCurried);
}

/** Gives each holder one object, so that they can be keys. */
export class Holders {
  readonly #known = new Map<ts.Node, Holder>();
  readonly #recipes = new Map<ts.Node, RecipeHolder>();
  readonly #tables = new Map<ts.Node, TableHolder | undefined>();
  readonly #code: Codebase;

  constructor(code: Codebase, singletons: readonly Singleton[]) {
    this.#code = code;
    for (const singleton of singletons) {
      const holder = { kind: "recipe", node: singleton.accessor, singleton } as const;
      for (const part of singleton.machinery) this.#recipes.set(part, holder);
    }
  }

  root(node: ts.SourceFile): RootHolder {
    return cached(this.#known, node, () => ({ kind: "root", node })) as RootHolder;
  }

  class(node: ClassNode): ClassHolder {
    return cached(this.#known, node, () => ({ kind: "class", node, declaration: bindingOf(node) })) as ClassHolder;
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
    if (!member || isDecorator || !isTopLevel(bindingOf(outer))) throw new Obstacle("import-time", node);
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
      return { kind: "function", node: fn as FunctionNode, declaration, container, isCurried };
    }) as FunctionHolder;
  }
}

function declarationOf(fn: ts.Node): ts.NamedDeclaration | undefined {
  if (ts.isFunctionDeclaration(fn) || ts.isMethodDeclaration(fn)) return fn;
  if (!isFunctionValue(fn)) return undefined;
  const { parent } = dressed(fn);
  if (isExportsValue(fn)) return (parent as ts.BinaryExpression).left as ts.PropertyAccessExpression;
  const isNamed =
    ts.isVariableDeclaration(parent) || ts.isPropertyAssignment(parent) || ts.isPropertyDeclaration(parent);
  return isNamed || ts.isExportAssignment(parent) ? parent : undefined;
}

function containerOf(declaration: ts.Node): ts.NamedDeclaration | undefined {
  const { parent } = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  if (ts.isClassLike(parent)) return bindingOf(parent);
  if (ts.isModuleBlock(parent)) return parent.parent;
  if (!ts.isObjectLiteralExpression(parent) || isExportsValue(parent)) return undefined;
  const owner = dressed(parent).parent;
  return ts.isVariableDeclaration(owner) || ts.isExportAssignment(owner) ? owner : undefined;
}

function isTopLevel(declaration: ts.Node): boolean {
  if (ts.isVariableDeclaration(declaration)) return ts.isSourceFile(declaration.parent.parent.parent);
  const { parent } = declaration;
  const assignment = ts.isObjectLiteralExpression(parent) && isExportsValue(parent) ? parent.parent : parent;
  return ts.isSourceFile(ts.isBinaryExpression(assignment) ? assignment.parent.parent : parent);
}
