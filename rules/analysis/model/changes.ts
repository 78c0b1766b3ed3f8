import { isCall, type Node } from "../syntax/ast.js";
import { consumerOf, outermost, unwrap } from "../syntax/casts.js";
import { callOn } from "../syntax/functions.js";
import { dottedCallee, keyName, methodCall } from "../syntax/names.js";

/** The assignment, `++` or `delete` that changes the place which an expression names. */
export function changeOf(place: Node): Node | undefined {
  const [outer, consumer] = [outermost(place), consumerOf(place)];
  switch (consumer.type) {
    case "AssignmentExpression":
    case "ForInStatement":
    case "ForOfStatement":
      return consumer.left === outer ? consumer : undefined;
    case "UnaryExpression":
      return consumer.operator === "delete" ? consumer : undefined;
    case "UpdateExpression":
      return consumer;
    case "AssignmentPattern":
      return consumer.left === outer ? changeOf(consumer) : undefined;
    case "Property":
      return consumer.value === outer && consumer.parent.type === "ObjectPattern"
        ? changeOf(consumer.parent)
        : undefined;
    default:
      return consumer.type === "ArrayPattern" || consumer.type === "RestElement" ? changeOf(consumer) : undefined;
  }
}

const CHANGES_CONTENT = /^(push|unshift|splice|pop|shift|set|add|delete|clear|append)$/;

/** The assignment or call that changes what is inside the object which an expression names. */
export function contentChangeOf(object: Node): Node | undefined {
  const consumer = consumerOf(object);
  if (isCall(consumer) && dottedCallee(consumer) === "Object.assign")
    return consumer.arguments[0] === outermost(object) ? consumer : undefined;
  if (consumer.type !== "MemberExpression" || consumer.object !== outermost(object)) return undefined;
  const call = callOn(consumer);
  if (call) return CHANGES_CONTENT.test(keyName(consumer) ?? "") ? call : undefined;
  return changeOf(consumer) ?? contentChangeOf(consumer);
}

/** The values that are put into some objects. */
export function additionsTo(objects: readonly Node[]): Node[] {
  return objects.map(contentChangeOf).flatMap((change): Node[] => {
    if (isCall(change)) return change.arguments.slice(methodCall(change)?.method === "set" ? 1 : 0);
    return change?.type === "AssignmentExpression" ? [change.right] : [];
  });
}

/** A new list, object literal, `Map` or `Set`. */
export function isContainer(value: Node | null | undefined): boolean {
  const node = value && unwrap(value);
  const callee = (node && dottedCallee(node)) ?? "";
  return /^(Array|Object)Expression$/.test(node?.type ?? "") || /^((Weak)?(Map|Set)|Object\.create)$/.test(callee);
}
