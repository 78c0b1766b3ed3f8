import { declarationOf } from "../../analysis/model/declarations.js";
import { isAfterRun } from "../../analysis/model/guards.js";
import type { ResolvedFile } from "../../analysis/model/resolved-file.js";
import type { Site } from "../../analysis/model/sites.js";
import { isAssigned } from "../../analysis/model/uses.js";
import { isCall, isFunction, isLoop, type Node } from "../../analysis/syntax/ast.js";
import { consumerOf } from "../../analysis/syntax/casts.js";
import { constantOf } from "../../analysis/syntax/constants.js";
import { isVariableUse, lastName } from "../../analysis/syntax/names.js";
import { runsBefore } from "../../analysis/syntax/order.js";
import { conditionsOn } from "../../analysis/syntax/statements.js";
import { ancestorsOf, contains, descendantsOf, enclosingFunction, ownNodesOf } from "../../analysis/syntax/tree.js";
import { declaratorOf, isImport, isParameter } from "../../analysis/syntax/variables.js";
import type { FixContext } from "../text/context.js";
import { nodesOfRun, type Run } from "./run.js";

// Whether a run means the same, to the engine and to the compiler, inside a function of its own.

/** A `break`, `continue`, `yield` or `var` that reaches out of the run. */
export function leaksControl(run: Run, varsLeak = true): boolean {
  return nodesOfRun(run).some((node) => {
    if (node.type === "VariableDeclaration") return node.kind === "var" && run.form !== "rest" && varsLeak;
    if (node.type !== "BreakStatement" && node.type !== "ContinueStatement") return node.type === "YieldExpression";
    const isTarget = (outer: Node): boolean =>
      isLoop(outer) || (outer.type === "SwitchStatement" && node.type === "BreakStatement");
    return !!node.label || !ancestorsOf(node).some((outer) => contains(run, outer) && isTarget(outer));
  });
}

function everythingIn(run: Run): Node[] {
  return run.nodes.flatMap((node) => descendantsOf(node));
}

/**
 * A use in the run of something that earlier code may have narrowed. A closure on the spot keeps what is known of
 * constants; one that moves to the slot's declaration keeps nothing.
 */
export function lostNarrowing(context: FixContext, run: Run, goesTo: "closure" | "declaration"): Node | undefined {
  const { file } = context;
  const { guard, fn } = run.site;
  if (!file.isTypeScript) return undefined;
  const isFragile = (node: Node): boolean => {
    if (node.type === "MemberExpression") return constantOf(node) === undefined && hasAlternatives(file, node);
    const variable = isVariableUse(node) ? file.variables.of(node) : undefined;
    const kind = declaratorOf(variable)?.parent.kind;
    return goesTo === "declaration"
      ? kind !== undefined || isParameter(variable) || isImport(variable)
      : !!variable && variable.references.some((each) => each.isWrite() && (!each.init || kind !== "const"));
  };
  const narrows = (node: Node): boolean =>
    isNarrowedAt(node) &&
    !ancestorsOf(node, fn).some((outer) => outer.type === "VariableDeclarator" && outer.parent.kind === "const") &&
    !(node.parent?.type === "CallExpression" && node.parent.callee === node) &&
    !(guard.alone && contains(guard.read, node)) &&
    !(guard.skipped && contains(guard.skipped, node));
  const outside = goesTo === "declaration" ? narrowedAround(file, run.site) : [];
  const before = ownNodesOf(fn.body).filter(
    (node) => !contains(run, node) && runsBefore(node, run.nodes[0] ?? node) && narrows(node),
  );
  const known = new Set([...outside, ...before].filter(isFragile).map((node) => context.text(node)));
  const after = guard.alone
    ? []
    : ownNodesOf(fn.body).filter((node) => isAfterRun(guard, node) && context.text(node) !== context.text(guard.read));
  const assigned = everythingIn(run).filter(isAssigned);
  const isFilledAgain = (use: Node): boolean =>
    assigned.some((target) => context.text(target) === context.text(use) && runsBefore(consumerOf(target), use));
  return [...everythingIn(run), ...after].find(
    (node) => isFragile(node) && !isAssigned(node) && known.has(context.text(node)) && !isFilledAgain(node),
  );
}

/** What the code around a getter may have narrowed between the slot's declaration and the getter. */
function narrowedAround(file: ResolvedFile, { fn, slot }: Site): Node[] {
  const declaration = declarationOf(file, slot).node;
  const functions = [fn, ...ancestorsOf(fn).filter(isFunction)];
  const isOnTheWay = (node: Node, inner: Node): boolean => {
    const type = node.type === "Identifier" ? node.typeAnnotation?.typeAnnotation : undefined;
    const hasOneType = !!type && type.type !== "TSUnionType" && type.type !== "TSTypeReference";
    const isBetween = (!declaration || runsBefore(declaration, node)) && runsBefore(node, inner);
    return !hasOneType && isNarrowedAt(node) && isBetween;
  };
  // A hoisted function starts with nothing narrowed.
  const earlier = functions
    .filter(({ type }) => type !== "FunctionDeclaration")
    .flatMap((inner) =>
      ownNodesOf(enclosingFunction(inner)?.body ?? file.source.ast).filter((node) => isOnTheWay(node, inner)),
    );
  return [...functions.flatMap((each) => conditionsOn(each)).flatMap(ownNodesOf), ...earlier];
}

/** Whether the compiler may learn something about an expression here: in a test, an assertion or an assignment. */
function isNarrowedAt(node: Node): boolean {
  const consumer = consumerOf(node);
  if (isAssigned(node) || (consumer.type === "VariableDeclarator" && consumer.id === node))
    return consumer.type !== "VariableDeclarator" || !!consumer.id.typeAnnotation;
  return [node, ...ancestorsOf(node, enclosingFunction(node))].some((part) => {
    const { parent } = part;
    const isAssertion =
      isCall(part) &&
      parent?.type === "ExpressionStatement" &&
      /assert|invariant|check|ensure|^ok$/i.test(lastName(part.callee) ?? "");
    return (
      isAssertion ||
      (!!parent &&
        (("test" in parent && parent.test === part) || ("discriminant" in parent && parent.discriminant === part)))
    );
  });
}

/** Whether what is known of an expression could be lost: its declared type, if the file shows one, has alternatives. */
function hasAlternatives(file: ResolvedFile, node: Node): boolean {
  const slot = file.slots.of(node);
  const { type, optional } = slot ? declarationOf(file, slot) : {};
  return !type || !!optional || !/^TS(String|Number|Boolean)Keyword$|^TSArrayType$/.test(type.type);
}
