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

/** A test, by syntax alone, of whether a guard of a branch may have a node of the same function in its run. */
export function coverOf(file: ParsedFile, branch: Branch): (node: Node) => boolean {
  const [start, end] = branch.range;
  let coversRest: boolean | undefined;
  return (node) => {
    if (node.range[0] < end) return node.range[1] > start;
    if ((coversRest ??= mayCoverRest(file, branch))) return true;
    const stored = node.type === "AssignmentExpression" ? node.right : isCall(node) ? node.arguments[1] : undefined;
    // `if (!v) v = await make(); slot = v;`
    return (
      stored?.type === "Identifier" &&
      branch.type === "IfStatement" &&
      textOf(file.source, branch).includes(`${stored.name} = await`)
    );
  };
}

function mayCoverRest({ source }: ParsedFile, branch: Branch): boolean {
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
