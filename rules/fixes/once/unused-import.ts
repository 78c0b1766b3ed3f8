import { startOfPath } from "../../analysis/scan/write-names.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { topStatementOf, topStatementsOf } from "../../analysis/syntax/statements.js";
import { isExported, readsOf } from "../../analysis/syntax/variables.js";
import type { FixContext } from "../text/context.js";
import { replace, type TextEdit } from "../text/edits.js";
import { isImportStatement } from "../text/runtime-import.js";
import { removeStatement } from "../text/statement-edits.js";

/** Removes the import or `require` of a callee that has no other use. Nothing if that cannot be done cleanly. */
export function unusedImportEdits(context: FixContext, callee: Node): TextEdit[] | undefined {
  const imported = context.file.variables.of(startOfPath(callee));
  const definition = imported?.defs[0];
  const binder = definition?.type === "Variable" ? definition.name.parent : definition?.node;
  const statement = binder && topStatementOf(binder);
  if (!imported || !binder || !statement || isExported(imported)) return [];
  // Two swaps that both touch this name go in separate passes, so that the second finds itself the last user.
  if (readsOf(imported).length > 1) return [replace(binder, context.text(binder))];
  if (context.hasComments(statement)) return undefined;

  const all = bindersIn(statement);
  if (!all.includes(binder)) return [];
  if (all.length === 1) return [wholeStatement(context, statement)];
  const alike = all.filter(({ parent, type }) => type === binder.type && parent === binder.parent);
  const index = alike.indexOf(binder);
  const [before, after] = [alike[index - 1], alike[index + 1]];
  if (after) return [replace({ range: [binder.range[0], after.range[0]] }, "")];
  return before && [replace({ range: [before.range[1], binder.range[1]] }, "")];
}

function bindersIn(statement: Node): Node[] {
  if (statement.type === "ImportDeclaration") return statement.specifiers;
  if (statement.type !== "VariableDeclaration") return [statement];
  return statement.declarations.flatMap((each): Node[] =>
    each.id.type === "ObjectPattern" ? each.id.properties : [each],
  );
}

function wholeStatement(context: FixContext, statement: Node): TextEdit {
  const { file, layout } = context;
  const body = topStatementsOf(file.source.ast);
  const next = body[body.indexOf(statement) + 1];
  if (next && isImportStatement(next)) return removeStatement(context, statement);
  // The runtime's import goes in at the end of the last one, so that one gives up the line break before it.
  const start = layout.startsLine(statement)
    ? layout.lineStart(statement.range[0]) - layout.newline.length
    : statement.range[0];
  return replace({ range: [Math.max(0, start), statement.range[1]] }, "");
}
