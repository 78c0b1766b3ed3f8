import { consumerOf, contains, descendantsOf, isVariableUse, lastName } from "../analysis/ast.js";
import { topStatementOf } from "../analysis/statements.js";
import type { Throwaway } from "../analysis/throwaways.js";
import type { FixContext } from "./context.js";
import { replace } from "./edits.js";
import { enclosed, excerpt, removeStatement } from "./excerpt.js";
import { capitalised } from "./names.js";
import type { FixResult } from "./result.js";

/** Moves a wrapper that needs nothing from its function to the top level of the module. */
export function hoistWrapper(context: FixContext, { call }: Throwaway): FixResult {
  const { file, layout } = context;
  const top = topStatementOf(call);
  const bound = descendantsOf(call).find((node) => {
    const variable = isVariableUse(node) ? file.variables.of(node) : undefined;
    if (!variable || !top || variable.identifiers.some((each) => contains(call, each)))
      return node.type === "ThisExpression";
    // A constant further down does not exist yet where the wrapper would be made.
    const isBelow =
      variable.defs[0]?.type === "Variable" && variable.identifiers.some(({ range }) => range[0] > top.range[0]);
    return contains(top, variable.scope.block) && variable.scope.block.type !== "Program" ? true : isBelow;
  });
  if (!top || bound) return { reason: "depends-on-caller", at: bound };
  const binding = consumerOf(call);
  const isWhole =
    binding.type === "VariableDeclarator" &&
    binding.id.type === "Identifier" &&
    !binding.id.typeAnnotation &&
    binding.parent.declarations.length === 1;
  const own = isWhole ? context.text(binding.id) : undefined;
  const isFree =
    own !== undefined && file.source.scopeManager?.scopes.filter((scope) => scope.set.has(own)).length === 1;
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
    grade: "unsafe",
    title: "Make the wrapper once, in the module.",
    caveat: "Its result is now remembered between calls, and so is a rejected promise unless the wrapper retries.",
    edits: [declaration, isFree && isWhole ? removeStatement(context, binding.parent) : replace(call, name)],
    imports: [],
  };
}
