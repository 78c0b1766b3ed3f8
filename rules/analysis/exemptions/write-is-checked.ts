import type { Write } from "../model/direct-writes.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { Site } from "../model/sites.js";
import { isCall } from "../syntax/ast.js";
import { lastName } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import { conditionsOn } from "../syntax/statements.js";
import { contains, enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { exemption } from "./exemption.js";

/** A late write that first asks whether its run is still the current one cannot undo a reset. */
export const writeIsChecked = exemption(
  "write-is-checked",
  (file, site: Site, write: Write) => isChecked(write) || isCalledChecked(file, site, write),
);

/** Whether a test or an assertion stands between the last `await` and the write. What it asks is not examined. */
function isChecked({ node, fn }: Pick<Write, "node" | "fn">): boolean {
  const earlier = ownNodesOf(fn?.body ?? node).filter((each) => runsBefore(each, node));
  const waits = earlier.filter(({ type }) => type === "AwaitExpression");
  const asserts = earlier.filter(
    (each) =>
      isCall(each) && !contains(node, each) && /^_?(assert|check|ensure|throwIf)/.test(lastName(each.callee) ?? ""),
  );
  return [...conditionsOn(node, fn), ...asserts].some((test) => !waits.some((wait) => runsBefore(test, wait)));
}

/** Whether the write is in a synchronous helper that the run calls only behind such a test. */
function isCalledChecked(file: ResolvedFile, { moments }: Site, { fn }: Write): boolean {
  const calls =
    fn && !fn.async ? file.functions.callsTo(fn).filter((call) => moments.some(({ step }) => step.node === call)) : [];
  return calls.length > 0 && calls.every((node) => isChecked({ node, fn: enclosingFunction(node) }));
}
