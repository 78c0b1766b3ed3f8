import ts from "typescript";
import type { Codebase } from "./codebase.js";
import { lastName, nodesIn } from "./syntax.js";

const LISTS_FIELDS =
  /^(JSON\.stringify|structuredClone|console\.\w+|Object\.(keys|values|entries|assign)|(util\.)?inspect|\w+\.(json|send|postMessage))$/;
const COMPARES_FIELDS = /^(to(Strict)?Equal|toMatch\w*Snapshot|deep(Strict)?Equal|eql)$/;
const MAX_DEPTH = 3;

/** The classes whose instances are printed, copied or compared field by field, where a new visible field would show. */
export function serialisedClasses({ project, checker, references }: Codebase): Set<ts.Node> {
  const classes = new Set<ts.Node>();
  const seen = new Map<ts.Type, number>();
  const visit = (given: ts.Type, depth: number): void => {
    const type = given.isTypeParameter() ? checker.getApparentType(given) : given;
    if (depth > MAX_DEPTH || (seen.get(type) ?? Infinity) <= depth) return;
    seen.set(type, depth);
    if (type.isUnionOrIntersection()) for (const part of type.types) visit(part, depth);
    if (!(type.flags & ts.TypeFlags.Object)) return;
    const isReference = (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference;
    for (const part of isReference ? checker.getTypeArguments(type as ts.TypeReference) : []) visit(part, depth + 1);
    const declaration = type.getSymbol()?.declarations?.[0];
    if (!declaration || !project.owns(declaration)) return;
    classes.add(declaration);
    const fields = type.getProperties().filter(({ flags }) => flags & ts.SymbolFlags.Property);
    for (const field of fields) visit(checker.getTypeOfSymbol(field), depth + 1);
  };
  const shown = references.calls.flatMap(({ expression, arguments: args }): readonly ts.Node[] => {
    if (!COMPARES_FIELDS.test(lastName(expression) ?? "")) return LISTS_FIELDS.test(expression.getText()) ? args : [];
    const subject = nodesIn(expression).findLast(ts.isCallExpression);
    return [...args, ...(subject?.arguments ?? [])];
  });
  const spread = project.files
    .filter(({ text }) => text.includes("..."))
    .flatMap((file) => nodesIn(file).filter(ts.isSpreadAssignment));
  for (const node of [...shown, ...spread.map(({ expression }) => expression)]) {
    if (!ts.isLiteralExpression(node) && !ts.isTemplateExpression(node)) visit(checker.getTypeAtLocation(node), 0);
  }
  return classes;
}
