import { startOfPath } from "../scan/write-names.js";
import { isCall, isFunction, type Node } from "../syntax/ast.js";
import { unwrap, unwrapAwait } from "../syntax/casts.js";
import { constantOf, isEmptyConstant } from "../syntax/constants.js";
import { MAX_CALL_DEPTH } from "../syntax/limits.js";
import { dottedCallee, lastName, methodCall } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { textOf } from "../syntax/source.js";
import { exitOf, resultsOf, returnsIn } from "../syntax/statements.js";
import { alternativesOf, awaitedType, isNullishType, returnTypeOf, type TypeNode } from "../syntax/types.js";
import { meansCreation } from "../syntax/vocabulary.js";
import type { Write } from "./direct-writes.js";
import type { ResolvedFile } from "./resolved-file.js";
import type { Site } from "./sites.js";
import type { Fill } from "./trace.js";
import { originOf } from "./uses.js";

/** What the file shows of the values that an expression can have. `unknown` stands for all that it does not show. */
export type ValueKind =
  "object" | "truthy" | "number" | "boolean" | "string" | "empty-string" | "nullish" | "void" | "unknown";

const NUMERIC = /^(Math\.\w+|Number(\.parse\w+)?|parse(Int|Float))$/;
const BOOLEAN_METHOD = /^(test|includes|has|some|every|startsWith|endsWith|existsSync)$/;
const MAY_FIND_NOTHING = /^(find|findLast|querySelector|getElementById|closest|match|exec|getItem|shift|pop|deref)$/;
const MAKES_OBJECT =
  /^(Object\.(create|assign|freeze|fromEntries|keys|values|entries)|Array\.from|Symbol(\.for)?|Promise\.all)$/;

export function kindsOf(file: ResolvedFile, expression: Node, depth = 0): ValueKind[] {
  const node = originOf(file, expression);
  if (depth > MAX_CALL_DEPTH) return ["unknown"];
  const of = (each: Node): ValueKind[] => kindsOf(file, each, depth + 1);
  const constant =
    node.type === "Literal" || node.type === "UnaryExpression" || node.type === "Identifier"
      ? constantOf(node)
      : undefined;
  if (constant !== undefined && !/^[A-Z]/.test(constant)) return [kindOfConstant(constant)];
  switch (node.type) {
    case "AwaitExpression":
      return of(node.argument);
    case "ConditionalExpression":
      return [...of(node.consequent), ...of(node.alternate)];
    case "LogicalExpression":
      if (node.operator === "&&") return [...of(node.left).filter((kind) => kind !== "object"), ...of(node.right)];
      return node.operator === "||"
        ? of(node.right)
        : [...of(node.left).filter((kind) => kind !== "nullish"), ...of(node.right)];
    case "BinaryExpression":
      return [
        node.operator === "+"
          ? "unknown"
          : /^([=!]==?|[<>]=?|in|instanceof)$/.test(node.operator)
            ? "boolean"
            : "number",
      ];
    case "UnaryExpression":
      return [node.operator === "!" ? "boolean" : "unknown"];
    case "TemplateLiteral":
      return [node.quasis.some((each) => each.value.raw !== "") ? "truthy" : "string"];
    case "MemberExpression":
      return [/^(length|size)$/.test(lastName(node) ?? "") ? "number" : node.optional ? "nullish" : "unknown"];
    case "CallExpression":
      return kindsOfCall(file, node, depth);
    default:
      return [
        isFunction(node) || /^(New|Object|Array|Class|This|Import)Expression$|^Literal$|^JSX/.test(node.type)
          ? "object"
          : "unknown",
      ];
  }
}

function kindOfConstant(constant: string): ValueKind {
  if (!isEmptyConstant(constant)) return "truthy";
  return constant === "0"
    ? "number"
    : constant === "false"
      ? "boolean"
      : constant === '""'
        ? "empty-string"
        : "nullish";
}

