import ts from "typescript";
import type { Codebase } from "./codebase.js";
import { expressionAt, finalName, invocationOf } from "./expressions.js";
import type { References } from "./references.js";
import { bare, isFunctionValue, subtreeOf } from "./syntax.js";
import { isPrimitive } from "./types.js";

const LISTS_FIELDS =
  /^(JSON\.stringify|structuredClone|console\.\w+|Object\.(keys|values|entries|assign)|(util\.)?(inspect|format))$|\.(json|send|postMessage)$|^ya?ml\.(dump|stringify)$/i;
const COMPARES_FIELDS = /^(to(Strict)?Equal|toMatch\w*Snapshot|deep(Strict)?Equal|eql)$/;
const MAX_DEPTH = 3;

/** Classes, each with an expression that is or holds one of its objects. */
export type ClassUses = Map<ts.Node, ts.Node>;

/** The classes whose instances are printed, copied or compared field by field, where a new visible field would show. */
export function serialisedClasses(code: Codebase): ClassUses {
  const shown = code.references.calls.flatMap(({ expression, arguments: args }): readonly ts.Node[] => {
    if (!COMPARES_FIELDS.test(finalName(expression) ?? "")) return LISTS_FIELDS.test(expression.getText()) ? args : [];
    const subject = subtreeOf(expression).findLast(ts.isCallExpression);
    return [...args, ...(subject?.arguments ?? [])];
  });
  const listed = code.project.files
    .filter(({ text }) => /\.\.\.|\bfor\b.* in /.test(text))
    .flatMap((file) => subtreeOf(file).flatMap((node) => listedBy(node) ?? []));
  return classesBehind(code, [...shown, ...listed], MAX_DEPTH);
}

/** The object whose fields a spread, a rest element or `for…in` goes through. */
function listedBy(node: ts.Node): ts.Node | undefined {
  if (ts.isSpreadAssignment(node) || ts.isForInStatement(node)) return node.expression;
  return ts.isObjectBindingPattern(node) && node.elements.at(-1)?.dotDotDotToken ? node : undefined;
}

/** The classes of some values and, `maxDepth` levels down, of their parts. */
export function classesBehind(
  { project, checker, references }: Codebase,
  starts: readonly ts.Node[],
  maxDepth: number,
): ClassUses {
  const classes: ClassUses = new Map();
  const seen = new Map<ts.Type, number>();
  const visit = (given: ts.Type, depth: number, value: ts.Node): void => {
    const type = given.isTypeParameter() ? checker.getApparentType(given) : given;
    if (depth > maxDepth || (seen.get(type) ?? Infinity) <= depth) return;
    seen.set(type, depth);
    if (type.isUnionOrIntersection()) for (const part of type.types) visit(part, depth, value);
    if (!(type.flags & ts.TypeFlags.Object)) return;
    const isReference = (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference;
    for (const part of isReference ? checker.getTypeArguments(type as ts.TypeReference) : [])
      visit(part, depth + 1, value);
    const declaration = type.getSymbol()?.declarations?.[0];
    if (!declaration || !project.owns(declaration)) return;
    classes.set(declaration, value);
    for (const each of implementersOf(references, declaration)) visit(checker.getTypeAtLocation(each), depth, value);
    const fields = type.getProperties().filter(({ flags }) => flags & ts.SymbolFlags.Property);
    for (const field of fields) visit(checker.getTypeOfSymbol(field), depth + 1, value);
  };
  const values = new Set(starts);
  for (const node of values) {
    if (ts.isLiteralExpression(node) || ts.isTemplateExpression(node)) continue;
    const type = checker.getTypeAtLocation(node);
    visit(type, 0, node);
    if (isPrimitive(type)) continue;
    for (const each of [...argumentsBehind(references, node), ...(maxDepth > 0 ? writtenParts(bare(node)) : [])])
      values.add(each);
  }
  return classes;
}

/** The values in an object or a list that is written out. */
function writtenParts(node: ts.Node): readonly ts.Node[] {
  if (ts.isArrayLiteralExpression(node)) return node.elements;
  return (ts.isObjectLiteralExpression(node) ? node.properties : []).flatMap((each) =>
    ts.isPropertyAssignment(each) ? each.initializer : ts.isShorthandPropertyAssignment(each) ? each.name : [],
  );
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
