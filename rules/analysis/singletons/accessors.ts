import type { TSESTree } from "@typescript-eslint/utils";
import { isClass, type ClassNode, type Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";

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

export function accessorsIn({ body }: TSESTree.Program): Accessor[] {
  const accessors: Accessor[] = [];
  const add = (declaration: Node, id: Node | null, value: Node | null, owner?: ClassNode): void => {
    if (id?.type === "Identifier" && value) accessors.push({ declaration, id, value: unwrap(value), owner });
  };
  for (const statement of body) {
    const isExport = statement.type === "ExportNamedDeclaration" || statement.type === "ExportDefaultDeclaration";
    const node = isExport ? statement.declaration : statement;
    if (node?.type === "FunctionDeclaration") {
      add(node, node.id, node);
    } else if (node?.type === "VariableDeclaration" && node.kind === "const") {
      for (const each of node.declarations) add(each, each.id, each.init);
    } else if (isClass(node) && node.id) {
      for (const member of node.body.body) {
        const hasValue = member.type === "MethodDefinition" || member.type === "PropertyDefinition";
        if (hasValue && member.static && !member.computed) add(member, member.key, member.value, node);
      }
    }
  }
  return accessors;
}
