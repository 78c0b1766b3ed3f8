import type { Node } from "./ast.js";
import { unwrap } from "./casts.js";
import { MAX_HOPS } from "./limits.js";
import { dottedCallee, keyName } from "./names.js";
import type { ParsedFile } from "./parsed-file.js";
import { declaratorOf } from "./variables.js";

/** An export of another module. A default import, a namespace and `require()` all count as `default`. */
export interface Imported {
  module: string;
  name: string;
}

/** Where an expression such as `once`, `_.once` or `require("once")` comes from. */
export function importOf(file: ParsedFile, node: Node, hops = 0): Imported | undefined {
  const value = file.variables.follow(node);
  if (hops > MAX_HOPS) return undefined;
  const memberOf = (object: Node, name: string | undefined): Imported | undefined => {
    const outer = importOf(file, object, hops + 1);
    return outer && name ? { ...outer, name: outer.name === "default" ? name : `${outer.name}.${name}` } : undefined;
  };
  if (value.type === "MemberExpression") return memberOf(value.object, keyName(value));
  if (value.type === "CallExpression") {
    const [argument] = value.arguments;
    const callee = dottedCallee(value) ?? "";
    if (!argument) return undefined;
    if (/(__import|_interop_?require)/i.test(callee)) return importOf(file, argument, hops + 1);
    return callee === "require" && argument.type === "Literal"
      ? { module: String(argument.value), name: "default" }
      : undefined;
  }
  const variable = file.variables.of(value);
  const specifier = variable?.defs[0]?.node;
  if (
    specifier?.type === "TSImportEqualsDeclaration" &&
    specifier.moduleReference.type === "TSExternalModuleReference"
  ) {
    return { module: specifier.moduleReference.expression.value, name: "default" };
  }
  if (specifier?.parent?.type === "ImportDeclaration") {
    const imported = specifier.type === "ImportSpecifier" ? specifier.imported : undefined;
    const name = imported?.type === "Literal" ? imported.value : (imported?.name ?? "default");
    return { module: specifier.parent.source.value, name };
  }
  const declarator = declaratorOf(variable);
  const property = variable?.identifiers[0]?.parent;
  const isDestructured = declarator && property?.type === "Property" && property.parent === declarator.id;
  return isDestructured && declarator.init ? memberOf(unwrap(declarator.init), keyName(property)) : undefined;
}
