import ts from "typescript";
import { isAssignment, isExportsTarget, loadedBy } from "./expressions.js";

// What the statements of a file do as it loads.

/** Whether loading a file does more than declare things. */
export function actsOnLoad({ statements }: ts.SourceFile): boolean {
  return statements.some((each) => (ts.isImportDeclaration(each) ? !each.importClause : isAction(each)));
}

/** A top-level statement that does something, and neither declares nor exports. */
export function isAction(statement: ts.Node): boolean {
  if (!ts.isExpressionStatement(statement)) {
    return ts.isIfStatement(statement) || ts.isTryStatement(statement) || ts.isIterationStatement(statement, false);
  }
  const { expression } = statement;
  if (!isAssignment(expression)) return !ts.isStringLiteral(expression);
  return !isExportsTarget(expression.left) && !/^[A-Z]/.test(expression.getText());
}

/** An import, a `require` or a directive. */
export function isPreamble(statement: ts.Statement): boolean {
  if (ts.isImportDeclaration(statement) || ts.isImportEqualsDeclaration(statement)) return true;
  if (ts.isExpressionStatement(statement)) return ts.isStringLiteral(statement.expression);
  let value: ts.Node | undefined = ts.isVariableStatement(statement)
    ? statement.declarationList.declarations[0]?.initializer
    : undefined;
  while (value && ts.isPropertyAccessExpression(value)) value = value.expression;
  return value !== undefined && loadedBy(value) !== undefined;
}
