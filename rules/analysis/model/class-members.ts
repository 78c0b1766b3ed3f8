import type { TSESTree } from "@typescript-eslint/utils";
import { isClass, type ClassNode, type Node } from "../syntax/ast.js";
import { consumerOf } from "../syntax/casts.js";
import { callOn } from "../syntax/functions.js";
import { memberOf } from "../syntax/members.js";
import type { TypeNode } from "../syntax/types.js";
import { isExported, readsOf } from "../syntax/variables.js";
import type { ResolvedFile } from "./resolved-file.js";

/** Whether another file can get hold of a class and override its methods. */
export function canBeExtended(file: ResolvedFile, type: ClassNode): boolean {
  const [variable] = type.type === "ClassDeclaration" ? file.source.scopes.getDeclaredVariables(type) : [];
  const isPassedOn = (read: Node): boolean => {
    const consumer = consumerOf(read);
    return !callOn(read) && !isClass(consumer) && !/^(Member|Binary)Expression$|^TS/.test(consumer.type);
  };
  if (isPrivateMember(memberOf(type, "constructor"))) return false;
  return !variable || isExported(variable) || readsOf(variable).some(isPassedOn);
}

export function annotationOfMember(member: Node): TypeNode | undefined {
  const typed = member.type === "TSParameterProperty" ? parameterIdOf(member) : member;
  return typed.type === "Identifier" || typed.type === "PropertyDefinition"
    ? typed.typeAnnotation?.typeAnnotation
    : undefined;
}

/** Whether only the code of its class can reach a member. */
export function isPrivateMember(member: Node | undefined): boolean {
  if (member && "key" in member && member.key.type === "PrivateIdentifier") return true;
  return !!member && "accessibility" in member && member.accessibility === "private";
}

export function parameterIdOf({ parameter }: TSESTree.TSParameterProperty): TSESTree.Identifier {
  return parameter.type === "AssignmentPattern" ? parameter.left : parameter;
}
