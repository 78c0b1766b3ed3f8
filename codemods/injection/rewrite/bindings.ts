import ts from "typescript";
import { loadedBy } from "../program/expressions.js";
import { isJavaScript, isScopedName, subtreeOf } from "../program/syntax.js";
import { isInType } from "../program/types.js";

/** A name that a file takes from a module. `imported` is also `default`, `*`, or `export=` for a whole `require()`. */
export interface Import {
  specifier: string;
  imported: string;
  local: string;
}

export interface Binding extends Import {
  /** The specifier, the pattern's element, or the identifier of a default, namespace or whole import. */
  node: ts.Node;
  source: ts.StringLiteralLike;
  statement: ts.Statement;
  isTypeOnly: boolean;
}

export function bindingsOf({ statements }: ts.SourceFile): Binding[] {
  return statements.flatMap((statement): Binding[] => {
    const bind = (
      source: ts.StringLiteralLike,
      node: ts.Node,
      local: ts.Node,
      imported: string,
      isTypeOnly = false,
    ): Binding => ({ node, source, statement, specifier: source.text, imported, local: local.getText(), isTypeOnly });
    if (ts.isImportDeclaration(statement) && statement.importClause && ts.isStringLiteral(statement.moduleSpecifier)) {
      const { importClause, moduleSpecifier: source } = statement;
      const { name, namedBindings: named } = importClause;
      const isType = importClause.phaseModifier === ts.SyntaxKind.TypeKeyword;
      const listed = !named
        ? []
        : ts.isNamespaceImport(named)
          ? [bind(source, named, named.name, "*", isType)]
          : named.elements.map((each) =>
              bind(source, each, each.name, (each.propertyName ?? each.name).text, isType || each.isTypeOnly),
            );
      return name ? [bind(source, name, name, "default", isType), ...listed] : listed;
    }
    const [only, other] = ts.isVariableStatement(statement) ? statement.declarationList.declarations : [];
    const source =
      only?.initializer && !other && !ts.isAwaitExpression(only.initializer) ? loadedBy(only.initializer) : undefined;
    if (!only || !source || !only.initializer?.getText().startsWith("require")) return [];
    if (!ts.isObjectBindingPattern(only.name)) return [bind(source, only.name, only.name, "export=")];
    return only.name.elements.map((each) => bind(source, each, each.name, (each.propertyName ?? each.name).getText()));
  });
}

export type Usage = "value" | "type" | undefined;

/** How a file uses each name outside its imports. */
export function usagesIn(file: ts.SourceFile, bindings: readonly Binding[]): Map<string, Usage> {
  const usages = new Map<string, Usage>();
  const imports = new Set<ts.Node>(bindings.map(({ statement }) => statement));
  for (const node of subtreeOf(file, (each) => !imports.has(each)).filter(isScopedName)) {
    if (usages.get(node.text) !== "value") usages.set(node.text, isInType(node) ? "type" : "value");
  }
  const documented = isJavaScript(file) ? file.text.match(/(?<=@\w+\s*\{.*)(?<![.\w$])[\w$]+(?=.*\})/g) : [];
  for (const name of documented ?? []) usages.set(name, "value");
  return usages;
}
