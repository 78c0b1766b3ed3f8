import ts from "typescript";
import { expressionAt } from "./expressions.js";
import { baseExpressionOf } from "./members.js";
import type { Project } from "./project.js";
import type { References } from "./references.js";
import { isInType } from "./types.js";

export type ClassLike = ts.ClassLikeDeclaration;

/** The declaration by which other code names a class: itself, or the constant that holds it. */
export function classBindingOf(type: ClassLike): ts.NamedDeclaration {
  return ts.isVariableDeclaration(type.parent) ? type.parent : type;
}

export function classAt(declaration: ts.Node | undefined): ClassLike | undefined {
  const node = declaration && ts.isVariableDeclaration(declaration) ? declaration.initializer : declaration;
  return node && ts.isClassLike(node) ? node : undefined;
}

/** The class that a name makes a subclass by following its `extends`. */
export function extendedBy(name: ts.Node): ClassLike | undefined {
  const { parent } = expressionAt(name);
  const isBase = ts.isExpressionWithTypeArguments(parent) && ts.isHeritageClause(parent.parent) && !isInType(name);
  return isBase ? classAt(parent.parent.parent) : undefined;
}

/** Which of the project's classes extend which. */
export class Hierarchy {
  readonly #project: Project;
  readonly #references: References;

  constructor(project: Project, references: References) {
    this.#project = project;
    this.#references = references;
  }

  /** Nearest first. */
  ancestorsOf(type: ClassLike): ClassLike[] {
    const line = new Set([type]);
    for (const each of line) {
      const written = baseExpressionOf(each);
      const base = written && classAt(this.#references.resolve(written.expression));
      if (base && this.#project.owns(base)) line.add(base);
    }
    return [...line].slice(1);
  }

  /** Of its instances, with those that it inherits. */
  memberNamesOf(type: ClassLike): string[] {
    const held = this.#project.checker.getTypeAtLocation(type);
    const instance = held.getConstructSignatures()[0]?.getReturnType() ?? held;
    const hidden = type.members.flatMap(({ name }) => (name && ts.isPrivateIdentifier(name) ? name.text : []));
    return [
      ...instance
        .getProperties()
        .map(({ name }) => name)
        .filter((name) => !name.startsWith("#")),
      ...hidden,
    ];
  }

  /** Its base classes and its subclasses. */
  relativesOf(type: ClassLike): ClassLike[] {
    return [...this.ancestorsOf(type), ...this.descendantsOf(type)];
  }

  descendantsOf(type: ClassLike): ClassLike[] {
    const family = new Set([type]);
    for (const each of family) {
      for (const name of this.#references.to(classBindingOf(each))) family.add(extendedBy(name) ?? each);
    }
    return [...family].slice(1);
  }
}
