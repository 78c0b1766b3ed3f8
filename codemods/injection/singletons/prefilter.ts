import ts from "typescript";
import { teamSettingsOf } from "../../workspace/packages.js";
import { isAccess, isAssignment } from "../program/expressions.js";
import { isStatic } from "../program/members.js";
import { bare, isFunctionValue, subtreeOf } from "../program/syntax.js";

const ALWAYS_SHARED = ["this", "globalThis", "global", "window", "self"];

/**
 * A cheap look that spares most files the second parser. An accessor is a once wrapper, a static field that constructs
 * something, or a function that assigns or returns state of its module or class.
 */
export function mayHoldSingleton({ statements, text, fileName }: ts.SourceFile): boolean {
  const variables = statements.filter(ts.isVariableStatement).flatMap((each) => each.declarationList.declarations);
  const classes = statements.filter(ts.isClassDeclaration);
  const members = classes.flatMap((each) => each.members.filter(isStatic));
  const values = [...variables, ...members, ...statements.filter(ts.isFunctionDeclaration)].flatMap((each) =>
    ts.isVariableDeclaration(each) || ts.isPropertyDeclaration(each) ? (each.initializer ?? []) : each,
  );
  const holders = [...variables.filter(({ initializer }) => !isFunctionValue(initializer)), ...classes];
  const shared = new Set([...ALWAYS_SHARED, ...holders.map(({ name }) => name?.getText())]);
  const isShared = (node: ts.Node | undefined): boolean => node !== undefined && shared.has(rootOf(node).getText());
  const touchesState = (node: ts.Node): boolean =>
    isShared(
      isAssignment(node)
        ? node.left
        : ts.isReturnStatement(node)
          ? node.expression
          : ts.isArrowFunction(node) && !ts.isBlock(node.body)
            ? node.body
            : undefined,
    );
  return values.map(bare).some((value) => {
    if (ts.isCallExpression(value)) return /once|onetime|memoi/i.test(text) || teamSettingsOf(fileName) !== undefined;
    if (ts.isNewExpression(value)) return ts.isPropertyDeclaration(value.parent);
    return ts.isFunctionLike(value) && subtreeOf(value).some(touchesState);
  });
}

/** `a` in `a.b`, `await a.b` and `a()`. */
function rootOf(whole: ts.Node): ts.Node {
  const node = bare(whole);
  const isStep =
    isAccess(node) || ts.isAwaitExpression(node) || (ts.isCallExpression(node) && node.arguments.length === 0);
  return isStep ? rootOf(node.expression) : node;
}
