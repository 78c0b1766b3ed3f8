import { codeBefore } from "../../analysis/facts/early-call.js";
import type { FileAnalysis } from "../../analysis/file.js";
import type { Throwaway } from "../../analysis/hazards/throwaways.js";
import { mayCall } from "../../analysis/model/call-paths.js";
import { isCall, isFunction, type Call, type Node } from "../../analysis/syntax/ast.js";
import { consumerOf } from "../../analysis/syntax/casts.js";
import { isVariableUse, lastName } from "../../analysis/syntax/names.js";
import { runsBefore } from "../../analysis/syntax/order.js";
import type { Variable } from "../../analysis/syntax/scopes.js";
import { topStatementOf } from "../../analysis/syntax/statements.js";
import { ancestorsOf, contains, descendantsOf, ownNodesOf } from "../../analysis/syntax/tree.js";
import { isImport } from "../../analysis/syntax/variables.js";
import type { FixContext } from "../text/context.js";
import { replace } from "../text/edits.js";
import { enclosed, excerpt } from "../text/excerpt.js";
import { CAVEATS, doubtAt, graded } from "../text/grade.js";
import { capitalised } from "../text/names.js";
import type { FixResult, Refusal } from "../text/result.js";
import { removeStatement } from "../text/statement-edits.js";

/** Moves a wrapper that needs nothing from its function to the top level of the module. */
export function hoistWrapper(context: FixContext, { call }: Throwaway): FixResult {
  const { file, layout } = context;
  const top = topStatementOf(call);
  const obstacle = top && obstacleTo(context, call, top);
  if (!top || obstacle) return obstacle ?? { reason: "depends-on-caller" };
  const binding = consumerOf(call);
  const isWhole =
    binding.type === "VariableDeclarator" &&
    binding.id.type === "Identifier" &&
    !binding.id.typeAnnotation &&
    binding.parent.declarations.length === 1;
  const own = isWhole ? context.text(binding.id) : undefined;
  const isFree = own !== undefined && file.source.scopes.scopes.filter((scope) => scope.set.has(own)).length === 1;
  const wrapped = call.arguments[0] && lastName(call.arguments[0]);
  const name = isFree
    ? own
    : context.freshName(
        `${wrapped ?? "run"}${capitalised(lastName(call.callee) === "memoize" ? "cached" : "once")}`,
        String(call.range[0]),
      );
  const declaration = layout.insertBefore(top, [
    ...enclosed(`const ${name} = `, excerpt(context, call.range), layout.semicolon),
    "",
  ]);
  return {
    ...graded(context.file.source, [doubtAt(call, CAVEATS.remembered)]),
    title: "Make the wrapper once, in the module.",
    edits: [declaration, isFree && isWhole ? removeStatement(context, binding.parent) : replace(call, name)],
    imports: [],
  };
}

function obstacleTo({ file }: FixContext, call: Call, top: Node): Refusal | undefined {
  const variableAt = (node: Node): Variable | undefined => {
    const variable = isVariableUse(node) ? file.variables.of(node) : undefined;
    return variable?.identifiers.some((each) => contains(call, each)) ? undefined : variable;
  };
  const isLocal = (node: Node): boolean => {
    const block = variableAt(node)?.scope.block;
    return block ? block.type !== "Program" && contains(top, block) : node.type === "ThisExpression";
  };
  const local = descendantsOf(call).find(isLocal) ?? localTypeIn(file, call, top);
  if (local) return { reason: "depends-on-caller", at: local };

  // What the call itself evaluates must be ready when the module loads, and stay as it is.
  const isUnsettled = (node: Node): boolean => {
    if (node === call || contains(call.callee, node)) return false;
    if (isCall(node)) return true;
    if (node.type === "MemberExpression") return !isImport(variableAt(node.object)) && !file.functions.resolve(node);
    return variableAt(node)?.references.some((each) => each.isWrite() && !each.init) ?? false;
  };
  const unsettled = ownNodesOf(call).find(isUnsettled);
  if (unsettled) return { reason: "needs-judgement", at: unsettled };

  const isBelow = (node: Node): boolean => {
    const definition = variableAt(node)?.defs[0];
    return (
      /^(Variable|ClassName|TSEnumName)$/.test(definition?.type ?? "") &&
      !!definition &&
      !runsBefore(definition.name, top)
    );
  };
  const host = ancestorsOf(call).findLast(isFunction);
  const early = ownNodesOf(call).find(isBelow) ?? (host && mayCall(file, codeBefore(top), host)?.[0]);
  return early && { reason: "used-before-declared", at: early };
}

/** A mention of a type that the code around the call declares, which the top level does not know. */
function localTypeIn({ source }: FileAnalysis, call: Call, top: Node): Node | undefined {
  return [...ancestorsOf(call, top), top]
    .flatMap((outer) => source.scopes.acquire(outer)?.variables ?? [])
    .filter(({ defs }) => defs[0]?.type === "Type")
    .flatMap(({ references }) => references.map(({ identifier }) => identifier))
    .find((mention) => contains(call, mention));
}
