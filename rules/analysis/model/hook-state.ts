import { isCall, type FunctionNode, type Node } from "../syntax/ast.js";
import { receiverOf } from "../syntax/callbacks.js";
import { constantOf } from "../syntax/constants.js";
import { lastName, methodCall } from "../syntax/names.js";
import { descendantsOf, enclosingFunction } from "../syntax/tree.js";
import { meansCreation } from "../syntax/vocabulary.js";
import { isInRun, type Guard } from "./guards.js";
import type { ResolvedFile } from "./resolved-file.js";

// A hook's state is a constant of one render. Its setter changes it only for the next.

const PLAIN_DATA =
  /^(Date|Map|Set|Array|Object|Error|URL|URLSearchParams|FormData|RegExp|Promise|Blob|\w+Array|\w*Error)$/;

/** Whether a function runs as part of an effect, which React may run twice before it renders again. */
export function isInEffect(fn: FunctionNode | undefined): boolean {
  if (!fn) return false;
  const name = lastName(receiverOf(fn)?.callee ?? fn) ?? "";
  return /^use(Layout|Insertion)?Effect$/.test(name) || (!receiverOf(fn) && isInEffect(enclosingFunction(fn)));
}

/** Whether the run of a guard on such state makes something that matters twice. Most only fetch, or copy a prop. */
export function makesSomething(file: ResolvedFile, guard: Guard): boolean {
  const calls = descendantsOf(guard.fn.body).filter((node) => isCall(node) && isInRun(guard, node));
  const isSetter = (call: Node): boolean => file.writes.at(call).some(({ slot }) => slot.form === "state");
  // `setBusy(true)` disables the button that a second call would come from.
  const showsBusy = (call: Node): boolean =>
    file.writes
      .at(call)
      .some(({ slot, value }) => slot.id !== guard.slot.id && !!value && constantOf(value) === "true");
  if (!isInEffect(guard.fn) && calls.some(showsBusy)) return false;
  return calls.some((call) => {
    const name = isCall(call) ? (lastName(call.callee) ?? "") : "";
    if (call.type === "NewExpression") return !PLAIN_DATA.test(name);
    return (
      meansCreation(name) &&
      !isSetter(call) &&
      !/^(set|on|is)[A-Z]/.test(name) &&
      methodCall(call)?.method !== "createObjectURL"
    );
  });
}
