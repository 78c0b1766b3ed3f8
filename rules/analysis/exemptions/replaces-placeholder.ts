import type { Site } from "../model/sites.js";
import type { Fill } from "../model/trace.js";
import { isCall } from "../syntax/ast.js";
import { runsBefore } from "../syntax/order.js";
import { conditionsOn, listedStatementOf } from "../syntax/statements.js";
import { contains, enclosingFunction } from "../syntax/tree.js";
import { exemption } from "./exemption.js";

/** `load().then((v) => (slot = v)); slot = placeholder;` fills the slot at once, so the late write only replaces that. */
export const replacesPlaceholder = exemption(
  "replaces-placeholder",
  (_, { fills, fn }: Site, { suspension, via }: Fill) => {
    // A synchronous helper that always fills the slot has done so by the time it returns.
    const fillsAtOnce = ({ suspension: wait, via: call, write }: Fill): boolean =>
      !wait && !!via && call === via && write.fn?.async === false && conditionsOn(write.node).length === 0;
    if (fills.some(fillsAtOnce)) return true;
    const starts = [
      ...(isCall(suspension) ? [suspension] : []),
      ...(via && suspension && enclosingFunction(suspension) !== fn ? [via] : []),
    ];
    return starts.some((start) =>
      fills.some(
        ({ suspension: wait, write: { node } }) =>
          !wait && runsBefore(start, node) && contains(listedStatementOf(node).parent ?? node, start),
      ),
    );
  },
);
