import type { TSESTree } from "@typescript-eslint/utils";
import { declarationOf } from "../model/declarations.js";
import { empties } from "../model/direct-writes.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import { outlives, variableOf, type Slot } from "../model/slots.js";
import { ingredientsOf } from "../model/uses.js";
import { pathsWrittenBy, tableName } from "../scan/write-names.js";
import type { FunctionNode, Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { constantOf, isNullishConstant } from "../syntax/constants.js";
import { decoratorsOf } from "../syntax/members.js";
import { dottedCallee } from "../syntax/names.js";
import { textOf } from "../syntax/source.js";
import { resultsOf } from "../syntax/statements.js";
import { contains, enclosingFunction } from "../syntax/tree.js";
import { isExported } from "../syntax/variables.js";

/** A getter that returns its slot if that is full, and otherwise makes a value and forgets to store it. */
export interface NeverFilled {
  test: Node;
  read: Node;
  /** The result that is not stored. */
  result: Node;
}

export function findNeverFilled(file: ResolvedFile): NeverFilled[] {
  const found: NeverFilled[] = [];
  if (!file.outline.suspends && !file.source.text.includes("async")) return found;
  for (const branch of file.outline.reads) {
    const read = branch.type === "IfStatement" ? returnedIfFull(file, branch) : undefined;
    const fn = read && enclosingFunction(read);
    const result = fn && resultsOf(fn).find((each) => !contains(branch, each) && isWaitedFor(file, each, fn));
    const slot = read && result && file.slots.of(read);
    if (slot && "test" in branch && branch.test && outlives(slot, fn) && staysEmpty(file, slot))
      found.push({ test: branch.test, read, result });
  }
  return found;
}

/** The `x` of `if (x) return x`, in an asynchronous function. */
function returnedIfFull({ source }: ResolvedFile, { test, consequent }: TSESTree.IfStatement): Node | undefined {
  const exit = consequent.type === "BlockStatement" ? consequent.body.at(-1) : consequent;
  if (exit?.type !== "ReturnStatement" || !exit.argument || exit.argument.type === "Literal") return undefined;
  const isComparison = test.type === "BinaryExpression" && test.operator.startsWith("!");
  const asked = isComparison && isNullishConstant(constantOf(test.right)) ? test.left : test;
  const read = unwrap(exit.argument);
  if (asked.type !== read.type || !enclosingFunction(test)?.async) return undefined;
  return textOf(source, asked).replace(".has(", ".get(") === textOf(source, read) ? read : undefined;
}

function isWaitedFor(file: ResolvedFile, result: Node, fn: FunctionNode): boolean {
  return (
    unwrap(result).type === "CallExpression" ||
    ingredientsOf(file, result, fn).some(({ type }) => type === "AwaitExpression")
  );
}

/** Whether all code that can reach the slot is in this file, and none of it stores a value. */
function staysEmpty(file: ResolvedFile, slot: Slot): boolean {
  if (!file.writes.to(slot).every(empties)) return false;
  const place = slot.key ? slot.holder : slot;
  const { node, initial } = place ? declarationOf(file, place) : {};
  if (!place || !node || !isHidden(place, node)) return false;
  const mentions = file.source.text.split(place.name).slice(1);
  if (slot.key) {
    const isBare =
      initial?.type === "NewExpression" && dottedCallee(initial) === "Map" && initial.arguments.length === 0;
    return isBare && mentions.filter((rest) => !/^(\w|\.(has|get|delete|clear|size)\b)/.test(rest)).length === 1;
  }
  const variable = variableOf(slot);
  const stores = (value: Node): boolean => !isNullishConstant(constantOf(value));
  if (variable) return !file.variables.assignedTo(variable).some(stores);
  // A field can also be written through another name for its object.
  const isNamed = (write: Node): boolean => pathsWrittenBy(write).some((path) => tableName(path) === slot.name);
  const writes = file.outline.writes.filter(isNamed);
  return (
    !(initial && stores(initial)) &&
    writes.every((write) => write.type === "AssignmentExpression" && !stores(write.right)) &&
    !/\bassign\(this\b|\bthis\[/.test(file.source.text)
  );
}

function isHidden(place: Slot, node: TSESTree.VariableDeclarator | TSESTree.PropertyDefinition): boolean {
  const variable = variableOf(place);
  if (node.type === "VariableDeclarator") {
    return !!variable && !isExported(variable) && !node.parent.declare && variable.scope.type !== "global";
  }
  return (
    (node.accessibility === "private" || place.name.startsWith("#")) && decoratorsOf(node).length === 0 && !node.declare
  );
}
