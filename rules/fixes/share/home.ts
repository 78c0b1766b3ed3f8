import type { Site } from "../../analysis/model/sites.js";
import { isCall, isClass, type Node } from "../../analysis/syntax/ast.js";
import { decoratorsOf } from "../../analysis/syntax/members.js";
import { lastName } from "../../analysis/syntax/names.js";
import { runsBefore } from "../../analysis/syntax/order.js";
import { isModuleBody, listedStatementOf, statementsOf, topStatementOf } from "../../analysis/syntax/statements.js";
import { contains, ownNodesOf } from "../../analysis/syntax/tree.js";
import { declaratorOf } from "../../analysis/syntax/variables.js";
import type { FixContext } from "../text/context.js";
import { insertAt, type TextEdit } from "../text/edits.js";
import type { Refusal } from "../text/result.js";

/** Where the variable that tracks a slot's runs is declared. */
export interface Home {
  /** The statement that it stands beside. */
  statement: Node;
  declare: (lines: string[]) => TextEdit;
}

/** Beside a variable's own declaration. For the slots of objects, at the top level, above the code that uses them. */
export function trackerHomeOf(context: FixContext, { slot, fn, guard }: Site): Home | Refusal {
  const variable = slot.root.kind === "variable" ? slot.root.variable : undefined;
  const declarator = declaratorOf(variable);
  const statement = declarator && listedStatementOf(declarator);
  const isListed =
    !!declarator &&
    !declarator.parent.declare &&
    (statement === declarator.parent || statement?.type === "ExportNamedDeclaration");
  const isInScope = !!statement?.parent && contains(statement.parent, fn);
  if (statement && isListed && isInScope && (!slot.holder || isModuleBody(statement.parent))) {
    // The statement may hold the getter, and call it: `const store = { … }, ready = store.init();`.
    if (contains(statement, fn)) return above(context, statement);
    const callsLater = ownNodesOf(statement).some((node) => isCall(node) && runsBefore(declarator, node));
    const { layout } = context;
    return {
      statement,
      declare: (lines) => (callsLater ? layout.insertBefore(statement, lines) : layout.insertAfter(statement, lines)),
    };
  }
  const top = topStatementOf(fn);
  return top && slot.holder ? above(context, top) : { reason: "no-place", at: guard.read };
}

function above(context: FixContext, statement: Node): Home {
  const { layout } = context;
  const siblings: Node[] = isModuleBody(statement.parent)
    ? statement.parent.body
    : statementsOf(statement.parent ?? statement);
  const inner = (node: Node | undefined): Node | undefined =>
    node && "declaration" in node ? (node.declaration ?? node) : node;
  let index = siblings.indexOf(statement);
  // Overloads stand right above their function.
  while (inner(siblings[index - 1])?.type === "TSDeclareFunction") index--;
  const [previous, first = statement] = [siblings[index - 1], siblings[index]];
  const declared = inner(first);
  const decorator = isClass(declared) ? decoratorsOf(declared)[0] : undefined;
  const start = { range: [Math.min(first.range[0], (decorator ?? first).range[0]), first.range[1]] as const };
  const isTracker = (node: Node): boolean =>
    node.type === "NewExpression" && lastName(node.callee) === context.runtimeName("SingleFlight");
  const declare = (lines: string[]): TextEdit => {
    if (previous?.type === "VariableDeclaration" && ownNodesOf(previous).some(isTracker))
      return layout.insertAfter(previous, lines);
    const offset = previous ? layout.startWithComments(start) : layout.startBelowHeader(start);
    const isSpaced = !previous || layout.lineBreaksIn(layout.endWithComments(previous), offset) > 1;
    const indent = layout.indentOf(start);
    return insertAt(offset, layout.lines(indent, [...lines, ...(isSpaced ? [""] : [])]) + layout.newline + indent);
  };
  return { statement, declare };
}
