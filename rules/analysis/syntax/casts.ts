import type { Node } from "./ast.js";

/** The operand of syntax that leaves a value as it is: casts, `!`, and the `(0, f)` that compilers write. */
function wrapped(node: Node): Node | undefined {
  switch (node.type) {
    case "ChainExpression":
    case "TSAsExpression":
    case "TSInstantiationExpression":
    case "TSNonNullExpression":
    case "TSSatisfiesExpression":
    case "TSTypeAssertion":
      return node.expression;
    case "SequenceExpression":
      return node.expressions.length === 2 && node.expressions[0]?.type === "Literal" ? node.expressions[1] : undefined;
    default:
      return undefined;
  }
}

export function unwrap(node: Node): Node {
  let inner = node;
  for (let next = wrapped(inner); next; next = wrapped(inner)) inner = next;
  return inner;
}

export function unwrapAwait(node: Node): Node {
  const inner = unwrap(node);
  return inner.type === "AwaitExpression" ? unwrap(inner.argument) : inner;
}

/** The node together with the casts around it. */
export function outermost(node: Node): Node {
  let outer = node;
  while (outer.parent && wrapped(outer.parent) === outer) outer = outer.parent;
  return outer;
}

/** The node that takes this expression's value. */
export function consumerOf(node: Node): Node {
  return outermost(node).parent ?? node;
}
