import { differsByCall } from "../../analysis/facts/caller-dependence.js";
import type { RunCode } from "../../analysis/model/run-code.js";
import type { ModelledFile } from "../../analysis/model/sites.js";
import { valueUsesOf } from "../../analysis/model/uses.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { unwrap, unwrapAwait } from "../../analysis/syntax/casts.js";
import { constantOf } from "../../analysis/syntax/constants.js";
import { resultsOf } from "../../analysis/syntax/statements.js";
import { descendantsOf } from "../../analysis/syntax/tree.js";

/** Whether one result can serve all callers: the slot's value, a constant, or a path such as `this` or `state.db`. */
export function isAnswerForAll(file: ModelledFile, run: RunCode, answer: Node): boolean {
  const value = unwrapAwait(answer);
  if (valueUsesOf(file, run.site).includes(value) || constantOf(value) !== undefined) return true;
  const helper = run.site.fills.find(({ via }) => via === value)?.write;
  if (helper?.fn) {
    const stored = helper.value && file.slots.of(helper.value)?.id;
    const isStored = (result: Node): boolean =>
      unwrap(result) === helper.node || [helper.slot.id, stored].includes(file.slots.of(result)?.id ?? "");
    return resultsOf(helper.fn).every((result) => isStored(result) || constantOf(result) !== undefined);
  }
  const parts = descendantsOf(value);
  return parts.every(
    (node) =>
      /^(Identifier|PrivateIdentifier|(This|Member)Expression)$/.test(node.type) && !differsByCall(file, run, node),
  );
}
