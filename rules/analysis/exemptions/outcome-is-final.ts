import { declarationOf } from "../model/declarations.js";
import type { Write } from "../model/direct-writes.js";
import type { Site } from "../model/sites.js";
import type { Slot } from "../model/slots.js";
import { originOf } from "../model/uses.js";
import { isCall, isClass } from "../syntax/ast.js";
import { nearestName } from "../syntax/functions.js";
import { dottedCallee, lastName, methodCall } from "../syntax/names.js";
import { ownNodesOf } from "../syntax/tree.js";
import { meansResource } from "../syntax/verbs.js";
import { meansCreation, meansInputOutput, meansSetUp, mentioning } from "../syntax/vocabulary.js";
import { exemption } from "./exemption.js";

const ONE_OPERATION = /(Request|Response|Result|Tx|Message|Event)$/;

/** The promise belongs to one request or one operation and goes with it, so its failure is that operation's outcome. */
export const outcomeIsFinal = exemption("outcome-is-final", (file, { slot, fn }: Site, { value }: Write) => {
  const work = value && originOf(file, value);
  const steps = work ? ownNodesOf(work).filter(isCall) : [];
  const owner = ownerNameOf(slot);
  // Every statement of a transaction is meant to fail if its `begin()` has.
  if (steps.some((step) => methodCall(step)?.method === "begin") || /Transaction(Promise)?$/.test(owner)) return true;
  const names = [slot.name, nearestName(fn), isCall(work) ? lastName(work.callee) : undefined];
  if (names.some((name) => meansCreation(name) || meansSetUp(name) || meansResource(name))) return false;
  if (slot.root.kind === "instance" && !slot.key) return ONE_OPERATION.test(owner);
  // One entry's look-up that has used up retries of its own has had its second chance.
  if (slot.key && steps.some((step) => meansRetry(lastName(step.callee)))) return true;
  // A `WeakMap` keeps an answer about one object for as long as that object lives.
  const table = slot.inMap && slot.holder ? declarationOf(file, slot.holder).initial : undefined;
  return !!table && dottedCallee(table) === "WeakMap" && !names.some(meansInputOutput);
});

const meansRetry = mentioning("retry|retries|retrier");

/** The name of the class, or of the constructor function, whose instances have the slot. */
function ownerNameOf({ root }: Slot): string {
  const owner = root.kind === "instance" ? root.owner : undefined;
  return (isClass(owner) || owner?.type === "FunctionDeclaration" ? owner.id?.name : undefined) ?? "";
}
