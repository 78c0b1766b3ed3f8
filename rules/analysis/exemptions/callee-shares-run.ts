import { canOverlap } from "../facts/overlap.js";
import { implementationAnywhere } from "../model/other-files.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { outlives } from "../model/slots.js";
import type { Fill } from "../model/trace.js";
import { originOf, valueUsesOf } from "../model/uses.js";
import { isCall, type FunctionNode, type Node } from "../syntax/ast.js";
import { receiverOf } from "../syntax/callbacks.js";
import { unwrap, unwrapAwait } from "../syntax/casts.js";
import { methodCall } from "../syntax/names.js";
import { resultsOf } from "../syntax/statements.js";
import { contains } from "../syntax/tree.js";
import { takerOf } from "../syntax/variables.js";
import { exemption } from "./exemption.js";

/** `slot = await open(name)`, where `open` keeps its own result: all callers store the same thing. */
export const calleeSharesRun = exemption("callee-shares-run", (file, { guard }: Site, { write, suspension }: Fill) => {
  const wait = write.value && originOf(file, write.value);
  const step = suspension && methodCall(suspension);
  const isHandedOver =
    step?.method === "then" && !!write.value && takerOf(file.variables.of(write.value)) === step.args[0];
  const awaited = wait === suspension && wait?.type === "AwaitExpression" ? unwrap(wait.argument) : undefined;
  const call = isHandedOver ? step.receiver : awaited;
  const callee = isCall(call) ? implementationAnywhere(file, call) : undefined;
  return !!callee && callee.fn !== guard.fn && keepsOwnResult(callee.file, callee.fn);
});

function keepsOwnResult(file: ModelledFile, callee: FunctionNode): boolean {
  const results = resultsOf(callee);
  if (results.length === 0) return false;
  const keepsResult = (inner: Site): boolean => {
    const isMadeOnce = inner.fills.every((fill) => !fill.suspension) || canOverlap(file, inner).answer === "no";
    const uses = new Set(valueUsesOf(file, inner));
    const isKept = (result: Node): boolean => uses.has(unwrapAwait(result));
    const isPassedOn = (result: Node): boolean => originOf(file, result) === receiverOf(inner.fn);
    return (
      isMadeOnce &&
      inner.guard.alone &&
      outlives(inner.slot, callee) &&
      resultsOf(inner.fn).every(isKept) &&
      (inner.fn === callee || results.every(isPassedOn))
    );
  };
  return file.sites.where(({ fn }) => contains(callee, fn)).some(keepsResult);
}
