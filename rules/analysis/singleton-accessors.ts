import type { TSESTree } from "@typescript-eslint/utils";
import { isClass, unwrap, type ClassNode, type Node } from "./ast.js";

// The declarations that could hand out a singleton, and what their names say.

/** A top-level function or constant, or a static member of a top-level class. */
export interface Accessor {
  declaration: Node;
  id: TSESTree.Identifier;
  /** The function, or the initialiser of a constant or field. */
  value: Node;
  owner: ClassNode | undefined;
}

const NAMES_INSTANCE = /^_*(get_?)?(the|shared|default|global)?_?(instance|singleton)$|^shared$/i;
const ASKING_VERB = /^_*(get|use|ensure|obtain|load|provide|resolve|fetch)(OrCreate|OrInit)?(?=[A-Z])/;

export function meansInstance(name: string | undefined): boolean {
  return name !== undefined && NAMES_INSTANCE.test(name);
}

/** What an accessor hands out, going by its name: `Db` for `getDb`, `Config` for `Config.getInstance`. */
export function singletonName(accessor: string, owner = ""): string {
  const noun = accessor.replace(ASKING_VERB, "").replace(/(?<=.)(Instance|Singleton|Once)$/, "");
  if (owner && (meansInstance(accessor) || /^(get|current|default|create|init\w*|load)$/.test(noun))) return owner;
  return noun.charAt(0).toUpperCase() + noun.slice(1);
}

export function accessorsIn(statement: Node): Accessor[] {
  const isExport = statement.type === "ExportNamedDeclaration" || statement.type === "ExportDefaultDeclaration";
  const node = isExport ? statement.declaration : statement;
  if (node?.type === "FunctionDeclaration") {
    return node.id ? [{ declaration: node, id: node.id, value: node, owner: undefined }] : [];
  }
  if (node?.type === "VariableDeclaration" && node.kind === "const") {
    return node.declarations.flatMap((each) => named(each, each.id, each.init, undefined));
  }
  if (!isClass(node) || !node.id) return [];
  return node.body.body.flatMap((member) => {
    const hasValue = member.type === "MethodDefinition" || member.type === "PropertyDefinition";
    return hasValue && member.static && !member.computed ? named(member, member.key, member.value, node) : [];
  });
}

function named(declaration: Node, id: Node, value: Node | null, owner: ClassNode | undefined): Accessor[] {
  return id.type === "Identifier" && value ? [{ declaration, id, value: unwrap(value), owner }] : [];
}
