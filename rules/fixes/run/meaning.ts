import type { Node } from "../../analysis/syntax/ast.js";
import { isVariableUse } from "../../analysis/syntax/names.js";
import type { ParsedFile } from "../../analysis/syntax/parsed-file.js";
import { textOf } from "../../analysis/syntax/source.js";
import { childrenOf, descendantsOf } from "../../analysis/syntax/tree.js";

/** Equal for code that does the same. One text can name different variables, and space counts within a string. */
export function meaningOf(file: ParsedFile, nodes: readonly Node[]): string {
  const parts = nodes.flatMap((each) => descendantsOf(each));
  const inside = new Set(parts);
  return JSON.stringify(
    parts.map((node) => {
      const declared = isVariableUse(node) ? file.variables.of(node)?.identifiers[0] : undefined;
      if (declared && !inside.has(declared)) return declared.range[0];
      return childrenOf(node).length === 0
        ? textOf(file.source, node)
        : [node.type, "operator" in node && node.operator];
    }),
  );
}
