import ts from "typescript";
import type { Codebase } from "../program/codebase.js";
import { keyOf } from "../program/framework.js";
import { isThis } from "../program/members.js";
import { bare, isFunctionValue, isInside, subtreeOf } from "../program/syntax.js";
import { valuesOf } from "../program/value-flow.js";
import type { Inventory } from "../singletons/inventory.js";
import type { Singleton } from "../singletons/singleton.js";
import { Obstacle } from "./obstacle.js";

/** What a test's mock of a module puts in an accessor's place. The test can pass it in as a getter instead. */
export interface Fake {
  /** `vi.mock("./db.js", …)` */
  mock: ts.CallExpression;
  /** `getInstance: vi.fn()`. Nothing if the runner makes the mock itself. */
  property: ts.PropertyAssignment | undefined;
  /** The statements of the mock's factory that only serve it. */
  steps: ts.Statement[];
}

/** Whether a mock stands at the top of a test and replaces just the file of a plain, called accessor. */
export function mayBecomeFake(code: Inventory, singleton: Singleton, mock: ts.Node, module: ts.SourceFile): boolean {
  const { file, isProperty, forwarders, parameters } = singleton;
  const test = mock.getSourceFile();
  const isHoisted = ts.isCallExpression(mock) && /^(vi|jest)\.mock$/.test(mock.expression.getText());
  if (!isHoisted || mock.parent.parent !== test || !code.modules.isTest(test) || module !== file) return false;
  // Through `any`, as `jest.requireMock` gives, the test would go on looking for the fake in the mock.
  const lost = code.references.unresolved(singleton.accessor.name?.getText() ?? "");
  if (/\b(require|import)Mock\b/.test(test.text) || lost.some((name) => name.getSourceFile() === test)) return false;
  // An entry file that the test loads would build its own instance from the mocked module.
  const reached = code.modules.reachedFrom([test]);
  return !isProperty && forwarders.length + parameters.length === 0 && !code.entries.some((each) => reached.has(each));
}

/** Throws unless the fake is written out in the mock's factory, or there is no factory. */
export function fakeIn(code: Codebase, { accessor, owner }: Singleton, mock: ts.CallExpression): Fake {
  const { project, references } = code;
  const [, factory] = mock.arguments;
  const unreadable = new Obstacle("mocked", mock, "the mock does not spell out what the accessor gives");
  if (!factory && project.files.some(({ fileName }) => fileName.includes("/__mocks__/"))) throw unreadable;
  if (!factory) return { mock, property: undefined, steps: [] };
  if (!isFunctionValue(factory) || factory.parameters.length > 0) throw unreadable;

  const statements = ts.isBlock(factory.body) ? [...factory.body.statements] : [];
  const last = statements.pop();
  const result = last && ts.isReturnStatement(last) ? last.expression : factory.body;
  const [outer, twin] = [...references.exportsOf(accessor.getSourceFile())].flatMap(([name, each]) =>
    each === (owner ?? accessor) ? (propertyOf(result, name) ?? []) : [],
  );
  const property = owner ? propertyOf(outer?.initializer, accessor.name?.getText()) : outer;
  if (!property || twin || !statements.every(ts.isVariableStatement) || subtreeOf(property).some(isThis))
    throw unreadable;

  const steps: ts.Statement[] = [];
  for (const statement of statements.toReversed()) {
    const names = statement.declarationList.declarations.flatMap((each) => valuesOf(code, each));
    const serving = names.filter((name) => [property, ...steps].some((each) => isInside(name, each)));
    if (serving.length > 0 && serving.length < names.length) throw unreadable;
    if (serving.length > 0) steps.unshift(statement);
  }
  return { mock, property, steps };
}

function propertyOf(whole: ts.Node | undefined, key: string | undefined): ts.PropertyAssignment | undefined {
  const object = whole && bare(whole);
  if (!object || !ts.isObjectLiteralExpression(object) || object.properties.some(ts.isSpreadAssignment))
    return undefined;
  return object.properties.filter(ts.isPropertyAssignment).find((each) => keyOf(each) === key);
}
