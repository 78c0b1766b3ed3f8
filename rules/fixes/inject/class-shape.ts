import type { TSESTree } from "@typescript-eslint/utils";
import { isFunction, type ClassNode, type Node } from "../../analysis/syntax/ast.js";
import type { FixContext } from "../text/context.js";
import { leading, type ClassShape } from "./constructor.js";

/** The constructor, after any overloads. */
export function constructorsOf(type: ClassNode): TSESTree.MethodDefinition[] {
  return type.body.body.filter((each) => each.type === "MethodDefinition").filter(({ kind }) => kind === "constructor");
}

export function superCallOf({ value }: TSESTree.MethodDefinition): Node | undefined {
  return value.body?.body.find(
    (each) =>
      each.type === "ExpressionStatement" &&
      each.expression.type === "CallExpression" &&
      each.expression.callee.type === "Super",
  );
}

export function shapeOfClass({ layout, file }: FixContext, type: ClassNode): ClassShape {
  const members = type.body.body;
  const method = constructorsOf(type).at(-1);
  const body = method?.value.body;
  const params = method?.value.params ?? [];
  return {
    body: { range: type.body.range, owner: type, items: members },
    leadingFields: leading(members, (each) => each.type === "PropertyDefinition" && !isFunction(each.value)),
    isTypeScript: file.isTypeScript,
    isDerived: type.superClass !== null,
    takesProperties: params.length === 0 || params.some((each) => each.type === "TSParameterProperty"),
    initialiser: !body
      ? undefined
      : {
          body: { range: body.range, owner: method, items: body.body },
          superCall: superCallOf(method),
          parameters: {
            range: [
              layout.comments.find("(", method.key.range[1]).range[1],
              layout.comments.codeEndBefore(body.range[0]) - 1,
            ],
            items: params,
          },
        },
  };
}