function kindsOfCall(file: ResolvedFile, call: Node, depth: number): ValueKind[] {
  const [callee, method] = [dottedCallee(call) ?? "", methodCall(call)?.method ?? ""];
  const target = isCall(call) ? file.functions.targetOf(call) : undefined;
  if (target?.generator) return ["object"];
  if (target) {
    const type = returnTypeOf(target);
    const declared = type ? kindsOfType(file, awaitedType(type)) : ["unknown" as const];
    const kinds = resultsOf(target).flatMap((each) => kindsOf(file, each, depth + 1));
    if (!declared.includes("unknown")) return [...declared, ...kinds.filter((kind) => kind === "empty-string")];
    const returnsNothing =
      target.body.type === "BlockStatement" &&
      (!exitOf(target.body) || returnsIn(target.body).some((each) => !each.argument));
    if (kinds.length === 0) return [returnsNothing ? "void" : "unknown"];
    return returnsNothing && !type
      ? [...kinds, "nullish"]
      : [...kinds, ...declared.filter((kind) => kind !== "unknown")];
  }
  if (NUMERIC.test(callee) || /^(indexOf|findIndex)$/.test(method)) return ["number"];
  // A command prints nothing only when it has failed, and then asking again is right.
  if (method === "trim") return /\bstdout\b/.test(textOf(file.source, call)) ? ["string"] : ["empty-string", "string"];
  if (callee === "Boolean" || BOOLEAN_METHOD.test(method)) return ["boolean"];
  if (MAKES_OBJECT.test(callee) || /^(map|filter|flatMap|split|sort|toSorted|bind)$/.test(method)) return ["object"];
  return MAY_FIND_NOTHING.test(method) || readsMap(file, call) ? ["unknown", "nullish"] : ["unknown"];
}

function readsMap({ variables }: ParsedFile, node: Node): boolean {
  const call = methodCall(node);
  return call?.method === "get" && /^(Weak)?Map$/.test(dottedCallee(variables.follow(call.receiver)) ?? "");
}

export function kindsOfType(file: ParsedFile, type: TypeNode, depth = 0): ValueKind[] {
  return alternativesOf(type).flatMap((each): ValueKind[] => {
    if (each.type === "TSVoidKeyword") return ["void"];
    if (isNullishType(each)) return ["nullish"];
    if (each.type === "TSNumberKeyword" || each.type === "TSBigIntKeyword") return ["number"];
    if (each.type === "TSBooleanKeyword") return ["boolean"];
    if (each.type === "TSStringKeyword") return ["string"];
    if (each.type === "TSLiteralType") return [kindOfConstant(constantOf(each.literal) ?? "")];
    if (each.type !== "TSTypeReference")
      return [
        /^TS(TypeLiteral|\w*(Array|Tuple|Function|Constructor|This)Type|ObjectKeyword)$/.test(each.type)
          ? "object"
          : "unknown",
      ];
    const definition = file.variables.of(each.typeName)?.defs[0]?.node;
    if (definition?.type === "TSTypeAliasDeclaration" && depth < MAX_CALL_DEPTH)
      return kindsOfType(file, definition.typeAnnotation, depth + 1);
    const isBuiltIn =
      !definition &&
      /^((Readonly|Weak)?(Map|Set|Array)|Record|RegExp|Date|Promise|URL|Buffer|\w+Array|HTML\w+)$/.test(
        lastName(each.typeName) ?? "",
      );
    return [
      isBuiltIn || definition?.type === "TSInterfaceDeclaration" || definition?.type === "ClassDeclaration"
        ? "object"
        : "unknown",
    ];
  });
}

export function isSurelyTruthy(kinds: readonly ValueKind[]): boolean {
  return kinds.length > 0 && kinds.every((kind) => kind === "object" || kind === "truthy");
}

/** Whether a write stores a constant, so that it can only record that something happened. */
export function isMark(write: Write): boolean {
  return write.action === "mark" || (write.value !== undefined && constantOf(write.value) !== undefined);
}

/** Whether a site's slot is a flag or a status rather than a value. */
export function isFlag(site: Site): boolean {
  return site.fills.length > 0 && site.fills.every(({ write }) => isMark(write));
}

/** Whether an expression makes a new thing, as opposed to looking one up. */
export function creates(file: ParsedFile, expression: Node): boolean {
  const node = unwrapAwait(originOf(file, unwrapAwait(originOf(file, expression))));
  if (node.type === "NewExpression") return true;
  if (node.type === "ObjectExpression") {
    return node.properties.some(
      (each) => each.type === "Property" && unwrap(originOf(file, each.value)).type === "NewExpression",
    );
  }
  return node.type === "CallExpression" && meansCreation(lastName(node.callee));
}

/** `Map` for `new Map()` and `Math.max` for `Math.max(…)`, unless the file has something of its own by that name. */
export function globalCalleeOf({ variables }: ParsedFile, node: Node): string | undefined {
  return isCall(node) && !variables.of(startOfPath(node.callee)) ? dottedCallee(node) : undefined;
}

/** Whether the run waits, and then stores something that it has made. */
export function storesCreation(file: ParsedFile, { suspension, write }: Fill): boolean {
  return !!suspension && !!write.value && creates(file, write.value);
}
