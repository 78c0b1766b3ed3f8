import {
  contains,
  enclosingFunction,
  isFunction,
  keyName,
  lastName,
  methodCall,
  unwrap,
  type Call,
  type Node,
} from "./ast.js";
import type { FileAnalysis } from "./file.js";
import { testOf, type Branch } from "./guards.js";
import { MAX_CALL_DEPTH } from "./limits.js";
import { tableName } from "./outline.js";
import { soleResultOf } from "./statements.js";

// The cheap look that comes before scopes and control flow: which branches test a name that is also written?

const ASKS_RECEIVER = new Set(["has", "get", "hasOwnProperty", "peek", "hasRun", "hasRan", "hasFired"]);
const PREDICATE =
  /^[#_]?(is|has|needs|should|was|already)|^[#_]?(ready|loaded|initiali[sz]ed|connected|alive|started)$/;

/** The branches that may be guards, by the name of what they test. */
export function candidatesOf(file: FileAnalysis): Map<string, Branch[]> {
  const { writes, branches, declarators } = file.outline;
  const found = new Map<string, Branch[]>();
  if (writes.size === 0) return found;
  let branch: Branch;

  const note = (name: string): void => {
    if (!writes.has(name)) return;
    const known = found.get(name);
    if (!known) found.set(name, [branch]);
    else if (known.at(-1) !== branch) known.push(branch);
  };

  /** A local stands for what it was read from. */
  const noteVariable = (name: string, at: Node, depth: number): void => {
    const declarator = declarators.get(name)?.findLast(({ range }) => range[1] <= at.range[0]);
    const fn = declarator && enclosingFunction(at);
    if (!fn || !contains(fn, declarator)) {
      note(name);
    } else if (declarator.id.type === "ObjectPattern") {
      const property = declarator.id.properties.find((each) => each.value && lastName(each.value) === name);
      if (property?.type === "Property") note(keyName(property) ?? name);
    } else {
      const first =
        declarator.init ?? writes.get(name)?.find((each) => contains(fn, each) && each.range[1] <= at.range[0]);
      if (first) visit(first, depth + 1);
    }
  };

  /** A predicate or an accessor stands for what it returns. */
  const notePredicate = (name: string, callee: Node, depth: number): void => {
    const isTelling = PREDICATE.test(name) || writes.has(`_${name}`) || writes.has(`#${name}`);
    const predicate =
      isTelling &&
      (callee.type !== "MemberExpression" || callee.object.type === "ThisExpression") &&
      file.functions.definitionOf(callee);
    const result = predicate && isFunction(predicate) && soleResultOf(predicate);
    if (result) visit(result, depth + 1);
  };

  const visitCall = (call: Call, depth: number): void => {
    const name = lastName(call.callee) ?? "";
    const [argument] = call.arguments;
    const receiver = ASKS_RECEIVER.has(name) || !argument ? methodCall(call)?.receiver : undefined;
    if (receiver) note(tableName(receiver));
    if (!argument) notePredicate(name, unwrap(call.callee), depth);
    else if (name === "Boolean" || name === "hasOwn" || name === "call" || name.startsWith("is"))
      visit(argument, depth + 1);
  };

  const visit = (expression: Node, depth: number): void => {
    const node = unwrap(expression);
    if (depth > MAX_CALL_DEPTH * 3) return;
    switch (node.type) {
      case "Identifier":
        if (node.name !== "undefined") noteVariable(node.name, node, depth);
        break;
      case "MemberExpression": {
        const name = keyName(node);
        note(name ?? tableName(node));
        if (name === "length" || name === "size" || name === "hasFired" || node.optional) visit(node.object, depth + 1);
        else if (name !== undefined && node.object.type === "ThisExpression" && !writes.has(name))
          notePredicate(name, node, depth);
        break;
      }
      case "UnaryExpression":
      case "AwaitExpression":
        visit(node.argument, depth + 1);
        break;
      case "BinaryExpression":
      case "LogicalExpression":
      case "AssignmentExpression":
        if (node.operator === "in") note(tableName(node.right));
        if (node.operator !== "=") visit(node.left, depth + 1);
        visit(node.right, depth + 1);
        break;
      case "CallExpression":
        visitCall(node, depth);
        break;
      default:
    }
  };

  for (branch of branches) {
    const test = branch.type === "SwitchCase" ? branch.parent.discriminant : testOf(branch);
    if (test) visit(test, 0);
  }
  return found;
}
