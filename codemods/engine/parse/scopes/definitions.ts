import type { TSESTree } from "@typescript-eslint/utils";
import { targetsOf } from "../../../../rules/analysis/scan/write-names.js";
import type { Node } from "../../../../rules/analysis/syntax/ast.js";
import type { Definition } from "../../../../rules/analysis/syntax/scopes.js";
import { nodesBelow } from "../walk.js";
import { holdsVars, type ScopeKind } from "./kinds.js";

/** One declaration of a name. */
export interface NameDefinition extends Definition {
  type:
    | "Variable"
    | "Parameter"
    | "FunctionName"
    | "ClassName"
    | "CatchClause"
    | "ImportBinding"
    | "Type"
    | "TSEnumName"
    | "TSEnumMemberName"
    | "TSModuleName";
  name: TSESTree.Identifier;
}

/** What the scope of this kind, which `block` opens, declares. */
export function definitionsIn(kind: ScopeKind, block: Node): NameDefinition[] {
  const found: NameDefinition[] = [];
  const define: Define = (type, pattern, node) => {
    if (pattern?.type === "Identifier") found.push({ type, name: pattern, node });
    else if (pattern?.type === "TSParameterProperty") define(type, pattern.parameter, node);
    else if (pattern) for (const name of targetsOf(pattern)) if (name !== pattern) define(type, name, node);
  };
  if (kind === "global" || kind === "class-field-initializer") return found;
  if (kind === "function-expression-name" && block.type === "FunctionExpression") {
    define("FunctionName", block.id, block);
    return found;
  }
  defineHead(block, define);
  for (const statement of bodyOf(block)) {
    defineLexical(statement, define);
    if (holdsVars(kind)) defineVars(statement, define);
  }
  return found;
}

type Define = (type: NameDefinition["type"], pattern: Node | null, node: Node) => void;

/** The names that a node declares for its own inside, such as a function's parameters. */
function defineHead(block: Node, define: Define): void {
  if ("params" in block) for (const each of block.params) define("Parameter", each, block);
  else if (block.type === "CatchClause") define("CatchClause", block.param, block);
  else if (block.type === "ClassDeclaration" || block.type === "ClassExpression") define("ClassName", block.id, block);
  else if (block.type === "TSMappedType") define("Type", block.key, block);
  else if (block.type === "TSEnumDeclaration")
    for (const each of block.body.members) define("TSEnumMemberName", each.id, each);
  else if (block.type === "TSConditionalType") {
    for (const each of nodesBelow(block.extendsType)) {
      if (each.type === "TSInferType") define("Type", each.typeParameter.name, each.typeParameter);
    }
  }
  if ("typeParameters" in block) for (const each of block.typeParameters?.params ?? []) define("Type", each.name, each);
}

/** The statements that stand directly in the scope. */
function bodyOf(block: Node): readonly Node[] {
  switch (block.type) {
    case "Program":
    case "BlockStatement":
    case "StaticBlock":
      return block.body;
    case "ArrowFunctionExpression":
    case "FunctionDeclaration":
    case "FunctionExpression":
      return block.body.type === "BlockStatement" ? block.body.body : [];
    case "TSModuleDeclaration":
      return block.body?.body ?? [];
    case "SwitchStatement":
      return block.cases.flatMap((each) => each.consequent);
    case "ForStatement":
      return block.init ? [block.init] : [];
    case "ForInStatement":
    case "ForOfStatement":
      return [block.left];
    default:
      return [];
  }
}

function defineLexical(node: Node | null, define: Define): void {
  switch (node?.type) {
    case "VariableDeclaration":
      if (node.kind !== "var") for (const each of node.declarations) define("Variable", each.id, each);
      break;
    case "FunctionDeclaration":
    case "TSDeclareFunction":
      define("FunctionName", node.id, node);
      break;
    case "ClassDeclaration":
      define("ClassName", node.id, node);
      break;
    case "ImportDeclaration":
      for (const each of node.specifiers) define("ImportBinding", each.local, each);
      break;
    case "TSImportEqualsDeclaration":
      define("ImportBinding", node.id, node);
      break;
    case "TSInterfaceDeclaration":
    case "TSTypeAliasDeclaration":
      define("Type", node.id, node);
      break;
    case "TSEnumDeclaration":
      define("TSEnumName", node.id, node);
      break;
    case "TSModuleDeclaration":
      if (node.kind !== "global") define("TSModuleName", node.id, node);
      break;
    case "ExportDefaultDeclaration":
    case "ExportNamedDeclaration":
      defineLexical(node.declaration, define);
      break;
    default:
  }
}

/** A `var` belongs to the function, however deep in its statements it stands. */
function defineVars(node: Node | null, define: Define): void {
  switch (node?.type) {
    case "VariableDeclaration":
      if (node.kind === "var") for (const each of node.declarations) define("Variable", each.id, each);
      break;
    case "BlockStatement":
    case "SwitchStatement":
      for (const each of bodyOf(node)) defineVars(each, define);
      break;
    case "ForStatement":
    case "ForInStatement":
    case "ForOfStatement":
      for (const each of [...bodyOf(node), node.body]) defineVars(each, define);
      break;
    case "IfStatement":
      defineVars(node.consequent, define);
      defineVars(node.alternate, define);
      break;
    case "TryStatement":
      for (const each of [node.block, node.handler, node.finalizer]) defineVars(each, define);
      break;
    case "CatchClause":
    case "DoWhileStatement":
    case "LabeledStatement":
    case "WhileStatement":
    case "WithStatement":
      defineVars(node.body, define);
      break;
    case "ExportNamedDeclaration":
      defineVars(node.declaration, define);
      break;
    default:
  }
}
