import { mayReach } from "../model/call-paths.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { isCall, type Node } from "../syntax/ast.js";
import { isVariableUse } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import { topStatementsOf } from "../syntax/statements.js";
import { contains, ownNodesOf } from "../syntax/tree.js";
import { no, question, unknown, yes } from "./fact.js";

/** Can the getter run before a constant in place of this declaration would exist? A `var` allows that today. */
export const runsBeforeDeclaration = question((file, { site, declaration }: { site: Site; declaration: Node }) => {
  const earlier = codeBefore(declaration);
  const isVar = declaration.type === "VariableDeclaration" && declaration.kind === "var";
  const call = mayReach(file, earlier, site)?.[0] ?? (isVar ? earlyEscape(file, site, earlier) : undefined);
  if (call) return yes(call);
  const cycle = isVar ? topStatementsOf(file.source.ast).find(({ type }) => type === "ImportDeclaration") : undefined;
  return cycle ? unknown(cycle) : no(declaration);
});

/** The statements, or the static parts of a class, that have run when a declaration is reached. */
export function codeBefore(declaration: Node): Node[] {
  const { parent } = declaration;
  const siblings = parent && "body" in parent && Array.isArray(parent.body) ? (parent.body as Node[]) : [];
  return siblings
    .slice(0, siblings.indexOf(declaration))
    .filter((each) => each.type !== "PropertyDefinition" || each.static);
}

/** A hoisted function that leads to the getter is handed out, and other code then gets a turn. */
function earlyEscape(file: ModelledFile, site: Site, earlier: readonly Node[]): Node | undefined {
  const nodes = earlier.flatMap(ownNodesOf);
  const leadsToGetter = (node: Node): boolean => {
    const fn = isVariableUse(node) ? file.functions.resolve(node) : undefined;
    return !!fn && (contains(fn, site.fn) || !!mayReach(file, [fn.body], site));
  };
  const escape = nodes.find(leadsToGetter);
  const givesTurn = (node: Node): boolean =>
    node.type === "ReturnStatement" || (!!escape && isCall(node) && runsBefore(escape, node));
  return nodes.find(givesTurn);
}
