import { runsBeforeDeclaration } from "../../analysis/facts/early-call.js";
import { declarationOf } from "../../analysis/model/declarations.js";
import { isCall } from "../../analysis/syntax/ast.js";
import { isSeenByMarkup } from "../../analysis/syntax/components.js";
import type { Variable } from "../../analysis/syntax/scopes.js";
import { listedStatementOf } from "../../analysis/syntax/statements.js";
import { ownNodesOf } from "../../analysis/syntax/tree.js";
import { isExported, ownerOf } from "../../analysis/syntax/variables.js";
import { outOfReach } from "../run/relocation.js";
import type { Run } from "../run/run.js";
import type { FixContext } from "../text/context.js";
import { replace } from "../text/edits.js";
import { replaceWithLines, strayComments } from "../text/excerpt.js";
import { CAVEATS, doubtAt, unless } from "../text/grade.js";
import type { Refusal } from "../text/result.js";
import { startsEmpty, type Owned } from "./owned.js";

/** A variable of a module or a closure that no other file, script or template can see. */
export function ownedVariable(context: FixContext, run: Run, variable: Variable): Owned | Refusal {
  const { file, layout } = context;
  const { site } = run;
  const { node, initial } = declarationOf(file, site.slot);
  const isInMarkup = !ownerOf(variable) && isSeenByMarkup(file.filename, file.source, variable.name);
  if (node?.type !== "VariableDeclarator" || isExported(variable) || variable.defs.length > 1 || isInMarkup)
    return { reason: "read-elsewhere", at: node };
  const statement = node.parent;
  if (!startsEmpty(site, initial)) return { reason: "read-elsewhere", at: initial ?? node };
  const uses = variable.references.filter((each) => !each.init).map((each) => each.identifier);
  // A `var` reaches out of its block, and the `const` that replaces it does not.
  const isInScope =
    statement.kind !== "var" || [statement.parent, statement.parent.parent].includes(variable.scope.block);
  if (listedStatementOf(statement) !== statement || statement.declare || !isInScope)
    return { reason: "no-place", at: node };
  if (layout.comments.before(statement.range[0]).some((each) => /^\/\*\*[^]*@type\b/.test(context.text(each))))
    return { reason: "unknown-type", at: node };
  const blocker = outOfReach(context, run, statement, variable.name);
  if (blocker) return blocker;
  const early = runsBeforeDeclaration(file, { site, declaration: statement });
  if (early.answer === "yes") return { reason: "used-before-declared", at: early.at };

  const declare: Owned["declare"] = (name, print) => {
    const lines = print(`const ${name} = `, layout.indentOf(statement));
    if (statement.declarations.length === 1)
      return [replaceWithLines(context, statement, [...strayComments(context, statement.range, []), ...lines])];
    const index = statement.declarations.findIndex((each) => each === node);
    const [before, after] = [statement.declarations[index - 1], statement.declarations[index + 1]];
    const range = after
      ? ([node.range[0], after.range[0]] as const)
      : ([(before ?? node).range[1], node.range[1]] as const);
    return [replace({ range }, ""), layout.insertAfter(statement, [...strayComments(context, range, []), ...lines])];
  };
  // In `let db, ready = getDb();` the wrapper would come too late.
  const neighbour = statement.declarations.length > 1 ? ownNodesOf(statement).find(isCall) : undefined;
  const doubts = [
    unless(early, "no", CAVEATS.early),
    doubtAt(neighbour, CAVEATS.early),
    doubtAt(
      file.functions.callsNamed("eval").find(({ callee }) => callee.type === "Identifier"),
      CAVEATS.slotGone,
    ),
  ];
  return { uses, pathTo: (name) => name, declare, doubts };
}
