import { isInRun } from "../model/guards.js";
import { isPromise } from "../model/promises.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { Site } from "../model/sites.js";
import type { Fill } from "../model/trace.js";
import { ingredientsOf, originOf } from "../model/uses.js";
import { creates, isMark } from "../model/values.js";
import { startOfPath } from "../scan/write-names.js";
import { isCall, type Node } from "../syntax/ast.js";
import { isLogging } from "../syntax/callbacks.js";
import { lastName } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { conditionsOn } from "../syntax/statements.js";
import { contains, enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { declaratorOf, ownerOf } from "../syntax/variables.js";
import { meansLookUp } from "../syntax/vocabulary.js";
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
  if (!value || !isOwnWork(value) || value.type === "AwaitExpression") return false;
  const makes = (node: Node): boolean => isOwnWork(node) && (creates(file, node) || callsImport(file, node));
  return (
    isPromise(file, value) ||
    ingredientsOf(file, value, write.fn ?? site.fn).some(
      (node) => isCall(node) && enclosingFunction(node) === write.fn && makes(node),
    )
  );
}

/** `factory(options)`, where the function itself has just been imported and is not named as a look-up. */
function callsImport(file: ParsedFile, node: Node): boolean {
  if (node.type !== "CallExpression" || meansLookUp(lastName(node.callee))) return false;
  const variable = file.variables.of(startOfPath(node.callee));
  const init = variable && ownerOf(variable) ? declaratorOf(variable)?.init : undefined;
  return !!init && lastName(node.callee) !== "bind" && ownNodesOf(init).some(({ type }) => type === "ImportExpression");
}
