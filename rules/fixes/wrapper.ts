import { descendantsOf, unwrap } from "../analysis/ast.js";
import type { Wrapper } from "../analysis/helpers.js";
import { readsOf } from "../analysis/variables.js";
import type { FixContext } from "./context.js";
import { replace, type TextEdit } from "./edits.js";
import { CAVEATS } from "./reasons.js";
import type { FixResult } from "./result.js";

/** Swaps a `once` that keeps failures for `onceValue`, which retries. */
export function replaceWrapper(context: FixContext, { call, fn, keysOn, wrapped }: Wrapper): FixResult {
  const { file, options } = context;
  if (!fn || keysOn !== "nothing" || call.arguments.length > 1 || call.typeArguments)
    return { reason: "needs-judgement" };
  const usesThis =
    fn.type !== "ArrowFunctionExpression" &&
    unwrap(wrapped).type !== "CallExpression" &&
    descendantsOf(fn.body).some(({ type }) => type === "ThisExpression");
  if (fn.params.length > 0 || usesThis) return { reason: "depends-on-caller", at: fn };
  if (!options.runtime) return { reason: "needs-runtime" };
  const edits: TextEdit[] = [replace(call.callee, context.runtimeName("onceValue"))];
  const imported = file.variables.of(descendantsOf(call.callee).find(({ type }) => type === "Identifier") ?? call);
  const specifier = imported?.defs[0]?.node;
  const statement = specifier?.parent;
  // An import that this leaves unused would fail under `noUnusedLocals`.
  if (imported && specifier && readsOf(imported).length === 1 && statement?.type === "ImportDeclaration") {
    const neighbour = statement.specifiers.find((each) => each !== specifier && each.type === specifier.type);
    const comma = file.source.getTokenAfter(specifier);
    if (statement.specifiers.length === 1)
      edits.push(
        replace(
          {
            range: [
              Math.max(0, context.layout.lineStart(statement.range[0]) - context.layout.newline.length),
              statement.range[1],
            ],
          },
          "",
        ),
      );
    else if (neighbour && comma?.value === ",")
      edits.push(
        replace(
          {
            range: [
              specifier.range[0],
              (file.source.getTokenAfter(comma, { includeComments: true }) ?? comma).range[0],
            ],
          },
          "",
        ),
      );
    else if (neighbour)
      edits.push(
        replace({ range: [(file.source.getTokenBefore(specifier) ?? specifier).range[0], specifier.range[1]] }, ""),
      );
    else return { reason: "needs-judgement", at: specifier };
  }
  return {
    grade: "unsafe",
    title: "Rewrite with `onceValue`.",
    caveat: CAVEATS.retries,
    edits,
    imports: ["onceValue"],
  };
}
