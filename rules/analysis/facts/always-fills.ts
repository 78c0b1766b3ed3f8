import type { RunCode } from "../model/run-code.js";
import type { Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { returnsIn } from "../syntax/statements.js";
import { no, question, unknown, yes } from "./fact.js";

/** Does the run always end with a full slot, or throw? */
export const alwaysFills = question((_, { site, nodes }: RunCode) => {
  const writes = new Set(site.fills.filter(({ via }) => !via).map(({ write }) => write.node));
  if (passesWrite(nodes, writes)) return yes(site.guard.test);
  const inOtherFunction = site.fills.find(({ via }) => via)?.via;
  return inOtherFunction ? unknown(inOtherFunction) : no(nodes.at(-1) ?? site.guard.test);
});

function passesWrite(nodes: readonly Node[], writes: ReadonlySet<Node>): boolean {
  const fills = (node: Node | null): boolean => {
    switch (node?.type) {
      case "BlockStatement":
        return passesWrite(node.body, writes);
      case "IfStatement":
        return fills(node.consequent) && fills(node.alternate);
      case "TryStatement":
        return fills(node.block) && (!node.handler || fills(node.handler.body));
      case "ExpressionStatement":
        return writes.has(unwrap(node.expression));
      case "ReturnStatement":
        return !!node.argument && writes.has(unwrap(node.argument));
      case "VariableDeclaration":
        return node.declarations.some(({ init }) => init && writes.has(unwrap(init)));
      default:
        return node?.type === "ThrowStatement" || (!!node && writes.has(node));
    }
  };
  const index = nodes.findIndex(fills);
  return index >= 0 && nodes.slice(0, index).every((node) => returnsIn(node).length === 0);
}
