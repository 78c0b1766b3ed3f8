import type { TSESTree } from "@typescript-eslint/utils";
import { isCall, isClass, type FunctionNode, type Node } from "../syntax/ast.js";
import { consumerOf, outermost } from "../syntax/casts.js";
import { cached } from "../syntax/collections.js";
import { callOn, nameOf } from "../syntax/functions.js";
import { dottedCallee, keyName } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { ancestorsOf, nodesMentioning } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";
import type { ResolvedFile } from "./resolved-file.js";

// Without types, `a.name` and `b.name` may be one property. These look-ups go by the name alone.

function mentionsByName(): Map<string, Node[]> {
  return new Map();
}

/** Every member access, property, class member and parameter property of a name. */
function mentionsOf(file: ParsedFile, name: string): Node[] {
  if (name === "") return [];
  return cached(file.memo(mentionsByName), name, () =>
    nodesMentioning(file.source.text, file.source.ast, name).filter((node) => {
      if (node.type === "TSParameterProperty") return parameterIdOf(node).name === name;
      return (node.type === "MemberExpression" || "key" in node) && keyName(node) === name;
    }),
  );
}

export function parameterIdOf({ parameter }: TSESTree.TSParameterProperty): TSESTree.Identifier {
  return (parameter.type === "AssignmentPattern" ? parameter.left : parameter) as TSESTree.Identifier;
}

export function accessesNamed(file: ParsedFile, name: string): TSESTree.MemberExpression[] {
  return mentionsOf(file, name).filter((node) => node.type === "MemberExpression");
}

/** The members of classes and object literals that have a name. */
export function membersNamed(file: ParsedFile, name: string): Node[] {
  return mentionsOf(file, name).filter(
    (node) => node.type !== "MemberExpression" && !/^(ObjectPattern|TS\w+)$/.test(node.parent?.type ?? ""),
  );
}

/** The declaration of `this.name` in a class: a member, or a parameter of its constructor. */
export function ownMemberOf(file: ParsedFile, type: Node, name: string): Node | undefined {
  return membersNamed(file, name).find(
    (member) => ancestorsOf(member).find(isClass) === type && member.type !== "Property",
  );
}

/** Whether only the code of its class can reach a member. */
export function isPrivateMember(member: Node | undefined): boolean {
  if (member && "key" in member && member.key.type === "PrivateIdentifier") return true;
  return !!member && "accessibility" in member && member.accessibility === "private";
}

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

/** The expressions that may name a function: the reads of its variable and, for a method, every member of its name. */
export function mentionsOfFunction(file: ResolvedFile, fn: FunctionNode): Node[] {
  const [variable, name] = [file.functions.variableFor(fn), nameOf(fn)];
  const reads = variable ? readsOf(variable) : [];
  const isMember = !variable || reads.some((read) => consumerOf(read).type === "Property");
  return [...reads, ...(isMember ? accessesNamed(file, name ?? "").filter((access) => !changeOf(access)) : [])];
}
