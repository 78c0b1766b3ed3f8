import type { Node } from "../../rules/analysis/syntax/ast.js";

/** Enough code to tell two findings of one function apart, and too little for an edit in a long body to matter. */
const MAX_CODE = 60;

/**
 * Names the place of a finding without a line number, as in `Store.open: !this.db`. Baselines store it, so a change
 * here needs a new version of their format.
 */
export function anchorOf(node: Node, text: string): string {
  const names: string[] = [];
  let isInFunction = false;
  for (let outer = node.parent; outer; outer = outer.parent) {
    isInFunction ||= /Function|^Class/.test(outer.type);
    const name = isInFunction ? nameGivenBy(outer) : undefined;
    if (name) names.unshift(withoutLayout(text.slice(...name.range)));
  }
  const code = withoutLayout(text.slice(...node.range));
  return names.length > 0 ? `${names.join(".")}: ${code}` : code;
}

function nameGivenBy(node: Node): Node | null | undefined {
  switch (node.type) {
    case "FunctionDeclaration":
    case "ClassDeclaration":
    case "VariableDeclarator":
      return node.id;
    case "MethodDefinition":
    case "PropertyDefinition":
    case "Property":
      return node.key;
    case "AssignmentExpression":
      return node.left;
    default:
      return undefined;
  }
}

/** Drops what a formatter may change: comments, spacing, quotes, semicolons, trailing commas and `(x) =>` brackets. */
function withoutLayout(code: string): string {
  const compact = code
    .replace(/(["'`])(?:\\.|(?!\1)[^\\\n])*\1|\/\/.*|\/\*[^]*?\*\//g, (match, quote?: string) => (quote ? match : " "))
    .replace(/[\s;]+/g, " ")
    .replace(/ ?([^\p{ID_Continue}$ ]) ?/gu, "$1")
    .replace(/["']/g, "'")
    .replace(/,(?=[)\]}])/g, "")
    .replace(/\(([\w$]+)\)=>/g, " $1=>")
    .replace(/([^\p{ID_Continue}$]) /gu, "$1")
    .trim();
  return Array.from(compact).slice(0, MAX_CODE).join("");
}
