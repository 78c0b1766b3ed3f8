import ts from "typescript";
import type { Codebase } from "./codebase.js";
import { isAssignedTo, isInvocation, loadedBy } from "./expressions.js";
import { isThis, thisOwnerOf } from "./members.js";
import { isPlainUse } from "./mentions.js";
import { holdsFunction } from "./references.js";
import { bare, isFunctionValue, subtreeOf } from "./syntax.js";
import { isPrimitive } from "./types.js";
import { isOnlyRead, valuesOf } from "./value-flow.js";

/**
 * Whether a constant is a table of handlers, whose functions cannot each take a parameter, and which can be built anew
 * at each use without anyone noticing: it holds no state, and nothing changes it or tells its functions apart.
 */
export function isTable(code: Codebase, declaration: ts.VariableDeclaration): boolean {
  const { initializer, name, parent } = declaration;
  if (!initializer || !ts.isIdentifier(name) || !(parent.flags & ts.NodeFlags.Const)) return false;
  if (!partsOf(initializer) || ts.getJSDocType(declaration) || !isConstant(code, initializer)) return false;
  if (hasPlainMembers(code, declaration, initializer)) return false;
  const selves = subtreeOf(initializer).filter((node) => isThis(node) && !ts.isClassLike(thisOwnerOf(node).parent));
  return isOnlyRead(code, [...valuesOf(code, declaration), ...selves]);
}

/** The values in an object, a list or a `Map` that is written out. */
function partsOf(whole: ts.Node): readonly ts.Node[] | undefined {
  const node = bare(whole);
  if (ts.isArrayLiteralExpression(node)) return node.elements;
  if (ts.isObjectLiteralExpression(node)) {
    return node.properties.flatMap((each) => [
      ...(each.name && ts.isComputedPropertyName(each.name) ? [each.name.expression] : []),
      ts.isPropertyAssignment(each) ? each.initializer : ts.isShorthandPropertyAssignment(each) ? each.name : each,
    ]);
  }
  return isInvocation(node) && /^(Map|Object\.freeze)$/.test(node.expression.getText()) ? node.arguments : undefined;
}

/** Whether evaluating an expression again has no effect and gives the like. */
function isConstant(code: Codebase, whole: ts.Node): boolean {
  const node = bare(ts.isSpreadAssignment(whole) || ts.isSpreadElement(whole) ? whole.expression : whole);
  const parts = partsOf(node);
  if (parts) return parts.every((each) => isConstant(code, each));
  if (ts.isFunctionLike(node)) return true;
  const operands = operandsOf(node);
  if (operands)
    return operands.every((each) => isPrimitive(code.checker.getTypeAtLocation(each)) && isConstant(code, each));
  if (ts.isRegularExpressionLiteral(node)) return !/[gy]\w*$/.test(node.text);
  if (ts.isLiteralExpression(node) || /^(true|false|null|undefined|-[\d._]+)$/.test(node.getText())) return true;
  const named =
    ts.isIdentifier(node) || ts.isPropertyAccessExpression(node) || loadedBy(node)
      ? code.references.resolve(node)
      : undefined;
  if (!named) return false;
  if (ts.isVariableDeclaration(named)) return (named.parent.flags & ts.NodeFlags.Const) !== 0;
  return (
    ts.isFunctionDeclaration(named) || ts.isMethodDeclaration(named) || ts.isEnumMember(named) || holdsFunction(named)
  );
}

/** Of a template or of arithmetic, such as `5 * MINUTE`. */
function operandsOf(node: ts.Node): ts.Node[] | undefined {
  if (ts.isTemplateExpression(node)) return node.templateSpans.map(({ expression }) => expression);
  return ts.isBinaryExpression(node) && !isAssignedTo(node.left) ? [node.left, node.right] : undefined;
}

/** Whether each function is a member that callers name, so that a parameter of its own is the smaller change. */
function hasPlainMembers(
  { references, checker }: Codebase,
  declaration: ts.VariableDeclaration,
  value: ts.Node,
): boolean {
  const isPlain = (part: ts.Node): boolean =>
    isFunctionValue(part) || ts.isMethodDeclaration(part) || isPrimitive(checker.getTypeAtLocation(part));
  return (
    !declaration.type &&
    ts.isObjectLiteralExpression(value) &&
    !!partsOf(value)?.every(isPlain) &&
    references.to(declaration).every(isPlainUse)
  );
}
