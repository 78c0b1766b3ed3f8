import type { FileAnalysis } from "./analysis/file.js";
import { meansInstance } from "./analysis/singletons/accessors.js";
import { singletonsOf, type DeclaredSingleton } from "./analysis/singletons/singletons.js";
import { isClass, isFunction, type ClassNode, type Node } from "./analysis/syntax/ast.js";
import { decoratorsOf } from "./analysis/syntax/members.js";
import { contains } from "./analysis/syntax/tree.js";
import { readsOf } from "./analysis/syntax/variables.js";
import { defineRule } from "./define-rule.js";
import { constructorsOf } from "./fixes/inject/class-shape.js";
import { restrictConstructor } from "./fixes/inject/private-constructor.js";

export default defineRule({
  name: "require-private-constructor",
  recommended: "off",
  description: "Require a TypeScript singleton's constructor to be private",
  type: "suggestion",
  fixes: "unsafe",
  messages: {
    publicConstructor:
      "`{{name}}.{{accessor}}` stands for the only `{{name}}`, but any code can make a second with `new {{name}}()`, " +
      "and the two would not share their state. Make the constructor {{access}}.",
  },
  find(file) {
    if (singletonsOf(file).length === 0 || !file.isTypeScript) return [];
    const byClass = new Map(
      singletonsOf(file).flatMap((each) => (each.owner && claimsToBeAlone(each) ? [[each.owner, each] as const] : [])),
    );
    return [...byClass].flatMap(([type, { id, name, isProperty }]) => {
      const [first] = constructorsOf(type);
      const uses = outsideUsesOf(file, type);
      const isRestricted = first?.accessibility === "private" || first?.accessibility === "protected";
      const isMadeElsewhere =
        decoratorsOf(type).length > 0 || uses.some(({ parent }) => parent?.type === "NewExpression");
      if (isRestricted || isMadeElsewhere || type.abstract) return [];
      const access = uses.some(({ parent }) => isClass(parent)) ? "protected" : "private";
      return {
        node: first?.key ?? type.id ?? type,
        messageId: "publicConstructor",
        data: { name, accessor: id.name + (isProperty ? "" : "()"), access },
        suggestOnly: true,
        fix: (context) => restrictConstructor(context, type, access),
      };
    });
  },
});

/** `Point.origin()` and `Options.default` keep one instance among many. */
function claimsToBeAlone({ id, name, owner, creation, value }: DeclaredSingleton): boolean {
  // `getInstance<T>(this: new () => T)` compiles only with a public constructor.
  if (isFunction(value) && value.params.some((each) => each.type === "Identifier" && each.name === "this"))
    return false;
  const isOwn =
    name === owner?.id?.name &&
    (creation.type !== "NewExpression" ||
      creation.callee.type === "ThisExpression" ||
      (creation.callee.type === "Identifier" && creation.callee.name === name));
  return (
    isOwn && !/default/i.test(id.name) && (meansInstance(id.name) || id.name === "get" || id.name === `get${name}`)
  );
}

function outsideUsesOf(file: FileAnalysis, type: ClassNode): Node[] {
  const [variable] = file.source.scopes.getDeclaredVariables(type);
  return (variable ? readsOf(variable) : []).filter((read) => !contains(type, read));
}
