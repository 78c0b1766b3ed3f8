import { declarationOf } from "../model/declarations.js";
import type { Site } from "../model/sites.js";
import { isCall } from "../syntax/ast.js";
import { lastName } from "../syntax/names.js";
import { textOf } from "../syntax/source.js";
import { contains, ownNodesOf } from "../syntax/tree.js";
import { meansForce } from "../syntax/vocabulary.js";
import { exemption } from "./exemption.js";

/** The entry goes by itself: the guard asks more than its presence, or the cache has a policy of its own. */
export const entryExpires = exemption("entry-expires", (file, { guard, slot, fn }: Site) => {
  const table = slot.inMap && slot.holder ? declarationOf(file, slot.holder).initial : undefined;
  if (isCall(table) && !/^(Weak)?Map$/.test(lastName(table.callee) ?? "")) return true;
  // The tail of a queue is replaced by every caller.
  if (file.writes.to(slot).some(({ node }) => guard.skipped && contains(guard.skipped, node))) return true;
  if (guard.alone) return false;
  const others = file.guards.at(guard.branch, fn).filter((other) => other.slot.id !== slot.id);
  return (
    (others.length === 0 && !ownNodesOf(guard.test).some((node) => meansForce(lastName(node)))) ||
    others.some((other) => other.runsWhen !== guard.runsWhen) ||
    /[<>]|\(/.test(textOf(file.source, guard.test))
  );
});
