import type { ClassNode, FunctionNode, Node } from "../syntax/ast.js";
import { consumerOf, outermost } from "../syntax/casts.js";
import { exportsOf, isExport } from "../syntax/exports.js";
import { bindingOf, nameOf } from "../syntax/functions.js";
import { isVariableUse, keyName, lastName } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { contains, nodesMentioning } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";
import { filesNaming, mentionsElsewhere, mentionsIn } from "./mentions.js";
import { accessesNamed } from "./namesakes.js";
import type { LinkedFile, Located } from "./other-files.js";
import { isAssigned } from "./uses.js";

// A method named `connect` has namesakes everywhere. Following its class's objects from each `new` finds only its own calls.

/**
 * The accesses to a method, other than through `this`. Nothing unless every object of its class goes straight into a constant or a
 * field, and is never handed on from there.
 */
export function usesOnInstances<File extends LinkedFile>(file: File, fn: FunctionNode): Located<File>[] | undefined {
  const member = bindingOf(fn);
  const type = member.type === "MethodDefinition" && !member.static ? member.parent.parent : undefined;
  // A base class may hand `this` on.
  if (!type?.id || type.superClass || !keepsThis(file, type)) return undefined;
  const accesses: Located<File>[] = [];
  const mentions = mentionsOfClass(file, type, type.id.name);
  for (const { file: user, node } of mentions ?? []) {
    const made = consumerOf(node);
    const uses = made.type === "NewExpression" && contains(made.callee, node) ? usesOfObject(user, made) : undefined;
    if (!uses?.every((use) => isOnlyAccessed(use.node) || isAssigned(use.node) || leavesMethod(use.node, fn)))
      return undefined;
    accesses.push(...uses.map((use) => ({ file: use.file, node: consumerOf(use.node) })));
  }
  return mentions && accesses.filter((use) => lastName(use.node) === nameOf(fn));
}

/** Whether a class does nothing with `this` but read and write its members. */
export function keepsThis({ source }: ParsedFile, type: ClassNode): boolean {
  return nodesMentioning(source.text, type, "this").every(
    (node) => node.type !== "ThisExpression" || isOnlyAccessed(node),
  );
}

export function isOnlyAccessed(node: Node): boolean {
  const member = consumerOf(node);
  return member.type === "MemberExpression" && member.object === outermost(node);
}

/** `const { size } = pool`, which takes other things than the method. */
function leavesMethod(object: Node, fn: FunctionNode): boolean {
  const taker = consumerOf(object);
  const pattern = taker.type === "VariableDeclarator" ? taker.id : undefined;
  return (
    pattern?.type === "ObjectPattern" &&
    pattern.properties.every((each) => each.type === "Property" && keyName(each) !== nameOf(fn))
  );
}

/** The expressions of the project that may stand for a class. Nothing if some file may know it by another name. */
function mentionsOfClass<File extends LinkedFile>(
  file: File,
  type: ClassNode,
  name: string,
): Located<File>[] | undefined {
  const others = filesNaming(file, name, false);
  const isDefault = file.functions.definitionOf(defaultExportOf(file) ?? type.body) === type;
  if (!others || (isDefault && !file.project?.importers?.every((text) => text.includes(name)))) return undefined;
  const mentions: Located<File>[] = [];
  for (const user of [file, ...others]) {
    for (const node of nodesMentioning(user.source.text, user.source.ast, name)) {
      if (isRenaming(node, name)) return undefined;
      if (lastName(node) === name && isValue(user, node)) mentions.push({ file: user, node });
    }
  }
  return mentions;
}

function defaultExportOf(file: ParsedFile): Node | undefined {
  const value = file.memo(exportsOf).byName.get("default");
  return value && "type" in value ? value : undefined;
}

/** `Pool as Other` or `{ Pool: Other }`, in an import or an export. */
function isRenaming(node: Node, name: string): boolean {
  const isSpecifier = node.type === "ImportSpecifier" || node.type === "ExportSpecifier";
  const isPattern = node.type === "Property" && node.parent.type === "ObjectPattern";
  const sides = isSpecifier
    ? [node.local, "imported" in node ? node.imported : node.exported]
    : isPattern
      ? [node.key, node.value]
      : [];
  return sides.filter((side) => lastName(side) === name).length === 1;
}

/** Whether a name stands for a value, rather than declaring, importing or exporting it. */
function isValue(file: ParsedFile, node: Node): boolean {
  if (node.type === "MemberExpression") return !isAssigned(node);
  const variable = isVariableUse(node) ? file.variables.of(node) : undefined;
  const isExported = node.parent?.type.startsWith("Export") === true || isExport(file, node);
  return !!variable && readsOf(variable).includes(node) && !isExported;
}

/** The expressions that stand for a new object: itself, or the constant or the field that takes it. */
function usesOfObject<File extends LinkedFile>(file: File, made: Node): Located<File>[] | undefined {
  const holder = consumerOf(made);
  const here = (nodes: readonly Node[]): Located<File>[] => nodes.map((node) => ({ file, node }));
  const variable = holder.type === "VariableDeclarator" ? file.variables.of(holder.id) : undefined;
  if (variable) {
    const isNamed = holder.parent?.parent?.type === "ExportNamedDeclaration";
    const elsewhere = isNamed ? mentionsElsewhere(file, variable.name, false) : [];
    return elsewhere && [...here(readsOf(variable)), ...elsewhere];
  }
  const field = fieldTaking(holder);
  if (field === undefined) return here([made]);
  if (field.startsWith("#")) return here(accessesNamed(file, field));
  const [own, elsewhere] = [mentionsIn(file, field, true), mentionsElsewhere(file, field, true)];
  return own && elsewhere && [...here(own), ...elsewhere];
}

function fieldTaking(holder: Node): string | undefined {
  if (holder.type === "PropertyDefinition") return keyName(holder);
  const target =
    holder.type === "AssignmentExpression" && holder.parent.type === "ExpressionStatement" ? holder.left : undefined;
  return target?.type === "MemberExpression" && target.object.type === "ThisExpression" ? keyName(target) : undefined;
}
