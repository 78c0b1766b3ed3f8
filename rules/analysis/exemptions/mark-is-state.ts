import { bypassesOf } from "../model/bypasses.js";
import { isSetUp } from "../model/purpose.js";
import type { Site } from "../model/sites.js";
import { isKeyed } from "../model/slots.js";
import type { Fill } from "../model/trace.js";
import { isFlag } from "../model/values.js";
import { isCall, type Node } from "../syntax/ast.js";
import { isOnFailure, isPromiseMethod } from "../syntax/callbacks.js";
import { unwrap } from "../syntax/casts.js";
import { lastName, methodCall } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import { conditionsOn, exitOf, handlerAround } from "../syntax/statements.js";
import { contains } from "../syntax/tree.js";
import { meansCreation, meansFailure, meansForce, meansSetUp } from "../syntax/vocabulary.js";
import { exemption } from "./exemption.js";

/** A constant that is stored after a wait records some other state, unless it says that the run has been done. */
export const markIsState = exemption("mark-is-state", (_, site: Site, fill: Fill) => {
  if (site.guard.branch.type === "WhileStatement" || !isFlag(site)) return true;
  return !isSetUp(site) && !marksWholeRun(site, fill) && !marksCreation(site, fill);
});

/** Whatever its name, a flag that is all the guard asks, and that every successful run raises, means "has run". */
function marksWholeRun({ guard, slot, fn }: Site, { write, via, inHelper }: Fill): boolean {
  const isAway = inHelper || (!!via && !isPromiseMethod(methodCall(via)?.method));
  const isAlone =
    guard.alone ||
    bypassesOf(guard).some((test) => meansForce(lastName(test.type === "UnaryExpression" ? test.argument : test)));
  if (!isAlone || guard.asks !== "truthy" || isKeyed(slot) || isAway || meansFailure(slot.name)) return false;
  const onlyFails = ({ parent }: Node): boolean =>
    parent?.type === "IfStatement" &&
    !contains(parent, write.node) &&
    exitOf(parent.consequent)?.type === "ThrowStatement";
  return (
    !handlerAround(write.node) &&
    !isOnFailure(write) &&
    conditionsOn(write.node, fn).every(
      (test) => contains(test, guard.test) || runsBefore(test, guard.test) || onlyFails(test),
    )
  );
}

/** `if (!known.has(key)) { await create(key); known.add(key); }` */
function marksCreation({ guard, slot }: Site, { suspension, inHelper }: Fill): boolean {
  const call = suspension?.type === "AwaitExpression" ? unwrap(suspension.argument) : undefined;
  const name = isCall(call) ? lastName(call.callee) : undefined;
  return isKeyed(slot) && guard.alone && !inHelper && (meansCreation(name) || meansSetUp(name));
}
