import type { FunctionNode, Node } from "../syntax/ast.js";
import { cached, firstIndexWhere } from "../syntax/collections.js";
import { methodCall } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import { ownNodesOf } from "../syntax/tree.js";
import { isAfterRun, isInRun, type Guard } from "./guards.js";
import type { ModelledFile, Site } from "./sites.js";

/** A write, a `push` or a count, with the guards of the waiting runs that it is part of. */
interface Mark {
  node: Node;
  within: Guard[];
  /** The stretch of text that all of those runs cover. */
  start: number;
  end: number;
}

/** The list or the counter that a node adds to. */
export function grownBy(node: Node): Node | undefined {
  if (node.type === "UpdateExpression") return node.argument;
  const call = methodCall(node);
  return call?.method === "push" ? call.receiver : undefined;
}

/**
 * What a site's function writes, pushes or counts before `start`, where a later caller could see it. The pending promise
 * of an earlier site is left out: it has settled, so it does not protect this one.
 */
export function marksBefore(file: ModelledFile, { fn, guard }: Site, start: Node): Node[] {
  const [from, to] = [guard.test.range[0], guard.range[1]];
  // A run that lies wholly apart is over or still to come. That is cheap to see, and a function may have thousands.
  const isNear = (mark: Mark): boolean => mark.start < to && mark.end > from;
  const isOver = (other: Guard): boolean => isAfterRun(other, guard.test);
  return cached(file.memo(marksByFunction), fn, () => marksIn(file, fn))
    .filter(isNear)
    .filter(({ node, within }) => runsBefore(node, start) && !within.some(isOver))
    .map(({ node }) => node);
}

function marksByFunction(): Map<FunctionNode, Mark[]> {
  return new Map();
}

function marksIn(file: ModelledFile, fn: FunctionNode): Mark[] {
  const waiting = file.sites.in(fn).flatMap(({ fills, guard }) => (fills.some((fill) => fill.suspension) ? guard : []));
  // Nodes come in the order of the text, so one sweep keeps the runs that are open at each.
  const ahead = waiting.sort((a, b) => b.range[0] - a.range[0]);
  let open: Guard[] = [];
  return ownNodesOf(fn.body)
    .filter((node) => grownBy(node) !== undefined || file.writes.at(node).length > 0)
    .map((node) => {
      const [at] = node.range;
      const begun = ahead.splice(firstIndexWhere(ahead, ({ range }) => range[0] <= at));
      open = [...open, ...begun].filter(({ range }) => range[1] > at);
      const within = open.filter((guard) => isInRun(guard, node));
      const ends = within.map(({ range, branch }) => Math.max(range[1], branch.range[1]));
      return {
        node,
        within,
        start: Math.max(0, ...within.map(({ range }) => range[0])),
        end: Math.min(fn.range[1], ...ends),
      };
    });
}
