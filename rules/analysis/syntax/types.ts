import type { TSESTree } from "@typescript-eslint/utils";
import type { FunctionNode } from "./ast.js";
import { lastName } from "./names.js";

// What can be read from a type annotation's own text. No type checker is involved.

export type TypeNode = TSESTree.TypeNode;

export function alternativesOf(type: TypeNode): TypeNode[] {
  return type.type === "TSUnionType" ? type.types : [type];
}

export function isNullishType({ type }: TypeNode): boolean {
  return type === "TSNullKeyword" || type === "TSUndefinedKeyword" || type === "TSVoidKeyword";
}

export function isUntyped({ type }: TypeNode): boolean {
  return type === "TSAnyKeyword" || type === "TSUnknownKeyword";
}

export function presentAlternativesOf(type: TypeNode): TypeNode[] {
  return alternativesOf(type).filter((each) => !isNullishType(each));
}

export function admitsNullish(type: TypeNode): boolean {
  return alternativesOf(type).some((each) => isNullishType(each) || isUntyped(each));
}

export function typeName(type: TypeNode | undefined): string | undefined {
  return type?.type === "TSTypeReference" ? lastName(type.typeName) : undefined;
}

export function isPromiseType(type: TypeNode | undefined): boolean {
  const present = type ? presentAlternativesOf(type) : [];
  return present.length > 0 && present.every((each) => typeName(each) === "Promise");
}

/** `T` for `Promise<T>`; any other type as it is. */
export function awaitedType(type: TypeNode): TypeNode {
  const isPromise = type.type === "TSTypeReference" && typeName(type) === "Promise";
  return (isPromise ? type.typeArguments?.params[0] : undefined) ?? type;
}

export function returnTypeOf(fn: FunctionNode | undefined): TypeNode | undefined {
  return fn?.returnType?.typeAnnotation;
}

const PLAIN_TYPE = /^TS(String|Number|Boolean|BigInt|Undefined|Null)Keyword$|^TSLiteralType$/;

export function isPlainType(type: TypeNode | undefined): boolean {
  if (type?.type === "TSArrayType") return isPlainType(type.elementType);
  return type?.type === "TSUnionType" ? type.types.every(isPlainType) : PLAIN_TYPE.test(type?.type ?? "");
}
