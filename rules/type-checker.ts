import type { ParserServices } from "@typescript-eslint/utils";
import type { Type, TypeChecker } from "typescript";
import type { Node } from "./analysis/syntax/ast.js";
import type { CheckedTypes } from "./analysis/syntax/checked-types.js";

// TypeScript is the user's, of any version, and is never loaded here. So types are told apart by the checker's
// methods, and not by its flags, whose numbers change.

const RELEASES =
  /^(__@(async)?dispose@|(dispose|close|destroy|disconnect|terminate|release|unsubscribe|shutdown|quit|kill|stop|end)$)/i;
const FALSY = new Map([
  ["number", "0"],
  ["0", "0"],
  ["bigint", "0"],
  ["string", '""'],
  ['""', '""'],
  ["false", "false"],
]);

/** Nothing unless the parser was configured to give types. */
export function checkedTypesOf(services: Partial<ParserServices> | undefined): CheckedTypes | undefined {
  const { program, esTreeNodeToTSNodeMap: nodes } = services ?? {};
  if (!program || !nodes) return undefined;
  const alternativesAt = (node: Node, isAwaited: boolean): Type[] | undefined => {
    const checker = program.getTypeChecker();
    // A component's parser makes some nodes of its own.
    const type = nodes.has(node) ? checker.getTypeAtLocation(nodes.get(node)) : undefined;
    return alternativesOf(checker, type && isAwaited ? checker.getAwaitedType(type) : type);
  };
  const hasMethod = (type: Type, name: RegExp): boolean => {
    const checker = program.getTypeChecker();
    const named = checker.getPropertiesOfType(type).filter(({ escapedName }) => name.test(escapedName as string));
    return named.some((each) => checker.getTypeOfSymbol(each).getCallSignatures().length > 0);
  };
  return {
    isPromise(node) {
      // A query builder has `then` too, but starts anew for each who waits.
      const answers = alternativesAt(node, false)?.map(
        (each) => hasMethod(each, /^then$/) && hasMethod(each, /^finally$/),
      );
      return answers?.every((each) => each === answers[0]) ? answers[0] : undefined;
    },
    falsyValuesOf: (node) => alternativesAt(node, false)?.flatMap((each) => FALSY.get(primitiveName(each)) ?? []),
    isDisposable: (node) => alternativesAt(node, true)?.some((each) => hasMethod(each, RELEASES)),
  };
}

/** `number` or `false` for those types, and the value of a literal type; otherwise empty. */
function primitiveName(type: Type): string {
  if (type.isStringLiteral() || type.isNumberLiteral()) return JSON.stringify(type.value);
  return (type as { intrinsicName?: string }).intrinsicName ?? "";
}

function alternativesOf(checker: TypeChecker, type: Type | undefined): Type[] | undefined {
  const bound = type && (checker.getBaseConstraintOfType(type) ?? type);
  if (!bound) return undefined;
  const present = (bound.isUnion() ? bound.types : [bound]).filter(
    (each) => !/^(null|undefined|void)$/.test(primitiveName(each)),
  );
  const isOpen = (each: Type): boolean =>
    each.isTypeParameter() || /^(any|error|unresolved|unknown|never|object)$/.test(primitiveName(each));
  return present.length === 0 || present.some(isOpen) ? undefined : present;
}
