import { isAlwaysTheSame } from "../../analysis/model/arguments.js";
import { outlives } from "../../analysis/model/slots.js";
import { ingredientsOf } from "../../analysis/model/uses.js";
import { isCall, type Node } from "../../analysis/syntax/ast.js";
import { isExecutor, isLogging } from "../../analysis/syntax/callbacks.js";
import { consumerOf, unwrap } from "../../analysis/syntax/casts.js";
import { dottedCallee, isVariableUse, lastName } from "../../analysis/syntax/names.js";
import { contains, descendantsOf } from "../../analysis/syntax/tree.js";
import { isParameter, ownerOf } from "../../analysis/syntax/variables.js";
import { meansContext } from "../../analysis/syntax/vocabulary.js";
import type { FixContext } from "../text/context.js";
import type { Run } from "./run.js";

// What one caller brings to a run that another would not. Sharing a run must not lose any caller's own work.

export function parameterIn(context: FixContext, run: Run, code: Node): Node | undefined {
  return parametersIn(context, run, code)[0];
}

/** An argument that the stored value is made from, other than a key or something that all callers pass alike. */
export function argumentInValue(context: FixContext, run: Run): Node | undefined {
  const { file } = context;
  const { fills, fn } = run.site;
  const inputs = fills.flatMap(({ via, write }) => {
    const source = via ?? write.value;
    return source ? ingredientsOf(file, source, fn) : [];
  });
  return inputs
    .filter(isVariableUse)
    .flatMap((node) => parametersIn(context, run, node))
    .find((use) => {
      const parameter = file.variables.of(use);
      return parameter && !meansContext(parameter.name) && !isAlwaysTheSame(file, fn, parameter);
    });
}

/** The uses of parameters in some code, apart from those that make the key. Locals stand for what they are made from. */
function parametersIn({ file }: FixContext, { site }: Run, code: Node): Node[] {
  const rootsOf = (node: Node, seen = new Set<Node>()): Node[] =>
    descendantsOf(node).flatMap((each) => {
      const variable = isVariableUse(each) ? file.variables.of(each) : undefined;
      if (!variable || ownerOf(variable) !== site.fn || variable === site.guard.snapshot) return [];
      if (isParameter(variable)) return isExecutor(site.fn) ? [] : each;
      const values = file.variables
        .assignedTo(variable)
        .filter((value) => !seen.has(value) && !contains(site.guard, value));
      for (const value of values) seen.add(value);
      return values.flatMap((value) => rootsOf(value, seen));
    });
  const keyParts = new Set((site.slot.key ? rootsOf(site.slot.key) : []).map((each) => file.variables.of(each)));
  return rootsOf(code).filter((each) => !keyParts.has(file.variables.of(each)));
}

/** Whether a variable or `this` differs between callers that share the slot: an argument, or a component's state. */
function isCallersOwn(context: FixContext, run: Run, node: Node): boolean {
  const { file } = context;
  const { slot, fn } = run.site;
  if (node.type === "ThisExpression") {
    const self = file.slots.objectOf(node)?.root;
    return (
      self?.kind === "instance" &&
      slot.root.kind !== "instance" &&
      (slot.root.kind !== "variable" || !ownerOf(slot.root.variable))
    );
  }
  const variable = isVariableUse(node) ? file.variables.of(node) : undefined;
  const owner = variable && ownerOf(variable);
  if (!owner || variable.identifiers.some((each) => contains(run, each))) return false;
  if (owner === fn) return parameterIn(context, run, node) !== undefined;
  const home =
    slot.root.kind === "variable" ? ownerOf(slot.root.variable) : "owner" in slot.root ? slot.root.owner : undefined;
  return outlives(slot, owner) && !(home && contains(owner, home));
}

function rootOf(expression: Node): Node {
  let node = unwrap(expression);
  while (node.type === "MemberExpression" || node.type === "CallExpression")
    node = unwrap(node.type === "MemberExpression" ? node.object : node.callee);
  return node;
}

/** Where the run tells its own caller something, as in `setState(value)` or `response.end()`. */
export function ownEffectsOf(context: FixContext, run: Run): Node[] {
  const { file } = context;
  const { fills, fn } = run.site;
  const made = new Set(
    fills.flatMap(({ write, via }) => [
      ...(write.value ? ingredientsOf(file, write.value, fn) : []),
      ...(via ? [via] : []),
    ]),
  );
  const writes = new Set(fills.map(({ write }) => write.node));
  return run.nodes
    .flatMap((each) => descendantsOf(each))
    .flatMap((node) => {
      const isResultUsed =
        consumerOf(node).type !== "ExpressionStatement" && consumerOf(node).type !== "ArrowFunctionExpression";
      if (made.has(node) || writes.has(node) || isLogging(node)) return [];
      const target =
        node.type === "AssignmentExpression"
          ? node.left
          : node.type === "CallExpression" && !isResultUsed
            ? node.callee
            : undefined;
      const root = target && rootOf(target);
      return root &&
        isCallersOwn(context, run, root) &&
        (node.type === "CallExpression" || target.type === "MemberExpression")
        ? root
        : [];
    });
}

/** Whether a node does something, or makes a copy, that one caller cannot take over from another. */
export function isOwnWork({ file }: FixContext, node: Node): boolean {
  if (node.type === "AwaitExpression" && file.slots.of(node.argument)) return false;
  if (!isCall(node)) return /^(Assignment|Update|Await)Expression$|^SpreadElement$/.test(node.type);
  return (
    !file.slots.of(node) &&
    !/^(Promise\.)?resolve$/.test(dottedCallee(node) ?? lastName(node.callee) ?? "") &&
    !isLogging(node)
  );
}
