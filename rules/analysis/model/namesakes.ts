import type { TSESTree } from "@typescript-eslint/utils";
import { isClass, type FunctionNode, type Node } from "../syntax/ast.js";
import { consumerOf } from "../syntax/casts.js";
import { nameOf } from "../syntax/functions.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { ancestorsOf } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";
import { changeOf } from "./changes.js";
import { nodesNamed } from "./name-index.js";
import type { ResolvedFile } from "./resolved-file.js";

// Without types, `a.name` and `b.name` may be one property. These look-ups go by the name alone.

/** Every member access, property, class member and parameter property of a name. */
function mentionsOf(file: ParsedFile, name: string): readonly Node[] {
  return nodesNamed(file, name).filter(({ type }) => type !== "Identifier");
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

/** The expressions that may name a function: the reads of its variable and, for a method, every member of its name. */
export function mentionsOfFunction(file: ResolvedFile, fn: FunctionNode): Node[] {
  const [variable, name] = [file.functions.variableFor(fn), nameOf(fn)];
  const reads = variable ? readsOf(variable) : [];
  const isMember = !variable || reads.some((read) => consumerOf(read).type === "Property");
  return [...reads, ...(isMember ? accessesNamed(file, name ?? "").filter((access) => !changeOf(access)) : [])];
}
