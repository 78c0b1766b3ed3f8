import type { TSESTree } from "@typescript-eslint/utils";
import type { FunctionNode, Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { constantOf, isEmptyConstant } from "../syntax/constants.js";
import { MAX_HOPS } from "../syntax/limits.js";
import { methodCall } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import type { Variable } from "../syntax/scopes.js";
import { listedStatementOf, resultsOf } from "../syntax/statements.js";
import { ancestorsOf, contains } from "../syntax/tree.js";
import { negated, type Query, type Reader } from "./probe.js";

/** Puts a question to each thing that a helper returns, and to the tests by which it picks one. */
export function askResults(reader: Reader, helper: FunctionNode, question: Query, hops: number): void {
  const results = resultsOf(helper);
  if (results.length > MAX_HOPS) return;
  for (const result of results) {
    const statement = helper.body.type === "BlockStatement" ? listedStatementOf(result) : undefined;
    const choice = statement && ancestorsOf(result, helper).find((node) => node.type === "IfStatement");
    askValue(reader, result, choice, question, hops);
  }
}

/** Likewise to the two sides of `a ? b : c`. */
export function askChoice(reader: Reader, choice: TSESTree.ConditionalExpression, question: Query, hops: number): void {
  for (const side of [choice.consequent, choice.alternate]) askValue(reader, side, choice, question, hops);
}

function askValue(
  reader: Reader,
  value: Node,
  choice: TSESTree.IfStatement | TSESTree.ConditionalExpression | undefined,
  question: Query,
  hops: number,
): void {
  const constant = constantOf(value);
  const asksForAny = (question.asks === "truthy" || question.asks === "defined") && question.part === undefined;
  const isVerdict = isCondition(unwrap(value));
  if (asksForAny && isVerdict) reader.condition(value, question, hops);
  else if (constant === undefined) reader.operand(value, question, hops);
  if (!choice || !asksForAny || isVerdict) return;
  // `if (expired) return null` says no to an expired value, and `if (fresh) return value` says yes to a fresh one.
  const saysNo = isEmptyConstant(constant) === contains(choice.consequent, value);
  reader.condition(choice.test, negated(question, saysNo), hops);
}

export function isCondition(node: Node): boolean {
  return /^(Unary|Binary|Logical)Expression$/.test(node.type) || methodCall(node)?.method === "has";
}

/** Each plain parameter of a helper, with the argument that a call gives it. */
export function boundParametersOf(file: ParsedFile, helper: FunctionNode, call: Node): [Variable, Node][] {
  const given = call.type === "CallExpression" ? call.arguments : [];
  return helper.params.flatMap((parameter, index): [Variable, Node][] => {
    const variable = file.variables.of(parameter.type === "AssignmentPattern" ? parameter.left : parameter);
    const argument = given[index];
    return variable && argument ? [[variable, argument]] : [];
  });
}
