import type { Write } from "../model/direct-writes.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { Site } from "../model/sites.js";
import { originOf } from "../model/uses.js";
import { isCall, type Node } from "../syntax/ast.js";
import { isPromiseMethod, receiverOf } from "../syntax/callbacks.js";
import { callOn } from "../syntax/functions.js";
import { isVariableUse, lastName } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { conditionsOn } from "../syntax/statements.js";
import { contains, descendantsOf, enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { takerOf } from "../syntax/variables.js";
import { exemption } from "./exemption.js";

/** A late write that first asks whether its run is still the current one cannot undo a reset. */
export const writeIsChecked = exemption(
  "write-is-checked",
  (file, site: Site, write: Write) => isChecked(file, write) || isCalledChecked(file, site, write),
);

/** Whether a test or an assertion stands between the last `await` and the write. One of the result alone does not count. */
function isChecked(file: ParsedFile, { node, fn }: Pick<Write, "node" | "fn">): boolean {
  const earlier = ownNodesOf(fn?.body ?? node).filter(
    (each) => (each.type === "AwaitExpression" || isCall(each)) && runsBefore(each, node),
  );
  const waits = earlier.filter(({ type }) => type === "AwaitExpression");
  const asserts = earlier.filter(
    (each) =>
      isCall(each) && !contains(node, each) && /^_?(assert|check|ensure|throwIf)/.test(lastName(each.callee) ?? ""),
  );
  return [...conditionsOn(node, fn), ...asserts].some(
    (test) => !waits.some((wait) => runsBefore(test, wait)) && !asksOnlyResult(file, test),
  );
}

/** `if (!response.ok) throw …` says nothing of a reset. */
function asksOnlyResult(file: ParsedFile, test: Node): boolean {
  const nodes = descendantsOf(test);
  const variables = nodes.filter(isVariableUse).filter((use) => !callOn(use) && file.variables.of(use));
  const isResult = (use: Node): boolean => {
    const taker = takerOf(file.variables.of(use));
    const receiver = taker && receiverOf(taker);
    return receiver ? isPromiseMethod(lastName(receiver.callee)) : originOf(file, use).type === "AwaitExpression";
  };
  return variables.length > 0 && variables.every(isResult) && !nodes.some(({ type }) => type === "ThisExpression");
}

/** Whether the write is in a synchronous helper that the run calls only behind such a test. */
function isCalledChecked(file: ResolvedFile, { moments }: Site, { fn }: Write): boolean {
  const calls =
    fn && !fn.async ? file.functions.callsTo(fn).filter((call) => moments.some(({ step }) => step.node === call)) : [];
  return calls.length > 0 && calls.every((node) => isChecked(file, { node, fn: enclosingFunction(node) }));
}
