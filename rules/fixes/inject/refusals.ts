import type { TSESTree } from "@typescript-eslint/utils";
import type { FileAnalysis } from "../../analysis/file.js";
import { isCall, isFunction, type ClassNode, type Node } from "../../analysis/syntax/ast.js";
import { consumerOf } from "../../analysis/syntax/casts.js";
import { callOn } from "../../analysis/syntax/functions.js";
import { MAX_HOPS } from "../../analysis/syntax/limits.js";
import { thisBinderOf } from "../../analysis/syntax/members.js";
import { isVariableUse, keyName, lastName } from "../../analysis/syntax/names.js";
import { contains, descendantsOf } from "../../analysis/syntax/tree.js";
import type { Refusal } from "../text/result.js";
import { constructorsOf, superCallOf } from "./class-shape.js";

/** What other files say about a class. An editor does not know it; the codemod does. */
export interface ClassFacts {
  /** Whether its inherited constructor is never given an argument. */
  inheritsNoArguments?: boolean;
  /** The names of its relatives' members. */
  takenNames?: readonly string[];
  /** Whether a new field would show where an instance is printed, copied or compared. */
  isSerialised?: boolean;
  typeOfField?: (name: string) => string | undefined;
  /** Set under `erasableSyntaxOnly`. */
  isErasable?: boolean;
}

/** Bases whose subclasses a framework constructs, with arguments of its own. */
const FRAMEWORK_BASE = /^(Pure)?Component$|^(HTML\w*|Lit)Element$/;

export type Field = TSESTree.PropertyDefinition & { value: Node };

/** The fields whose initialiser runs while the object is built. */
export function initialisedFields(type: ClassNode): Field[] {
  return type.body.body.filter(
    (each): each is Field =>
      each.type === "PropertyDefinition" && !each.static && !!each.value && !isFunction(each.value),
  );
}

/** The instance member whose `this` is in force at a node. */
export function memberAt(type: ClassNode, node: Node): TSESTree.ClassElement | undefined {
  const binder = thisBinderOf(node);
  return type.body.body.find(
    (each) => "static" in each && !each.static && (each === binder || each === binder?.parent),
  );
}

/** Whether the names in a fetch mean the same in a parameter's default, unlike one that a method imports for itself. */
export function isVisibleInConstructor({ variables }: FileAnalysis, type: ClassNode, fetch: Node): boolean {
  const place = constructorsOf(type).at(-1)?.value.body ?? type;
  return descendantsOf(fetch)
    .filter(isVariableUse)
    .every((name) => {
      const variable = variables.of(name);
      const declared = variable?.identifiers[0];
      return variable === variables.named(name.name, place) && !(declared && contains(type.body, declared));
    });
}

/** Whether code may reach one of the class's methods through `this`. */
export function mayCallMethod(code: Node): boolean {
  return descendantsOf(code).some((node) => {
    const access = consumerOf(node);
    return node.type === "ThisExpression" && (access.type !== "MemberExpression" || isCall(consumerOf(access)));
  });
}

/** Why a class cannot take a parameter with a default and keep it for the fetches at `uses`. */
export function refusalFor(
  file: FileAnalysis,
  type: ClassNode,
  uses: readonly Node[],
  facts: ClassFacts,
): Refusal | undefined {
  const [initialiser, overloaded] = constructorsOf(type).reverse();
  const inSignatures = descendantsOf(type, (node) => node.type !== "BlockStatement");
  const decorator = inSignatures.find((node) => node.type === "Decorator" && node.parent.type !== "MethodDefinition");
  if (decorator ?? FRAMEWORK_BASE.test((type.superClass && lastName(type.superClass)) ?? ""))
    return { reason: "constructed-elsewhere", at: decorator ?? type };
  const line = ancestorsIn(file, type);
  if (type.superClass && !initialiser) {
    const base = line.find((each) => constructorsOf(each).length > 0);
    const takesNothing = base
      ? constructorsOf(base).every(({ value }) => value.params.length === 0)
      : line.at(-1)?.superClass === null;
    if (!takesNothing && !facts.inheritsNoArguments) return { reason: "inherited-constructor", at: type.superClass };
  }
  if (initialiser) {
    const isOpenEnded = descendantsOf(initialiser.value).some(
      (node) =>
        (node.type === "RestElement" && node.parent === initialiser.value) ||
        (isVariableUse(node) && node.name === "arguments"),
    );
    if (overloaded ?? (isOpenEnded || (type.superClass && !superCallOf(initialiser))))
      return { reason: "fixed-constructor", at: initialiser };
  }
  const methods = uses
    .flatMap((use) => memberAt(type, use) ?? [])
    .filter((each) => each.type === "MethodDefinition" && each !== initialiser);
  const early =
    methods.length > 0
      ? line.find((each) => [...constructorsOf(each), ...initialisedFields(each)].some(mayCallMethod))
      : undefined;
  if (early) return { reason: "method-runs-early", at: early };
  const detached = methods.flatMap((method) => detachedUseOf(file, method as TSESTree.MethodDefinition) ?? []);
  return detached[0] && { reason: "method-detached", at: detached[0] };
}

/** The base classes that this file declares, nearest first. */
function ancestorsIn(file: FileAnalysis, type: ClassNode): ClassNode[] {
  const line = [type];
  for (const { superClass } of line) {
    const base = superClass && line.length < MAX_HOPS ? file.functions.classOf(superClass) : undefined;
    if (base) line.push(base);
  }
  return line.slice(1);
}

/** A method that does without `this` may be passed around bare, which stops working once it reads a field. */
function detachedUseOf(file: FileAnalysis, method: TSESTree.MethodDefinition): Node | undefined {
  const usesThis = descendantsOf(method).some(
    (node) => node.type === "ThisExpression" && thisBinderOf(node) === method.value,
  );
  if (usesThis || method.kind !== "method") return undefined;
  return descendantsOf(file.source.ast).find((node) => {
    const isNamed =
      (node.type === "MemberExpression" || (node.type === "Property" && node.parent.type === "ObjectPattern")) &&
      keyName(node) === keyName(method);
    const next = consumerOf(node);
    const isOtherObject =
      node.type === "MemberExpression" && node.object.type === "ThisExpression" && !contains(method.parent, node);
    return isNamed && !isOtherObject && !callOn(node) && next.type !== "MemberExpression";
  });
}
