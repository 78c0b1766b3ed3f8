import { isClass, type Call, type FunctionNode, type Node } from "../syntax/ast.js";
import { firstResult } from "../syntax/collections.js";
import { exportsOf, type PassedOn } from "../syntax/exports.js";
import { calleeOf, functionIn } from "../syntax/functions.js";
import { importOf, type Imported } from "../syntax/imports.js";
import { MAX_HOPS } from "../syntax/limits.js";
import { memberOf } from "../syntax/members.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import type { Functions } from "./functions.js";

export interface LinkedFile extends ParsedFile {
  readonly functions: Functions;
}

/** A node with the file that it is in. Its range and line mean nothing in any other file. */
export interface Located<File> {
  file: File;
  node: Node;
}

export interface Origin<File> extends Located<File> {
  /** For what the project only passes on: the export of a package that it is. */
  imported?: Imported;
}

/**
 * What an imported name, or a member of one, is defined as in the project's own files: a function, a class or the
 * expression that it is set to once. Nothing in ESLint, or for an expression that is not imported.
 */
export function definitionElsewhere<File extends LinkedFile>(file: File, node: Node): Origin<File> | undefined {
  const imported = file.project && importOf(file, node);
  return imported && followImport(file, imported, [], new Set());
}

/** The function that a call runs, in this file or else in another of the project. */
export function implementationAnywhere<File extends LinkedFile>(
  file: File,
  call: Call,
): { file: File; fn: FunctionNode } | undefined {
  const own = file.functions.implementationOf(call);
  if (own) return { file, fn: own };
  const other = call.type === "CallExpression" ? definitionElsewhere(file, calleeOf(call)) : undefined;
  const fn = functionIn(other?.node);
  return other && fn && { file: other.file, fn };
}

/** `seen` holds the exports that were asked for, since re-exports can run in a circle. */
function followImport<File extends LinkedFile>(
  from: File,
  imported: Imported,
  members: readonly string[],
  seen: Set<Node | PassedOn | File>,
): Origin<File> | undefined {
  const file = from.project?.imported(imported.module);
  if (!file) return undefined;
  const path = pathOf(imported, members);
  const [first = "default", ...rest] = path;
  const { byName, stars } = file.memo(exportsOf);
  const named = byName.get(first);
  if (named) return follow(file, named, rest, seen);
  const whole = byName.get("default");
  const inWhole = whole && follow(file, whole, path, seen);
  if (inWhole || seen.has(file) || first === "default") return inWhole;
  seen.add(file);
  const mention = (star: string): boolean => mayExport(file, star, first);
  return firstResult(stars.filter(mention), (star) => followImport(file, { module: star, name: first }, rest, seen));
}

function pathOf({ name }: Imported, members: readonly string[]): string[] {
  return [...(name === "default" ? [] : name.split(".")), ...members];
}

/** A barrel may pass on hundreds of files, so each is asked by its text before it is parsed. */
function mayExport({ project }: ParsedFile, specifier: string, name: string): boolean {
  const text = project?.textOf(specifier) ?? "";
  return text.includes(name) || text.includes("export *");
}

function follow<File extends LinkedFile>(
  file: File,
  value: Node | PassedOn,
  members: readonly string[],
  seen: Set<Node | PassedOn | File>,
): Origin<File> | undefined {
  if (seen.has(value) || members.length > MAX_HOPS) return undefined;
  seen.add(value);
  const imported = "type" in value ? importOf(file, value) : value;
  const at = "type" in value ? value : value.node;
  if (imported && file.project?.imported(imported.module)) return followImport(file, imported, members, seen);
  if (imported)
    return {
      file,
      node: at,
      imported: { module: imported.module, name: pathOf(imported, members).join(".") || "default" },
    };
  const node = file.functions.definitionOf(at);
  const [name, ...rest] = members;
  if (!node || name === undefined) return node && { file, node };
  const type = node.type === "NewExpression" ? follow(file, node.callee, [], seen) : undefined;
  const owner = type ?? { file, node };
  const holder = owner.node;
  const member =
    holder.type === "ObjectExpression" || isClass(holder) ? memberOf(holder, name, isClass(node)) : undefined;
  return member && "value" in member && member.value ? follow(owner.file, member.value as Node, rest, seen) : undefined;
}
