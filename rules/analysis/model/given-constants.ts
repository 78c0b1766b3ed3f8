import { partsOf } from "../scan/writing-calls.js";
import { isCall, type FunctionNode, type Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { constantOf, isEmptyConstant } from "../syntax/constants.js";
import { keyName } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { takerOf } from "../syntax/variables.js";

/** The outcome of a helper's test of one of its parameters, where a call fixes it: `open({ replay: false })`. */
export function outcomeGiven(file: ParsedFile, test: Node, helper: FunctionNode, call: Node): boolean | undefined {
  const node = unwrap(test);
  if (node.type === "UnaryExpression" && node.operator === "!") {
    const inner = outcomeGiven(file, node.argument, helper, call);
    return inner === undefined ? undefined : !inner;
  }
  const parameter = file.variables.of(node);
  const [name] = parameter?.identifiers ?? [];
  if (!parameter || !name || takerOf(parameter) !== helper || !isCall(call)) return undefined;
  const binding = name.parent.type === "AssignmentPattern" ? name.parent : name;
  if (file.variables.assignedTo(parameter).length > (binding === name ? 0 : 1)) return undefined;
  const property = binding.parent.type === "Property" ? binding.parent : undefined;
  const argument = call.arguments[helper.params.findIndex((each) => each === (property?.parent ?? binding))];
  const value = property ? partsOf(argument).find(([key]) => key === keyName(property))?.[1] : argument;
  const constant = value?.type === "Literal" ? constantOf(value) : undefined;
  return constant === undefined ? undefined : !isEmptyConstant(constant);
}
