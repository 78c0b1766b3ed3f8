import type { TSESTree } from "@typescript-eslint/utils";
import type { Node } from "../../../../rules/analysis/syntax/ast.js";

export type Name = TSESTree.Identifier | TSESTree.JSXIdentifier;

/** What a name does where it stands. */
export interface Mention {
  /** Whether it asks for a value, a type, or whichever is there. */
  wants: "value" | "type" | "either";
  reads: boolean;
  writes: boolean;
  /** What is written. In a pattern, the whole value that is taken apart. */
  writeExpr?: Node | undefined;
  /** Whether the write belongs to the declaration. */
  init?: boolean;
}

const NOTHING: readonly Mention[] = [];
const VALUE: readonly Mention[] = [{ wants: "value", reads: true, writes: false }];
const TYPE: readonly Mention[] = [{ wants: "type", reads: true, writes: false }];
const EITHER: readonly Mention[] = [{ wants: "either", reads: true, writes: false }];

/** None for a property's name, a label or a bare declaration. Two for `a` in `const { a = 1 } = b`. */
export function mentionsBy(name: Name): readonly Mention[] {
  const { parent } = name;
  if (name.type === "JSXIdentifier") return isComponent(name) ? VALUE : NOTHING;
  const isKey = "key" in parent && parent.key === name;
  if (isKey) return "computed" in parent && parent.computed ? VALUE : NOTHING;
  if ("id" in parent && parent.id === name && parent.type !== "VariableDeclarator") return NOTHING;
  switch (parent.type) {
    case "MemberExpression":
      if (parent.object !== name) return parent.computed ? VALUE : NOTHING;
      return headOfPath(parent);
    case "TSQualifiedName":
      return parent.left === name ? headOfPath(parent) : NOTHING;
    case "TSTypeReference":
    case "TSClassImplements":
    case "TSInterfaceHeritage":
      return TYPE;
    case "ExportSpecifier":
      if (parent.local !== name || parent.parent.source) return NOTHING;
      return parent.exportKind === "type" || parent.parent.exportKind === "type" ? TYPE : EITHER;
    case "ExportDefaultDeclaration":
    case "TSExportAssignment":
      return EITHER;
    case "BreakStatement":
    case "ContinueStatement":
    case "LabeledStatement":
    case "ExportAllDeclaration":
    case "ImportDefaultSpecifier":
    case "ImportNamespaceSpecifier":
    case "ImportSpecifier":
    case "MetaProperty":
    case "TSImportType":
    case "TSIndexSignature":
    case "TSNamedTupleMember":
    case "TSTypeParameter":
      return NOTHING;
    default:
      return writesTo(name) ?? VALUE;
  }
}

/** `<Row />` and `<table.Row />` name variables, and `<table />` does not. */
function isComponent(name: TSESTree.JSXIdentifier): boolean {
  const { parent } = name;
  if (parent.type === "JSXMemberExpression") return parent.object === name;
  return (parent.type === "JSXOpeningElement" || parent.type === "JSXClosingElement") && !/^\p{Ll}/u.test(name.name);
}

/** The mention by `a` in `a.b.c`, which may be a path of values or of types. */
function headOfPath(path: Node): readonly Mention[] {
  let user = path.parent;
  while (user?.type === path.type) user = user.parent;
  switch (user?.type) {
    case "TSTypeReference":
    case "TSClassImplements":
    case "TSInterfaceHeritage":
      return TYPE;
    case "TSImportType":
    case "TSModuleDeclaration":
      return NOTHING;
    default:
      return VALUE;
  }
}

/** Nothing for a name that is not the target of an assignment or a declaration. */
function writesTo(name: Name): Mention[] | undefined {
  const defaults: Node[] = [];
  let target: Node = name;
  for (; target.parent && isPartOfTarget(target, target.parent); target = target.parent) {
    if (target.parent.type === "AssignmentPattern") defaults.unshift(target.parent.right);
  }
  const writes = (init: boolean, ...values: (Node | null)[]): Mention[] =>
    [...defaults, ...values].flatMap((writeExpr) =>
      writeExpr ? { wants: "value", reads: false, writes: true, writeExpr, init } : [],
    );
  const user = target.parent;
  switch (user?.type) {
    case "VariableDeclarator": {
      const loop = user.parent.parent;
      const isHead = (loop.type === "ForInStatement" || loop.type === "ForOfStatement") && loop.left === user.parent;
      return user.id === target ? writes(true, isHead ? loop.right : user.init) : undefined;
    }
    case "AssignmentExpression":
      if (user.left !== target) return undefined;
      if (user.operator === "=") return writes(false, user.right);
      return [{ wants: "value", reads: true, writes: true, writeExpr: user.right, init: false }];
    case "UpdateExpression":
      return [{ wants: "value", reads: true, writes: true, init: false }];
    case "ForInStatement":
    case "ForOfStatement":
      return user.left === target ? writes(false, user.right) : undefined;
    case "CatchClause":
      return writes(true);
    default:
      return user && "params" in user && user.params.some((each) => each === target) ? writes(true) : undefined;
  }
}

function isPartOfTarget(part: Node, whole: Node): boolean {
  switch (whole.type) {
    case "ArrayPattern":
    case "ObjectPattern":
    case "RestElement":
    case "TSAsExpression":
    case "TSNonNullExpression":
    case "TSParameterProperty":
    case "TSTypeAssertion":
      return true;
    case "AssignmentPattern":
      return whole.left === part;
    case "Property":
      return whole.value === part && whole.parent.type === "ObjectPattern";
    default:
      return false;
  }
}
