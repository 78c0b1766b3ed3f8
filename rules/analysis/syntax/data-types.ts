import type { Node } from "./ast.js";
import { MAX_HOPS } from "./limits.js";
import type { ParsedFile } from "./parsed-file.js";
import { typeName } from "./types.js";

export const DATA_CLASS = /^(Map|Set|Date|URL|RegExp|Error|Promise|Buffer|ArrayBuffer|\w*Array)$/;

/** Whether a written type has only data in it; nothing if it is declared elsewhere. */
export function isDataType(file: ParsedFile, type: Node, depth: number): boolean | undefined {
  const all = (parts: readonly (Node | undefined)[]): boolean | undefined => {
    const answers = parts.map((part) => part && isDataType(file, part, depth + 1));
    return answers.includes(false) ? false : answers.includes(undefined) ? undefined : true;
  };
  if (depth > MAX_HOPS) return undefined;
  switch (type.type) {
    case "TSUnionType":
    case "TSIntersectionType":
      return all(type.types);
    case "TSArrayType":
      return all([type.elementType]);
    case "TSTypeLiteral":
      return all(type.members);
    case "TSInterfaceDeclaration":
      return type.extends.length > 0 ? undefined : all(type.body.body);
    case "TSPropertySignature":
    case "TSIndexSignature":
      return all([type.typeAnnotation?.typeAnnotation]);
    case "TSTypeAliasDeclaration":
    case "TSTypeOperator":
      return all([type.typeAnnotation]);
    case "TSTypeReference": {
      const definition = file.variables.of(type.typeName)?.defs[0]?.node;
      const isBuiltIn =
        DATA_CLASS.test(typeName(type) ?? "") || /^(Record|Readonly\w*|Partial)$/.test(typeName(type) ?? "");
      return definition ? all([definition]) : isBuiltIn ? all(type.typeArguments?.params ?? []) : undefined;
    }
    case "TSMethodSignature":
    case "TSFunctionType":
    case "ClassDeclaration":
      return false;
    default:
      return (
        /^TS((String|Number|Boolean|BigInt|Null|Undefined)Keyword|LiteralType|EnumDeclaration)$/.test(type.type) ||
        undefined
      );
  }
}
