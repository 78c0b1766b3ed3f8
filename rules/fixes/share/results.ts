import { valueUsesOf } from "../../analysis/model/uses.js";
import { isCall, isFunction, type Node } from "../../analysis/syntax/ast.js";
import { unwrap } from "../../analysis/syntax/casts.js";
import { callsOf } from "../../analysis/syntax/functions.js";
import { dottedCallee, methodCall } from "../../analysis/syntax/names.js";
import { resultsOf, returnsIn } from "../../analysis/syntax/statements.js";
import { readsOf } from "../../analysis/syntax/variables.js";
import { isReturning } from "../run/run.js";
import type { FixContext } from "../text/context.js";
import { isAnswerForAll } from "./answers.js";
import type { Extent } from "./extent.js";

/** What callers get from the moved code. For a chain, that is what its last callback returns. */
export function answersOf(context: FixContext, extent: Extent): Node[] {
  const results = extent.nodes.flatMap(returnsIn).flatMap(({ argument }) => argument ?? []);
  return results.flatMap((result) => {
    const link = methodCall(result);
    if (isAnswerForAll(context.file, extent, result) || !isCall(result)) return result;
    const [callback] = result.arguments;
    if (link?.method === "then" && isFunction(callback)) return resultsOf(callback);
    if (dottedCallee(result) !== "Promise" || !isFunction(callback)) return result;
    const resolve = callback.params[0] && context.file.variables.of(callback.params[0]);
    return (resolve ? callsOf(resolve) : []).flatMap((call) => call.arguments);
  });
}

/** Whether the promise of the moved code gives the slot's value. */
export function givesValue(context: FixContext, extent: Extent): boolean {
  const { ending, site, run } = extent;
  const values = valueUsesOf(context.file, site);
  if (ending.kind === "local") return readsOf(ending.variable).some((read) => values.includes(read));
  if (ending.kind !== "return") return ending.kind === "narrow" || ending.kind === "operator";
  const results = [...answersOf(context, extent), ...(ending.answer ? [ending.answer] : [])];
  return isReturning(run) || results.every((each) => values.includes(unwrap(each)));
}
