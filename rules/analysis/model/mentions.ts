import type { Node } from "../syntax/ast.js";
import { keyName } from "../syntax/names.js";
import type { Source } from "../syntax/source.js";
import { nodesMentioning } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";
import type { LinkedFile, Located } from "./other-files.js";

// Where a name stands in the other files of a project.

/**
 * The expressions of the other files that read a property of this name or, unless `isProperty`, an import of it.
 * Nothing if it also stands where it cannot be followed: in a string, or in an export that renames it.
 */
export function mentionsElsewhere<File extends LinkedFile>(
  file: File,
  name: string,
  isProperty: boolean,
): Located<File>[] | undefined {
  const others = filesNaming(file, name, isProperty);
  if (!others) return undefined;
  const found: Located<File>[] = [];
  for (const other of others) {
    const uses = mentionsIn(other, name, isProperty);
    if (!uses) return undefined;
    found.push(...uses.map((node) => ({ file: other, node })));
  }
  return found;
}

/** As `mentionsElsewhere`, for one file. */
export function mentionsIn(file: LinkedFile, name: string, isProperty: boolean): Node[] | undefined {
  const uses = nodesMentioning(file.source.text, file.source.ast, name).map((node) =>
    usesBy(file, node, name, isProperty),
  );
  return uses.every((each) => each !== undefined) ? uses.flat() : undefined;
}

export function filesNaming<File extends LinkedFile>(
  file: File,
  name: string,
  isProperty: boolean,
): File[] | undefined {
  const word = `${name.replaceAll("$", "\\$&")}(?![\\w$])`;
  const pattern = isProperty ? `[.{,"'\`]\\s*${word}` : `(?<![\\w$])${word}`;
  return /^[\w$]+$/.test(name) ? file.project?.mentioning(new RegExp(pattern)) : undefined;
}

/** Whether the file is an application's, and every access to a property of this name in its other files passes `isUse`. */
export function isOnlyUsedElsewhere(file: LinkedFile, name: string, isUse: (access: Node) => boolean): boolean {
  const others = file.project?.isApplication ? filesNaming(file, name, true) : undefined;
  const isHarmless = ({ text }: Source, node: Node): boolean => {
    if (node.type === "MemberExpression") return keyName(node) !== name || isUse(node);
    // A key in a literal, or the name in a string, may be the makings of a write.
    const isKey =
      node.type === "Property"
        ? node.parent.type === "ObjectExpression" && keyName(node) === name
        : node.type === "Literal" && node.value === name;
    return !isKey || (node.type === "Property" && !/\b(assign|defineProperties)\(/.test(text));
  };
  return !!others?.every(({ source }) =>
    nodesMentioning(source.text, source.ast, name).every((node) => isHarmless(source, node)),
  );
}

function usesBy(file: LinkedFile, node: Node, name: string, isProperty: boolean): Node[] | undefined {
  const { parent } = node;
  const isNamed = node.type === "Identifier" ? node.name === name : node.type === "Literal" && node.value === name;
  if (!isNamed || !parent) return [];
  const readsThrough = (local: Node): Node[] | undefined => {
    const variable = file.variables.of(local);
    return variable && readsOf(variable).filter((read) => !isPassedOnAs(read, name));
  };
  if (parent.type === "MemberExpression" && parent.property === node) return [parent];
  if (parent.type === "Property" && parent.key === node) {
    return parent.parent.type === "ObjectPattern" ? readsThrough(parent.value) : [];
  }
  if (node.type === "Literal") return undefined;
  if (isProperty) return [];
  if (parent.type === "ImportSpecifier" && parent.imported === node) return readsThrough(parent.local);
  const isRenamed = parent.type === "ExportSpecifier" && parent.parent.source && parent.local === node;
  return isRenamed && !isPassedOnAs(node, name) ? undefined : [];
}

/** `export { name }`, whose importers mention the name too. */
function isPassedOnAs({ parent }: Node, name: string): boolean {
  return parent?.type === "ExportSpecifier" && parent.exported.type === "Identifier" && parent.exported.name === name;
}
