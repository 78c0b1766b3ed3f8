import { declarationOf } from "../model/declarations.js";
import type { Write } from "../model/direct-writes.js";
import type { Site } from "../model/sites.js";
import { originOf } from "../model/uses.js";
import { isCall, isClass } from "../syntax/ast.js";
import { nearestName } from "../syntax/functions.js";
import { dottedCallee, lastName, methodCall } from "../syntax/names.js";
import { ownNodesOf } from "../syntax/tree.js";
import { meansResource } from "../syntax/verbs.js";
import { meansCreation, meansInputOutput, meansSetUp } from "../syntax/vocabulary.js";
import { exemption } from "./exemption.js";

const ONE_OPERATION = /(Request|Response|Tx|Message|Event)$/;

/** The promise belongs to one request or one operation and goes with it, so its failure is that operation's outcome. */
export const outcomeIsFinal = exemption("outcome-is-final", (file, { slot, fn }: Site, { value }: Write) => {
  const work = value && originOf(file, value);
  // Every statement of a transaction is meant to fail if its `begin()` has.
  if (work && ownNodesOf(work).some((node) => methodCall(node)?.method === "begin")) return true;
  if (slot.root.kind === "instance" && isClass(slot.root.owner) && slot.root.owner.id?.name.endsWith("Transaction"))
    return true;
  const names = [slot.name, nearestName(fn), isCall(work) ? lastName(work.callee) : undefined];
  if (names.some((name) => meansCreation(name) || meansSetUp(name) || meansResource(name))) return false;
  if (slot.root.kind === "instance" && !slot.key)
    return isClass(slot.root.owner) && ONE_OPERATION.test(slot.root.owner.id?.name ?? "");
  // A `WeakMap` keeps an answer about one object for as long as that object lives.
  const table = slot.inMap && slot.holder ? declarationOf(file, slot.holder).initial : undefined;
  return !!table && dottedCallee(table) === "WeakMap" && !names.some(meansInputOutput);
});
