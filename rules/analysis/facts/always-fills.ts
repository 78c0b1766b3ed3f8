import { reopens } from "../model/guards.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import { isPartOf, type RunCode } from "../model/run-code.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { isCall, type Node } from "../syntax/ast.js";
import { isPromiseMethod } from "../syntax/callbacks.js";
import { unwrap } from "../syntax/casts.js";
import { MAX_CALL_DEPTH } from "../syntax/limits.js";
import { methodCall } from "../syntax/names.js";
import { handlerAround } from "../syntax/statements.js";
import { childrenOf } from "../syntax/tree.js";
import { no, unknown, yes, type Fact } from "./fact.js";

/** Does the run always end with a full slot, or throw? It asks about the paths, and `mayStoreEmpty` about the value. */
export function alwaysFills(file: ModelledFile, { site, nodes }: RunCode): Fact {
  const emptying = file.writes
    .to(site.slot)
    .find(
      (write) =>
        isPartOf({ nodes }, write.node) &&
        write.fn === site.fn &&
        reopens(site.guard, write) &&
        !handlerAround(write.node),
    );
  if (emptying) return no(emptying.node);
  if (passesFill(file, site, nodes, 0)) return yes(site.guard.test);
  const elsewhere = site.fills.find(({ via }) => via)?.via;
  return elsewhere ? unknown(elsewhere) : no(nodes.at(-1) ?? site.guard.test);
}

/** Whether every path through some statements writes the slot before it returns or gets to their end. */
function passesFill(file: ResolvedFile, site: Site, nodes: readonly Node[], depth: number): boolean {
  const fills = (node: Node | null | undefined): boolean => {
    switch (node?.type) {
      case undefined:
        return false;
      case "BlockStatement":
        return passesFill(file, site, node.body, depth);
      case "IfStatement":
        return fills(node.consequent) && fills(node.alternate);
      case "TryStatement":
        return fills(node.block) && (!node.handler || fills(node.handler.body));
      case "ExpressionStatement":
        return fills(node.expression);
      case "ReturnStatement":
      case "AwaitExpression":
        return fills(node.argument);
      case "VariableDeclaration":
        return node.declarations.some(({ init }) => fills(init));
      default:
        return node?.type === "ThrowStatement" || (!!node && isFill(unwrap(node)));
    }
  };
  const isFill = (node: Node): boolean => {
    if (site.fills.some(({ write }) => write.node === node)) return true;
    if (node.type === "AssignmentExpression") return node.operator === "=" && fills(node.right);
    const link = methodCall(node);
    if (link && isPromiseMethod(link.method) && (link.method === "catch" || link.args.length > 1)) return false;
    const callee = link?.method === "then" && link.args[0] ? file.functions.resolve(link.args[0]) : undefined;
    const target = callee ?? (isCall(node) ? file.functions.targetOf(node) : undefined);
    if (target && depth < MAX_CALL_DEPTH && passesFill(file, site, [target.body], depth + 1)) return true;
    return !!link && isPromiseMethod(link.method) && isFill(link.receiver);
  };
  const returnsEmpty = (node: Node): boolean => {
    if (fills(node) || !/Statement$|^(CatchClause|SwitchCase)$/.test(node.type)) return false;
    return node.type === "ReturnStatement" || childrenOf(node).some(returnsEmpty);
  };
  const index = nodes.findIndex(fills);
  return index >= 0 && !nodes.slice(0, index).some(returnsEmpty);
}
