import { isCall, type Node } from "../syntax/ast.js";
import type { Branch } from "../syntax/branches.js";
import { consumerOf } from "../syntax/casts.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { textOf } from "../syntax/source.js";
import { fillersOf } from "./fillers.js";
import { NameReader, type Candidate, type Lookup } from "./name-reader.js";
import type { ScannedFile } from "./outline.js";

/**
 * The names that are written in a function and tested somewhere. It compares names only, so it finds too much rather
 * than too little. `definitionOf` opens a helper such as `isReady()`, to see which names that tests.
 */
export function findCandidates(file: ScannedFile, definitionOf: Lookup): Candidate[] {
  const fillers = fillersOf(file);
  if (fillers.size === 0) return [];
  const reader = new NameReader(file, definitionOf, fillers);
  for (const node of file.outline.reads) reader.read(node);
  return reader.tested;
}

/** Tells by syntax alone that no guard of a branch has a node of the same function in its run. */
export function mayCover({ source }: ParsedFile, branch: Branch, node: Node): boolean {
  if (node.range[0] < branch.range[1]) return node.range[1] > branch.range[0];
  const stored = node.type === "AssignmentExpression" ? node.right : isCall(node) ? node.arguments[1] : undefined;
  // `if (!v) v = await make(); slot = v;`
  if (
    branch.type === "IfStatement" &&
    stored?.type === "Identifier" &&
    textOf(source, branch).includes(`${stored.name} = await`)
  )
    return true;
  switch (branch.type) {
    case "IfStatement":
    case "SwitchCase":
    case "WhileStatement":
      return /return|throw|break|continue/.test(textOf(source, branch));
    case "AssignmentExpression":
      return branch.left.type === "Identifier";
    default:
      return consumerOf(branch).type === "VariableDeclarator";
  }
}
