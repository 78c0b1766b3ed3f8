import type { TSESTree } from "@typescript-eslint/utils";
import type { Node } from "./ast.js";
import { unwrap } from "./casts.js";
import type { Imported } from "./imports.js";
import { keyName } from "./names.js";
import type { ParsedFile } from "./parsed-file.js";

/** `export { name } from "module"`. */
export interface PassedOn extends Imported {
  node: Node;
}

/** What a module exports, in ES or CommonJS syntax. All of `module.exports` counts as `default`. */
export interface Exports {
  /** The expression or declaration of this file, or what it passes on from another. */
  byName: Map<string, Node | PassedOn>;
  /** The specifiers of its `export * from`. */
  stars: string[];
}

export function exportsOf({ source }: ParsedFile): Exports {
  const exports: Exports = { byName: new Map(), stars: [] };
  const { byName, stars } = exports;
  for (const node of source.ast.body) {
    if (node.type === "ExportDefaultDeclaration") byName.set("default", node.declaration);
    else if (node.type === "TSExportAssignment") byName.set("default", node.expression);
    else if (node.type === "ExportNamedDeclaration") addNamed(byName, node);
    else if (node.type === "ExpressionStatement") addAssigned(byName, node.expression);
    else if (node.type !== "ExportAllDeclaration") continue;
    else if (node.exported) byName.set(spellingOf(node.exported), { module: node.source.value, name: "default", node });
    else stars.push(node.source.value);
  }
  return exports;
}

function spellingOf(name: TSESTree.Identifier | TSESTree.StringLiteral): string {
  return name.type === "Identifier" ? name.name : name.value;
}

function addNamed(
  byName: Exports["byName"],
  { declaration, specifiers, source }: TSESTree.ExportNamedDeclaration,
): void {
  for (const { local, exported } of specifiers) {
    byName.set(spellingOf(exported), source ? { module: source.value, name: spellingOf(local), node: local } : local);
  }
  if (declaration?.type === "VariableDeclaration") {
    for (const { id } of declaration.declarations) if (id.type === "Identifier") byName.set(id.name, id);
  } else if (
    (declaration?.type === "FunctionDeclaration" || declaration?.type === "ClassDeclaration") &&
    declaration.id
  ) {
    byName.set(declaration.id.name, declaration);
  }
}

/** `module.exports = …`, `exports.name = …` and chains of them. */
function addAssigned(byName: Exports["byName"], expression: Node): void {
  const targets: Node[] = [];
  let value = expression;
  for (; value.type === "AssignmentExpression"; value = unwrap(value.right)) targets.push(value.left);
  for (const target of targets) {
    const isProperty = target.type === "MemberExpression" && isExportsObject(target.object);
    const name = isProperty ? keyName(target) : undefined;
    if (name !== undefined || isExportsObject(target)) byName.set(name ?? "default", value);
  }
}

function isExportsObject(node: Node): boolean {
  if (node.type === "Identifier") return node.name === "exports";
  const isOfModule =
    node.type === "MemberExpression" && node.object.type === "Identifier" && node.object.name === "module";
  return isOfModule && keyName(node) === "exports";
}

/** Whether a name stands where it is exported, as in `export { load }` or `module.exports = { load }`. */
export function isExport(file: ParsedFile, name: Node): boolean {
  const { byName } = file.memo(exportsOf);
  const { parent } = name;
  const isListed = parent?.type === "Property" && parent.shorthand && parent.parent === byName.get("default");
  return isListed || (name.type === "Identifier" && [...byName.values()].includes(name));
}
