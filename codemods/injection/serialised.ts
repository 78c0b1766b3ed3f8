import ts from "typescript";
import type { Codebase } from "./codebase.js";
import type { References } from "./references.js";
import { bare, expressionAt, invocationOf, isFunctionValue, lastName, nodesIn } from "./syntax.js";
import { isPrimitive } from "./types.js";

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
    for (const each of implementersOf(references, declaration)) visit(checker.getTypeAtLocation(each), depth);
    const fields = type.getProperties().filter(({ flags }) => flags & ts.SymbolFlags.Property);
    for (const field of fields) visit(checker.getTypeOfSymbol(field), depth + 1);
  };
  const shown = references.calls.flatMap(({ expression, arguments: args }): readonly ts.Node[] => {
    if (!COMPARES_FIELDS.test(lastName(expression) ?? "")) return LISTS_FIELDS.test(expression.getText()) ? args : [];
    const subject = nodesIn(expression).findLast(ts.isCallExpression);
    return [...args, ...(subject?.arguments ?? [])];
  });
  const listed = project.files
    .filter(({ text }) => /\.\.\.|\bfor\b.* in /.test(text))
    .flatMap((file) => nodesIn(file).filter((node) => ts.isSpreadAssignment(node) || ts.isForInStatement(node)));
  const values = new Set([...shown, ...listed.map(({ expression }) => expression)]);
  for (const node of values) {
    if (ts.isLiteralExpression(node) || ts.isTemplateExpression(node)) continue;
    const type = checker.getTypeAtLocation(node);
    visit(type, 0);
    if (!isPrimitive(type)) for (const each of argumentsBehind(references, node)) values.add(each);
  }
  return classes;
}

/** What callers pass for a parameter, whose own type may be as vague as `unknown`. */
function argumentsBehind(references: References, value: ts.Node): ts.Node[] {
  const name = bare(ts.isSpreadElement(value) ? value.expression : value);
  const parameter = ts.isIdentifier(name) ? references.resolve(name) : undefined;
  if (!parameter || !ts.isParameter(parameter)) return [];
  const fn = parameter.parent;
  const named = isFunctionValue(fn) || ts.isConstructorDeclaration(fn) ? fn.parent : fn;
  const index = fn.parameters.indexOf(parameter);
  return references
    .to(named as ts.NamedDeclaration)
    .flatMap(
      (each) =>
        invocationOf(expressionAt(each))?.arguments?.slice(index, parameter.dotDotDotToken ? undefined : index + 1) ??
        [],
    );
}

function implementersOf(references: References, contract: ts.Declaration): ts.Node[] {
  return (ts.isInterfaceDeclaration(contract) ? references.to(contract) : []).flatMap((name) => {
    const clause = expressionAt(name).parent.parent;
    return ts.isHeritageClause(clause) ? clause.parent : [];
  });
}
