import type { Node } from "../../../../rules/analysis/syntax/ast.js";

/** Named as typescript-eslint names them. */
export type ScopeKind =
  | "global"
  | "module"
  | "function"
  | "function-expression-name"
  | "block"
  | "for"
  | "switch"
  | "catch"
  | "with"
  | "class"
  | "class-field-initializer"
  | "class-static-block"
  | "tsEnum"
  | "tsModule"
  | "type"
  | "functionType"
  | "conditionalType"
  | "mappedType";

const NONE: readonly ScopeKind[] = [];

/** The scopes that a node opens, the outermost first. */
export function kindsOpenedBy(node: Node): readonly ScopeKind[] {
  const own = ownKindsOf(node);
  const { parent } = node;
  const isField = parent?.type === "PropertyDefinition" || parent?.type === "AccessorProperty";
  return isField && parent.value === node ? ["class-field-initializer", ...own] : own;
}

function ownKindsOf(node: Node): readonly ScopeKind[] {
  switch (node.type) {
    case "BlockStatement":
      return "params" in node.parent ? NONE : ["block"];
    case "ArrowFunctionExpression":
    case "FunctionDeclaration":
    case "TSDeclareFunction":
    case "TSEmptyBodyFunctionExpression":
      return ["function"];
    case "FunctionExpression":
      return node.id ? ["function-expression-name", "function"] : ["function"];
    case "Program":
      return ["global", "module"];
    case "ClassDeclaration":
    case "ClassExpression":
      return ["class"];
    case "ForStatement":
      return isLexical(node.init) ? ["for"] : NONE;
    case "ForInStatement":
    case "ForOfStatement":
      return isLexical(node.left) ? ["for"] : NONE;
    case "CatchClause":
      return ["catch"];
    case "SwitchStatement":
      return ["switch"];
    case "WithStatement":
      return ["with"];
    case "StaticBlock":
      return ["class-static-block"];
    case "TSEnumDeclaration":
      return ["tsEnum"];
    case "TSModuleDeclaration":
      return ["tsModule"];
    case "TSInterfaceDeclaration":
    case "TSTypeAliasDeclaration":
      return node.typeParameters ? ["type"] : NONE;
    case "TSCallSignatureDeclaration":
    case "TSConstructSignatureDeclaration":
    case "TSConstructorType":
    case "TSFunctionType":
    case "TSMethodSignature":
      return ["functionType"];
    case "TSConditionalType":
      return ["conditionalType"];
    case "TSMappedType":
      return ["mappedType"];
    default:
      return NONE;
  }
}

function isLexical(head: Node | null): boolean {
  return head?.type === "VariableDeclaration" && head.kind !== "var";
}

/** Whether a `var` stops at a scope of this kind. */
export function holdsVars(kind: ScopeKind): boolean {
  return (
    kind === "function" || kind === "module" || kind === "global" || kind === "tsModule" || kind.startsWith("class-")
  );
}

/** Whether a part of a node is evaluated before the node's own scope opens, as `a` is in `switch (a) { … }`. */
export function standsOutside(part: Node, node: Node): boolean {
  switch (node.type) {
    case "SwitchStatement":
      return part === node.discriminant;
    case "WithStatement":
      return part === node.object;
    case "TSConditionalType":
      return part === node.falseType;
    case "TSMethodSignature":
      return part === node.key;
    default:
      return false;
  }
}
