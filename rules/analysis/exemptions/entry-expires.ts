import { bypassesOf, readsClock } from "../model/bypasses.js";
import { declarationOf } from "../model/declarations.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { Site } from "../model/sites.js";
import { originOf } from "../model/uses.js";
import { isCall, type Call, type FunctionNode, type Node } from "../syntax/ast.js";
import { isOnFailure } from "../syntax/callbacks.js";
import { unwrap } from "../syntax/casts.js";
import { constantOf } from "../syntax/constants.js";
import { dottedCallee, isVariableUse, lastName } from "../syntax/names.js";
import { numberOf } from "../syntax/numbers.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { contains, descendantsOf, ownNodesOf } from "../syntax/tree.js";
import { takerOf } from "../syntax/variables.js";
import { meansExpiry, meansForce } from "../syntax/vocabulary.js";
import { exemption } from "./exemption.js";

/** A failure that goes within this many milliseconds only spaces out the attempts. */
const MAX_BACK_OFF = 5000;

/** The entry goes by itself: the guard may turn down a failed promise, or the cache has an expiry of its own. */
export const entryExpires = exemption("entry-expires", (file, site: Site) => {
  const { guard, slot, fn } = site;
  const table = slot.inMap && slot.holder ? declarationOf(file, slot.holder).initial : undefined;
  if (isCall(table) && descendantsOf(table).some((node) => meansExpiry(lastName(node)))) return true;
  // The tail of a queue is replaced by every caller.
  if (file.writes.to(slot).some(({ node }) => guard.skipped && contains(guard.skipped, node))) return true;
  // A test that awaits the promise throws its failure, and asks nothing more.
  if (guard.awaited) return false;
  return bypassesOf(guard).some((test) =>
    readsClock(file, test, fn)
      ? !keepsFailureFresh(file, site, test)
      : !(ignoresOutcome(test) || asksOnlyCaller(file, test, fn)) || isChangedByFailure(file, test),
  );
});

/** A timer or a deadline drops the entry after a moment. */
export const expiresSoon = exemption("entry-expires", (file, { arguments: [, delay] }: Call) => {
  return !delay || (numberOf(file, delay) ?? Infinity) <= MAX_BACK_OFF;
});

/** `force`, and `key !== lastKey`, say the same after a failure as after a success. */
function ignoresOutcome(test: Node): boolean {
  const node = unwrap(test);
  if (node.type === "BinaryExpression" && /^[!=]==?$/.test(node.operator))
    return constantOf(node.left) === undefined && constantOf(node.right) === undefined;
  return !isCall(node) && ownNodesOf(node).some((each) => meansForce(lastName(each)));
}

/** `method === "get"`: the caller's own arguments know nothing of how an earlier call went. */
function asksOnlyCaller(file: ParsedFile, test: Node, fn: FunctionNode): boolean {
  const isGiven = (node: Node): boolean =>
    !isVariableUse(node) || constantOf(node) !== undefined || takerOf(file.variables.of(node)) === fn;
  return ownNodesOf(test).every((node) => isGiven(node) && !isCall(node) && node.type !== "ThisExpression");
}

/** Whether a handler of failures writes something that the test reads. */
function isChangedByFailure(file: ResolvedFile, test: Node): boolean {
  const slots = ownNodesOf(test).flatMap((node) => file.slots.of(node) ?? []);
  return slots.some((slot) => file.writes.to(slot).some(isOnFailure));
}

/** Whether the run sets a long deadline as it starts, so that the deadline holds for a failure too. */
function keepsFailureFresh(file: ResolvedFile, { moments }: Site, test: Node): boolean {
  const stamps = moments
    .flatMap(({ step, suspension }) => (suspension ? [] : file.writes.at(step.node)))
    .flatMap(({ value }) => value ?? [])
    .filter((value) => stampsTime(file, value));
  const spans = [test, ...stamps].flatMap(ownNodesOf).flatMap((node) => numberOf(file, node) ?? []);
  return stamps.length > 0 && (spans.length === 0 || Math.max(...spans) > MAX_BACK_OFF);
}

function stampsTime(file: ParsedFile, value: Node): boolean {
  const origin = originOf(file, value);
  const parts = origin.type === "ObjectExpression" ? origin.properties : [origin];
  return parts.some((part) => {
    const node = part.type === "Property" ? originOf(file, part.value) : part;
    const isTime = !isCall(node) || lastName(node.callee) === "now" || lastName(node.callee) === "Date";
    return isTime && ownNodesOf(node).some((each) => meansExpiry(lastName(each)) || dottedCallee(each) === "Date");
  });
}
