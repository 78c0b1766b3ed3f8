import { empties } from "../model/direct-writes.js";
import { isWaitedOn } from "../model/promises.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { Site } from "../model/sites.js";
import { localTaking, usesOf } from "../model/uses.js";
import { isFlag } from "../model/values.js";
import { isCall, type FunctionNode, type Node } from "../syntax/ast.js";
import { consumerOf } from "../syntax/casts.js";
import { lastName } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import { conditionsOn, handlerAround, listedStatementOf } from "../syntax/statements.js";
import { ancestorsOf, contains, enclosingFunction } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";
import { meansTeardown } from "../syntax/vocabulary.js";
import { exemption } from "./exemption.js";

/** A slot that its readers empty and refill, as in `const item = this.next; this.next = undefined;`, is a buffer. */
export const emptiedByEachRead = exemption("buffer", (file, site: Site) => {
  const { slot, fn } = site;
  const refills = (taker: FunctionNode): boolean =>
    taker === fn || file.functions.callsTo(fn).some((call) => enclosingFunction(call) === taker);
  return (
    !isFlag(site) &&
    file.writes.to(slot).some((write) => {
      if (!write.fn || write.slot.id !== slot.id || !empties(write) || !refills(write.fn) || handlerAround(write.node))
        return false;
      return usesOf(file, slot, write.fn).some((use) => isTakenOut(file, use, write.node));
    })
  );
});

/** Whether a local takes the value before the slot is emptied, to be passed on rather than closed or awaited. */
function isTakenOut(file: ResolvedFile, use: Node, emptying: Node): boolean {
  // `new Table(this.next)` takes it just as well.
  const taken = consumerOf(use).type === "NewExpression" ? consumerOf(use) : use;
  const local = runsBefore(use, emptying) ? localTaking(file, taken) : undefined;
  const later = local ? readsOf(local).filter((read) => runsBefore(emptying, read)) : [];
  const closes = (read: Node): boolean =>
    ancestorsOf(read, listedStatementOf(read)).some((node) => isCall(node) && meansTeardown(lastName(node.callee)));
  const isConditional = conditionsOn(emptying).some(
    (test) => runsBefore(use, test) && contains(test.parent ?? test, emptying),
  );
  return later.length > 0 && !isConditional && !later.some((read) => closes(read) || isWaitedOn(read));
}
