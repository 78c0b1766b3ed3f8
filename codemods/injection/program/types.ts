import ts from "typescript";
import { baseExpressionOf } from "./members.js";
import { isScopedName, subtreeOf } from "./syntax.js";

/** The names in a type's text that are looked up in scope. */
export function namesInType(type: string): { name: string; start: number }[] {
  const prefix = "type T = ";
  const nodes = subtreeOf(ts.createSourceFile("type.ts", prefix + type, ts.ScriptTarget.Latest, true)).filter(
    isScopedName,
  );
  const isUse = (node: ts.Identifier): boolean =>
    (node.parent as ts.NamedDeclaration).name !== node && !ts.findAncestor(node, ts.isImportTypeNode);
  return nodes.filter(isUse).map((node) => ({ name: node.text, start: node.getStart() - prefix.length }));
}

/** Whether a type's text can be written at a node as it is. */
export function isWritableAt(checker: ts.TypeChecker, type: string, at: ts.Node): boolean {
  const isKnown = ({ name }: { name: string }): boolean =>
    checker.resolveName(name, at, ts.SymbolFlags.All, false) !== undefined;
  return !type.includes("import(") && namesInType(type).every(isKnown);
}

/** The type of a node, if its file has the names to write it. */
export function writtenTypeOf(checker: ts.TypeChecker, node: ts.Node): string | undefined {
  const type = checker.typeToString(checker.getTypeAtLocation(node), node, ts.TypeFormatFlags.NoTruncation);
  return type !== "any" && isWritableAt(checker, type, node) ? type : undefined;
}

const PRIMITIVE = ts.TypeFlags.StringLike | ts.TypeFlags.NumberLike | ts.TypeFlags.BooleanLike | ts.TypeFlags.VoidLike;

export function isPrimitive(type: ts.Type): boolean {
  return (type.isUnion() ? type.types : [type]).every(({ flags }) => flags & PRIMITIVE);
}

/** The `ReturnType<typeof f>` around the name of `f`. */
function returnTypeAround(name: ts.Node): ts.Node | undefined {
  const outer = ts.findAncestor(name, ts.isTypeQueryNode)?.parent;
  return outer && ts.isTypeReferenceNode(outer) && outer.typeName.getText() === "ReturnType" ? outer : undefined;
}

export function isInType(node: ts.Node): boolean {
  const type = ts.findAncestor(node, (each) => (ts.isStatement(each) ? "quit" : ts.isTypeNode(each)));
  if (!type || !ts.isExpressionWithTypeArguments(type)) return type !== undefined;
  const clause = type.parent;
  return ts.isHeritageClause(clause) && (!ts.isClassLike(clause.parent) || baseExpressionOf(clause.parent) !== type);
}

/** The type of the instance, written through the name of its accessor: `typeof db` or `ReturnType<typeof getDb>`. */
export function instanceTypeAround(name: ts.Node, isRead: boolean): ts.Node | undefined {
  const query = ts.findAncestor(name, ts.isTypeQueryNode);
  if (!isRead) return returnTypeAround(name);
  return query?.end === name.end ? query : undefined;
}
