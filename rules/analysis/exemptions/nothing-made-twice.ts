import { isInRun } from "../model/guards.js";
import { isPromise } from "../model/promises.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { Site } from "../model/sites.js";
import type { Fill } from "../model/trace.js";
import { originOf } from "../model/uses.js";
import { creates, isMark } from "../model/values.js";
import { isCall, type Node } from "../syntax/ast.js";
import { isLogging } from "../syntax/callbacks.js";
import { runsBefore } from "../syntax/order.js";
import { conditionsOn } from "../syntax/statements.js";
import { contains } from "../syntax/tree.js";
import { exemption } from "./exemption.js";

/** All callers wait for one shared thing, such as an `import()`, and make nothing of their own after it. */
export const nothingMadeTwice = exemption(
  "nothing-made-twice",
  (file, site: Site, fill: Fill) => !!fill.onlyJoined && !repeatsWork(file, site, fill),
);

/** Whether each caller does some work by itself between the shared wait and the write. */
function repeatsWork(file: ResolvedFile, site: Site, { write, suspension }: Fill): boolean {
  const isOwnWork = (node: Node): boolean => !!suspension && runsBefore(suspension, node);
  if (isMark(write)) {
    const calls = site.moments
      .filter((each) => each.suspension && !each.filled && !each.via)
      .map(({ step }) => step.node);
    return calls.some((node) => isCall(node) && node !== write.node && isOwnWork(node) && !isLogging(node));
  }
  const value = write.value && originOf(file, write.value);
  if (
    conditionsOn(write.node).some(
      (test) => isOwnWork(test) && isInRun(site.guard, test) && contains(test.parent ?? test, write.node),
    )
  )
    return false;
  return (
    !!value && isOwnWork(value) && value.type !== "AwaitExpression" && (creates(file, value) || isPromise(file, value))
  );
}
