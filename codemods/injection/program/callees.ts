import ts from "typescript";
import type { Codebase } from "./codebase.js";
import { classAt, type ClassLike } from "./hierarchy.js";
import { constructorOf, isStatic } from "./members.js";
import { isFunctionValue, subtreeOf } from "./syntax.js";

/** The project's own code that a call or a `new` runs. */
export interface Entered {
  /** A function, or the constructors and field initialisers of `classes`. */
  code: ts.Node[];
  classes: ClassLike[];
}

/** Nothing if the callee is a library's, or is not known. */
export function enteredBy({ references, project, hierarchy }: Codebase, callee: ts.Node): Entered | undefined {
  const target = references.resolve(callee);
  const type = classAt(target);
  if (type && project.owns(type)) {
    const classes = [type, ...hierarchy.ancestorsOf(type)];
    return { classes, code: classes.flatMap(constructingCodeOf) };
  }
  const value = target && "initializer" in target && target.initializer ? (target.initializer as ts.Node) : target;
  const isOwn = value && project.owns(value) && ts.isFunctionLike(value) && "body" in value && value.body;
  return isOwn ? { classes: [], code: [value] } : undefined;
}

function constructingCodeOf(type: ClassLike): ts.Node[] {
  const fields = type.members.filter(ts.isPropertyDeclaration).filter((field) => !isStatic(field));
  const values = fields.flatMap(({ initializer }) => (isFunctionValue(initializer) ? [] : (initializer ?? [])));
  const initialiser = constructorOf(type);
  return initialiser ? [initialiser, ...values] : values;
}

/** The constructors of the subclasses that the project's own decorators may put in a class's place. */
export function wrappingCodeOf(code: Codebase, type: ClassLike): ts.Node[] {
  const reached = new Set<ts.Node>(ts.getDecorators(type));
  const wrappers: ClassLike[] = [];
  for (const part of reached) {
    for (const node of subtreeOf(part, (each) => !ts.isClassLike(each))) {
      if (ts.isClassLike(node)) wrappers.push(node);
      const callee = ts.isCallExpression(node) || ts.isDecorator(node) ? node.expression : undefined;
      for (const each of (callee && enteredBy(code, callee)?.code) ?? []) reached.add(each);
    }
  }
  return wrappers.flatMap(constructingCodeOf);
}
