import { isAfterRun } from "../../analysis/model/guards.js";
import { isAssigned } from "../../analysis/model/uses.js";
import { isFunction, isLoop, type Node } from "../../analysis/syntax/ast.js";
import { isVariableUse } from "../../analysis/syntax/names.js";
import { runsBefore } from "../../analysis/syntax/order.js";
import { conditionsOn } from "../../analysis/syntax/statements.js";
import { ancestorsOf, contains, descendantsOf, ownNodesOf } from "../../analysis/syntax/tree.js";
import { declaratorOf, ownerOf } from "../../analysis/syntax/variables.js";
import type { FixContext } from "../text/context.js";
import { nodesOfRun, type Run } from "./run.js";

// Whether a run means the same, to the engine and to the compiler, inside a function of its own.

/** A `break`, `continue`, `yield` or `var` that reaches out of the run. */
export function leaksControl(run: Run): boolean {
  return nodesOfRun(run).some((node) => {
    if (node.type === "VariableDeclaration") return node.kind === "var" && run.form !== "rest";
    if (node.type !== "BreakStatement" && node.type !== "ContinueStatement") return node.type === "YieldExpression";
    const isTarget = (outer: Node): boolean =>
      isLoop(outer) || (outer.type === "SwitchStatement" && node.type === "BreakStatement");
    return !!node.label || !ancestorsOf(node).some((outer) => contains(run, outer) && isTarget(outer));
  });
}

export function assignsLocal({ file }: FixContext, run: Run): boolean {
  return everythingIn(run).some((node) => {
    const variable = isVariableUse(node) ? file.variables.of(node) : undefined;
    if (!variable || ownerOf(variable) !== run.site.fn || variable.identifiers.every((each) => contains(run, each)))
      return false;
    return variable.references.some((each) => each.identifier === node && each.isWrite());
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
    if (node.type === "MemberExpression") return true;
    const variable = isVariableUse(node) ? file.variables.of(node) : undefined;
    const kind = declaratorOf(variable)?.parent.kind;
    return goesTo === "declaration" ? kind !== undefined : !!variable && kind !== "const";
  };
  const narrows = (node: Node): boolean =>
    !ancestorsOf(node, fn).some((outer) => outer.type === "VariableDeclarator" && outer.parent.kind === "const") &&
    !(node.parent?.type === "CallExpression" && node.parent.callee === node) &&
    !(guard.alone && contains(guard.read, node)) &&
    !(guard.skipped && contains(guard.skipped, node));
  const outside =
    goesTo === "declaration"
      ? [fn, ...ancestorsOf(fn).filter(isFunction)].flatMap((each) => conditionsOn(each)).flatMap(ownNodesOf)
      : [];
  const before = ownNodesOf(fn.body).filter(
    (node) => !contains(run, node) && runsBefore(node, run.nodes[0] ?? node) && narrows(node),
  );
  const known = new Set([...outside, ...before].filter(isFragile).map((node) => context.text(node)));
  const after = guard.alone
    ? []
    : ownNodesOf(fn.body).filter((node) => isAfterRun(guard, node) && context.text(node) !== context.text(guard.read));
  return [...everythingIn(run), ...after].find(
    (node) => isFragile(node) && !isAssigned(node) && known.has(context.text(node)),
  );
}
