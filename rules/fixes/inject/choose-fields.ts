import type { Fetch } from "../../analysis/singletons/fetches.js";
import { singletonsOf } from "../../analysis/singletons/singletons.js";
import { isCall, type ClassNode, type Node } from "../../analysis/syntax/ast.js";
import { isVariableUse, keyName } from "../../analysis/syntax/names.js";
import { descendantsOf } from "../../analysis/syntax/tree.js";
import type { FixContext } from "../text/context.js";
import { injectedName } from "./names.js";
import { initialisedFields, type ClassFacts } from "./refusals.js";

/** One singleton as a class takes it. */
export interface DefaultedParameter {
  fetches: readonly Fetch[];
  name: string;
  isGetter: boolean;
  /** The fetch itself, or a function that makes it. */
  fallback: string;
  type: string;
  /** Nothing if only the code that builds the object needs the instance. */
  field: string | undefined;
  /** Whether that field is one that the class has already. */
  isReused: boolean;
}

/** Chooses names and fields. `isEarly` tells the code that runs while the object is built. */
export function planInjections(
  context: FixContext,
  type: ClassNode,
  groups: readonly (readonly Fetch[])[],
  facts: ClassFacts & { isEarly: (node: Node) => boolean },
): DefaultedParameter[] {
  const { file } = context;
  const nodes = descendantsOf(type);
  const variables = new Set(
    nodes
      .filter(facts.isEarly)
      .filter(isVariableUse)
      .map(({ name }) => name),
  );
  const own = type.body.body.flatMap((member) => ("key" in member ? member : []));
  const accesses = nodes
    .filter((node) => node.type === "MemberExpression")
    .filter(({ object }) => object.type === "ThisExpression");
  const members = new Set([...[...own, ...accesses].map(keyName), ...(facts.takenNames ?? [])]);
  // A `#private` field cannot collide with a base class's, and stays out of JSON.
  const isHidden =
    !file.isTypeScript ||
    !!type.superClass ||
    !!facts.isSerialised ||
    /stringify\(this\b[^.]|\.\.\.this\b[^.]/.test(context.text(type)) ||
    own.some((each) => !each.static && keyName(each)?.startsWith("#"));
  const prefix = isHidden ? "#" : "";
  // The singleton's own constructor could otherwise come back to this class before either exists.
  const isSingleton = singletonsOf(file).some(
    ({ creation }) => isCall(creation) && file.functions.classOf(creation.callee) === type,
  );
  return groups.map((fetches) => {
    const [{ node, name: singleton, type: known }] = fetches as [Fetch];
    const isKept = fetches.some((each) => !facts.isEarly(each.node));
    const isGetter =
      fetches.some(({ needsGetter }) => needsGetter) || (isSingleton && isKept && facts.takenNames === undefined);
    const reused = isGetter
      ? undefined
      : initialisedFields(type).find(({ value, readonly }) => readonly && fetches.some((each) => each.node === value));
    const isNew = isKept && !reused;
    const name = injectedName(
      singleton,
      isGetter,
      (each) => !variables.has(each) && !(isNew && members.has(prefix + each)),
    );
    variables.add(name);
    const fetched =
      known ??
      (node.type === "CallExpression"
        ? `ReturnType<typeof ${context.text(node.callee)}>`
        : `typeof ${context.text(node)}`);
    const arrow = isGetter ? "() => " : "";
    const field = reused ? keyName(reused) : isNew ? prefix + name : undefined;
    return {
      fetches,
      name,
      isGetter,
      fallback: arrow + context.text(node),
      type: arrow + fetched,
      field,
      isReused: !!reused,
    };
  });
}
