import type { TSESTree } from "@typescript-eslint/utils";
import { isOwnModule } from "../model/authors.js";
import { mayReach } from "../model/call-paths.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { isCall, type Node } from "../syntax/ast.js";
import { isVariableUse } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import { isModuleBody, topStatementsOf } from "../syntax/statements.js";
import { contains, ownNodesOf } from "../syntax/tree.js";
import { no, unknown, yes, type Fact } from "./fact.js";

/** A place for a new constant that a site's function will use. */
export interface NewDeclaration {
  site: Site;
  /** The statement or class member that the constant replaces or stands beside. */
  declaration: Node;
}

/** Can the getter run before a new constant would exist? A `var` and a hoisted function allow that today. */
export function runsBeforeDeclaration(file: ModelledFile, { site, declaration }: NewDeclaration): Fact {
  const earlier = codeBefore(declaration);
  const declared = "declaration" in declaration ? (declaration.declaration ?? declaration) : declaration;
  const isHoisted =
    declared.type === "FunctionDeclaration" || (declared.type === "VariableDeclaration" && declared.kind === "var");
  const call = mayReach(file, earlier, site)?.[0] ?? (isHoisted ? earlyEscape(file, site, earlier) : undefined);
  if (call) return yes(call);
  // In an import cycle, another module can call an exported function before this module's body has run.
  const mayLoadThisFile = (module: string): boolean =>
    isOwnModule(file, module) && file.project?.importsBack(module) !== false;
  const imports = isHoisted && isModuleBody(declaration.parent) ? topStatementsOf(file.source.ast) : [];
  const cycle = imports.find(
    (node) =>
      "source" in node &&
      !!node.source &&
      !isTypeOnly(node) &&
      mayLoadThisFile(String((node.source as TSESTree.Literal).value)),
  );
  return cycle ? unknown(cycle) : no(declaration);
}

function isTypeOnly(node: Node): boolean {
  return ("importKind" in node && node.importKind === "type") || ("exportKind" in node && node.exportKind === "type");
}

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
