import type ts from "typescript";
import type { ClassLike } from "../program/hierarchy.js";
import type { FunctionLike } from "../program/syntax.js";
import type { Singleton } from "./singleton.js";

/** A function that can take an instance as a parameter. */
export interface FunctionHolder {
  kind: "function";
  node: FunctionLike;
  /** What callers name. */
  declaration: ts.NamedDeclaration;
  /** The class, object or namespace of which it is a member. */
  container: ts.NamedDeclaration | undefined;
  /** In `const handle: Handler = …` the type must stay, so an outer function takes the instances and returns the old. */
  isCurried: boolean;
}

export interface ClassHolder {
  kind: "class";
  node: ClassLike;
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

/** The top-level statements of a module that need an instance. They become a function that each root calls first. */
export interface SetupHolder {
  kind: "setup";
  node: ts.SourceFile;
}

/** A function that a framework's container runs, such as a `useFactory` or a guard. It asks the container. */
export interface ManagedHolder {
  kind: "managed";
  node: FunctionLike;
}

export type Callee = FunctionHolder | ClassHolder | TableHolder;

/** What has an instance at hand for the code inside it. Nested functions and classes close over it. */
export type Holder = Callee | RecipeHolder | RootHolder | SetupHolder | ManagedHolder;

/** Whether callers get at a function or table by calling it with the instances alone. */
export function isCurried(holder: Holder): boolean {
  return holder.kind === "table" || (holder.kind === "function" && holder.isCurried);
}
