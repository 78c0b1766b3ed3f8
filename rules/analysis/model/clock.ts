import type { TSESTree } from "@typescript-eslint/utils";
import { isCall, type Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { MAX_HOPS } from "../syntax/limits.js";
import { dottedCallee, lastName, methodCall } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { ownerOf } from "../syntax/variables.js";

/** A comparison of the time with stored times, however its terms are arranged. */
export interface Deadline {
  /** The terms on the other side from the clock: a deadline, or the time of the last run and a lifetime. */
  stamps: Node[];
  /** The outcome of the comparison while the time is not up. */
  freshWhen: boolean;
}

interface Term {
  node: Node;
  /** Whether making it larger makes the comparison true. */
  raises: boolean;
}

const CLOCK = /^_?(get)?(now|current_?(time|date|epoch|unix)|(unix|epoch)_?(time|now|sec)|time_?now)/i;
const CONVERTS = /^(Math\.(floor|ceil|round|trunc|abs)|Number|parseInt|parseFloat|Date|Date\.parse|moment|dayjs)$/;

export function deadlineIn(
  file: ParsedFile,
  test: TSESTree.BinaryExpression | TSESTree.CallExpression,
): Deadline | undefined {
  const sides = sidesOfComparison(test);
  if (!sides) return undefined;
  const terms = [...termsOf(file, sides[0], true, 0), ...termsOf(file, sides[1], false, 0)];
  const clock = terms.find(({ node }) => isClock(node));
  if (!clock) return undefined;
  const stamps = terms.filter(({ raises }) => raises !== clock.raises).map(({ node }) => node);
  return { stamps, freshWhen: !clock.raises };
}

/** The side that is said to be larger, and the other. */
function sidesOfComparison(test: TSESTree.BinaryExpression | TSESTree.CallExpression): [Node, Node] | undefined {
  if (test.type === "BinaryExpression") {
    if (!/^[<>]=?$/.test(test.operator)) return undefined;
    return test.operator.startsWith(">") ? [test.left, test.right] : [test.right, test.left];
  }
  const call = methodCall(test);
  const [other] = call?.args ?? [];
  if (!call || !other) return undefined;
  if (call.method === "isAfter") return [call.receiver, other];
  return call.method === "isBefore" ? [other, call.receiver] : undefined;
}

function isClock(node: Node): boolean {
  if (!isCall(node)) return node.type === "Identifier" && CLOCK.test(node.name);
  const isCurrentDate = node.arguments.length === 0 && /^(Date|moment|dayjs)$/.test(dottedCallee(node) ?? "");
  return isCurrentDate || CLOCK.test(lastName(node.callee) ?? "");
}

function termsOf(file: ParsedFile, expression: Node, raises: boolean, hops: number): Term[] {
  const node = unwrap(expression);
  if (hops > MAX_HOPS) return [];
  const of = (part: Node, sign = raises): Term[] => termsOf(file, part, sign, hops + 1);
  switch (node.type) {
    case "BinaryExpression":
      return [...of(node.left), ...of(node.right, node.operator === "-" ? !raises : raises)];
    case "LogicalExpression":
      return of(node.operator === "&&" ? node.right : node.left);
    case "UnaryExpression":
      return of(node.argument, node.operator === "-" ? !raises : raises);
    case "Identifier": {
      // A local that only copies a slot is left for the probe to follow.
      const variable = file.variables.of(node);
      const value = variable && ownerOf(variable) && file.variables.constantValueOf(variable);
      const inner = value && !isClock(node) ? of(value) : [];
      return inner.length > 1 || inner.some((term) => isClock(term.node) || term.node !== value)
        ? inner
        : [{ node, raises }];
    }
    case "CallExpression":
    case "NewExpression": {
      const call = methodCall(node);
      const [argument] = node.arguments;
      if (call && /^(getTime|valueOf|unix)$/.test(call.method)) return of(call.receiver);
      if (call?.method === "diff" && argument) return [...of(call.receiver), ...of(argument, !raises)];
      return argument && CONVERTS.test(dottedCallee(node) ?? "") ? of(argument) : [{ node, raises }];
    }
    default:
      return [{ node, raises }];
  }
}
