import { isClass, type FunctionNode, type Node } from "../syntax/ast.js";
import { exportsOf } from "../syntax/exports.js";
import { nameOf } from "../syntax/functions.js";
import { importOf } from "../syntax/imports.js";
import { decoratorsOf } from "../syntax/members.js";
import { ancestorsOf, enclosingFunction } from "../syntax/tree.js";
import { mentionsElsewhere } from "./mentions.js";
import { definitionElsewhere, type LinkedFile, type Located } from "./other-files.js";
import { isAssigned } from "./uses.js";
import { isDeclaredInternal } from "./visibility.js";

/**
 * Which of a function's callers the project holds. In a library's file that no entry passes on, it holds the `intended`
 * ones: users can still get at that file, but are not meant to. Nothing in ESLint, or where a framework may call it.
 */
export function sightOfCallers(file: LinkedFile, fn: FunctionNode): "all" | "intended" | undefined {
  const { project } = file;
  if (!project || nameOf(fn) === undefined || ancestorsOf(fn).some((node) => isCalledByFramework(file, node)))
    return undefined;
  if (project.isApplication || isDeclaredInternal(file, fn)) return "all";
  if (!project.isInternal) return undefined;
  // An object can leave a package by any route, and its methods with it.
  return project.hasCommand && !isMethod(file, fn) ? "all" : "intended";
}

/**
 * Every expression of the project's other files that may stand for a function or a method. What is not shown to be
 * another thing of the same name counts. Nothing where they cannot all be known.
 */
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
    uses.push(...found.filter((use) => !isAssigned(use.node) && !isSomethingElse(use, fn)));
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

function isSomethingElse({ file, node }: Located<LinkedFile>, fn: FunctionNode): boolean {
  const isImported = importOf(file, node) !== undefined;
  const definition = isImported ? definitionElsewhere(file, node)?.node : file.functions.resolve(node);
  return definition !== undefined && definition !== fn;
}
