import { isAfterRun, type GuardedFile } from "../model/guards.js";
import { returnsSlot } from "../model/purpose.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { Site } from "../model/sites.js";
import type { Slot } from "../model/slots.js";
import { holdsPromise } from "../model/stored-promises.js";
import { usesOf, valueUsesOf } from "../model/uses.js";
import { creates } from "../model/values.js";
import { isCall, isFunction, type Node } from "../syntax/ast.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { firstResult } from "../syntax/collections.js";
import { nameOf } from "../syntax/functions.js";
import { methodCall } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import { handlerAround, isReturned } from "../syntax/statements.js";
import { contains, enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";
import { meansSetUp } from "../syntax/vocabulary.js";
import type { EarlyWrite } from "./early-write.js";

// Set-up that goes on after the write, somewhere other than at an `await` of the guard's own function.

/** `client.connect()` or `client.db.open()`: a call on the stored value that is named for setting it up. */
export function startsValue(call: Node, uses: readonly Node[]): boolean {
  const link = methodCall(call);
  return !!link && link.method !== "run" && meansSetUp(link.method) && uses.some((use) => contains(link.receiver, use));
}

/** A helper of the run stores a new object, and then waits for it to start. */
export function publishedByHelper(file: ResolvedFile, site: Site): EarlyWrite | undefined {
  return firstResult(site.fills, ({ write, via }) => {
    const { fn, value, node } = write;
    if (!via || !fn?.async || !value || !creates(file, value) || holdsPromise(file, site)) return undefined;
    const local = file.variables.of(unwrap(value));
    const uses = [...usesOf(file, site.slot, fn), ...(local ? readsOf(local) : [])];
    // In a function that is there to set it up, any call on the value is part of that.
    const setsUp = (call: Node): boolean =>
      startsValue(call, uses) ||
      (/^[#_]?(do)?init/i.test(nameOf(fn) ?? "") && uses.some((use) => methodCall(call)?.receiver === use));
    const work = ownNodesOf(fn.body).find(
      (each) =>
        each.type === "AwaitExpression" &&
        runsBefore(node, each) &&
        !handlerAround(each) &&
        setsUp(unwrap(each.argument)),
    );
    return work && { kind: "early-value" as const, site, write, work };
  });
}

/** `prepare(value).then(() => resolve(value))`: the first caller gets the value after a step that later ones skip. */
export function detachedSetUp(file: ResolvedFile, site: Site): Node | undefined {
  const steps = site.moments.flatMap(({ step: { node }, via }) =>
    !via && methodCall(node)?.method === "then" ? node : [],
  );
  const uses = steps.length > 0 && returnsSlot(file, site) ? valueUsesOf(file, site) : [];
  const isAnswer = (use: Node): boolean => {
    const call = consumerOf(use);
    const answers = isCall(call) ? file.variables.of(call.callee) : undefined;
    return isReturned(use) || (!!answers && contains(site.fn, answers.scope.block));
  };
  return steps.find((step) => {
    const { receiver = step, args = [] } = methodCall(step) ?? {};
    const handsOver = isFunction(args[0]) && uses.some((use) => enclosingFunction(use) === args[0] && isAnswer(use));
    return handsOver && isCall(receiver) && uses.some((use) => contains(receiver, use));
  });
}

/** Whether code that has passed the guard, here or in a caller, uses a second slot as if it were full. */
export function isReliedOn(file: GuardedFile, { fn, guard }: Site, sibling: Slot): boolean {
  const isUsedAfter = (start: Node, follows: (use: Node) => boolean): boolean => {
    const user = enclosingFunction(start);
    if (!user || file.guards.in(user).some(({ slot }) => slot.id === sibling.id)) return false;
    return usesOf(file, sibling, user).some((use) => {
      const member = consumerOf(use);
      return member.type === "MemberExpression" && !member.optional && contains(member.object, use) && follows(use);
    });
  };
  const waitedFor = file.functions.callsTo(fn).filter((call) => consumerOf(call).type === "AwaitExpression");
  return (
    isUsedAfter(guard.branch, (use) => isAfterRun(guard, use)) ||
    waitedFor.some((call) => isUsedAfter(call, (use) => runsBefore(call, use)))
  );
}
