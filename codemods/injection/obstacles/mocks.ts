import ts from "typescript";
import type { Codebase } from "../program/codebase.js";
import { accessOn, callTaking, expressionAt, finalName, invocationOf, isAssignment } from "../program/expressions.js";
import { aliasingAt } from "../program/references.js";
import { bare, isFunctionValue, isInside, subtreeOf, withCasts } from "../program/syntax.js";
import { isInType } from "../program/types.js";

const IGNORES_ARGUMENTS =
  /^(mock(Return|Resolved|Rejected)\w+|mock(Clear|Reset|Restore)|not|toHaveBeenCalled(Times|Once)?|toBeCalled(Times)?|toBeDefined)$/;

/** Whether a test that mocks a function's or a class's module could notice that it is called with one more argument. */
export function mayReadArguments(
  { references, project }: Codebase,
  mock: ts.CallExpression,
  callee: ts.NamedDeclaration,
): boolean {
  const test = mock.getSourceFile();
  const [, factory] = mock.arguments;
  const name = callee.name?.getText();
  const hasManualMock = project.files.some(({ fileName }) => fileName.includes("/__mocks__/"));
  if (name === undefined || !/^(vi|jest)\./.test(mock.expression.getText())) return true;
  if (factory ? !isFunctionValue(factory) : hasManualMock) return true;
  const isDefault = references.exportsOf(callee.getSourceFile()).get("default") === callee;
  const inFactory = factory && isDefault ? references.spelled("default").filter((each) => isInside(each, factory)) : [];
  const mentions = [...references.spelled(name), ...references.to(callee)].filter(
    (each) => each.getSourceFile() === test,
  );
  return ![...mentions, ...inFactory].every(
    (each) => isInType(each) || !!aliasingAt(each) || ignoresArguments(each, callee),
  );
}

function ignoresArguments(name: ts.Node, callee: ts.Node): boolean {
  const { parent } = name;
  if (ts.isPropertyAssignment(parent) && parent.name === name) return isStub(parent.initializer, callee);
  const node = expressionAt(name);
  if (invocationOf(node)) return true;
  const access = accessOn(node);
  if (access && ts.isClassLike(callee) && !finalName(access)?.startsWith("mock")) return true;
  const wrapper = callTaking(node);
  const subject = wrapper && /^(mocked|expect)$/.test(finalName(wrapper.expression) ?? "") ? wrapper : node;
  return accessOn(subject) !== undefined && isHarmlessChain(subject);
}

/** `vi.fn()`, with set-up that ignores the arguments, or a function without parameters. */
function isStub(value: ts.Node, callee: ts.Node): boolean {
  const node = bare(value);
  if (isFunctionValue(node)) return node.parameters.length === 0;
  if (ts.isObjectLiteralExpression(node)) return ts.isClassLike(callee);
  const start = subtreeOf(node, (each) => each.getStart() === node.getStart()).findLast(
    (each) => ts.isCallExpression(each) && each.getStart() === node.getStart(),
  ) as ts.CallExpression | undefined;
  return (
    !!start && finalName(start.expression) === "fn" && start.arguments.every(takesNothing) && isHarmlessChain(start)
  );
}

/** Whether each step of `.mockReturnValue(…).mockImplementation(() => …)` after a node ignores the arguments. */
function isHarmlessChain(node: ts.Node): boolean {
  const access = accessOn(node);
  if (!access) return !ts.isVariableDeclaration(withCasts(node).parent) && !isAssignment(withCasts(node).parent);
  const [step, call] = [finalName(access) ?? "", invocationOf(access)];
  const isHarmless = step.startsWith("mockImplementation")
    ? call?.arguments?.every(takesNothing)
    : IGNORES_ARGUMENTS.test(step);
  return isHarmless === true && isHarmlessChain(call ?? access);
}

function takesNothing(fn: ts.Node): boolean {
  return isFunctionValue(fn) && fn.parameters.length === 0;
}
