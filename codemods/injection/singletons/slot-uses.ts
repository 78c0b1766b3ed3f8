import ts from "typescript";
import {
  accessOn,
  expressionAt,
  finalName,
  invocationOf,
  isAccess,
  isAssignedTo,
  isAssignment,
} from "../program/expressions.js";
import { extendedBy } from "../program/hierarchy.js";
import { constructorOf, isStatic, isThis, thisOwnerOf } from "../program/members.js";
import type { References } from "../program/references.js";
import { bare, fileStatementOf, isInside } from "../program/syntax.js";
import { isInType } from "../program/types.js";

// What the code outside an accessor does with its slot.

/** The mentions of a static slot, which JavaScript need not declare. Its declarations are added to `accessorCode`. */
export function staticMentions(
  references: References,
  owner: ts.ClassDeclaration,
  slot: string,
  accessorCode: Set<ts.Node>,
): ts.Node[] {
  const field = owner.members.find((member) => isStatic(member) && member.name?.getText() === slot);
  if (field) accessorCode.add(field);
  return references.spelled(slot).filter((name) => {
    const access = expressionAt(name);
    if (!isAccess(access) || isInType(name)) return false;
    const object = bare(access.expression);
    const isViaThis =
      isInside(name, owner) && (isThis(object) ? isStatic(thisOwnerOf(object)) : finalName(object) === "constructor");
    if (!isViaThis && references.resolve(object) !== owner && (!field || references.resolve(name) !== field))
      return false;
    const { parent } = access;
    const isBlank = isAssignment(parent) && /^(null|undefined)$/.test(parent.right.getText());
    if (isBlank && parent.parent === fileStatementOf(parent) && name.getSourceFile() === owner.parent)
      accessorCode.add(parent.parent);
    return true;
  });
}

export function replaces(slotName: ts.Node): boolean {
  const node = expressionAt(slotName);
  return isAssignedTo(node) || ts.isDeleteExpression(node.parent);
}

/** `getDb.reset()` or `getDb.set(fake)`. */
export function overrides(name: ts.Node): boolean {
  const access = accessOn(expressionAt(name));
  return access !== undefined && /^(reset|set)$/.test(finalName(access) ?? "");
}

/** The statements by which a constructor forbids a second instance, if only the accessor ever calls it. */
export function constructorGuardsOf(
  references: References,
  owner: ts.ClassDeclaration,
  accessor: ts.Node,
  mentions: readonly ts.Node[],
): ts.Statement[] {
  const isGuard = (statement: ts.Statement): boolean => {
    if (ts.isExpressionStatement(statement)) return /^[\w$.#]+ = this;?$/.test(statement.getText());
    if (!ts.isIfStatement(statement) || statement.elseStatement) return false;
    const { thenStatement: branch, expression: test } = statement;
    const steps = ts.isBlock(branch) ? branch.statements : [branch];
    const leaves = steps.length === 1 && steps.every((each) => ts.isThrowStatement(each) || ts.isReturnStatement(each));
    return leaves && /^[\w$.#]+( !==? (null|undefined))?$/.test(test.getText());
  };
  const statements = constructorOf(owner)?.body?.statements ?? [];
  const guards = statements.filter((each) => mentions.some((name) => isInside(name, each)) && isGuard(each));
  const isMadeElsewhere = (name: ts.Node): boolean =>
    !isInside(name, accessor) && (!!invocationOf(expressionAt(name)) || !!extendedBy(name));
  return guards.length > 0 && references.to(owner).some(isMadeElsewhere) ? [] : guards;
}
