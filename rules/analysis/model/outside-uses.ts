import { isClass, type FunctionNode, type Node } from "../syntax/ast.js";
import { exportsOf } from "../syntax/exports.js";
import { nameOf } from "../syntax/functions.js";
import { importOf } from "../syntax/imports.js";
import { decoratorsOf } from "../syntax/members.js";
import { keyName } from "../syntax/names.js";
import type { Source } from "../syntax/source.js";
import { ancestorsOf, enclosingFunction, nodesMentioning } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";
import { definitionElsewhere, type LinkedFile, type Located } from "./other-files.js";

/**
 * Every expression of the other files that may stand for a function or a method. Nothing where they cannot all be
 * known: in ESLint, in a library, or where a framework may call it. What is not shown to be another thing of the same
 * name counts.
 */
export function usesElsewhere<File extends LinkedFile>(file: File, fn: FunctionNode): Located<File>[] | undefined {
  // An object can leave a package by any route, and its methods with it.
  const isClosed = file.project?.isApplication === true || (!isMethod(file, fn) && file.project?.isInternal === true);
  if (!isClosed || nameOf(fn) === undefined || ancestorsOf(fn).some((node) => isCalledByFramework(file, node)))
    return undefined;
  return namesakesElsewhere(file, fn);
}

/** As `usesElsewhere`, but only those in the project, whoever else may call the function. */
export function namesakesElsewhere<File extends LinkedFile>(file: File, fn: FunctionNode): Located<File>[] | undefined {
  if (!file.project) return undefined;
  const exported = [...file.memo(exportsOf).byName].flatMap(([name, value]) =>
    "type" in value && file.functions.definitionOf(value) === fn ? name : [],
  );
  // A default export can be imported under any name. `module.exports = { name }` passes a function on under its own.
  if (exported.includes("default")) return undefined;
  const name = nameOf(fn);
  if (name === undefined || name.startsWith("#") || (!isMethod(file, fn) && enclosingFunction(fn))) return [];
  const uses: Located<File>[] = [];
  for (const each of new Set([name, ...exported])) {
    const found = mentionsElsewhere(file, each, isMethod(file, fn));
    if (!found) return undefined;
    uses.push(...found.filter((use) => !isSomethingElse(use, fn)));
  }
  return uses;
}

function isMethod(file: LinkedFile, fn: FunctionNode): boolean {
  return !file.functions.variableFor(fn);
}

/** A decorator hands a method to a framework, a package's base class may call it, and so may a component's template. */
function isCalledByFramework(file: LinkedFile, node: Node): boolean {
  const base = isClass(node) ? node.superClass : undefined;
  if (base && !file.functions.classOf(base) && !isClass(definitionElsewhere(file, base)?.node)) return true;
  const decorators = decoratorsOf(node);
  const isComponent = ({ expression }: { expression: Node }): boolean =>
    expression.type === "CallExpression" &&
    expression.callee.type === "Identifier" &&
    expression.callee.name === "Component";
  return node.parent?.type === "ClassBody" ? decorators.length > 0 : decorators.some(isComponent);
}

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
    for (const node of nodesMentioning(other.source.text, other.source.ast, name)) {
      const uses = usesBy(other, node, name, isProperty);
      if (!uses) return undefined;
      found.push(...uses.map((use) => ({ file: other, node: use })));
    }
  }
  return found;
}

function filesNaming<File extends LinkedFile>(file: File, name: string, isProperty: boolean): File[] | undefined {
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

function isSomethingElse({ file, node }: Located<LinkedFile>, fn: FunctionNode): boolean {
  const isImported = importOf(file, node) !== undefined;
  const definition = isImported ? definitionElsewhere(file, node)?.node : file.functions.resolve(node);
  return definition !== undefined && definition !== fn;
}
