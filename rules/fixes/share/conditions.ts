import { alwaysFills } from "../../analysis/facts/always-fills.js";
import { dependsOnCaller } from "../../analysis/facts/caller-dependence.js";
import { hasChangingInput } from "../../analysis/facts/inputs.js";
import { isReadAfterRun } from "../../analysis/facts/read-after.js";
import { staysInRealm } from "../../analysis/facts/realm.js";
import { leadsBackToGetter } from "../../analysis/facts/way-back.js";
import { hasKnownWriters } from "../../analysis/facts/writers.js";
import { getterOf } from "../../analysis/model/call-paths.js";
import { codeRunBy, runsFunction } from "../../analysis/model/called-code.js";
import { reopens } from "../../analysis/model/guards.js";
import { mentionsOfFunction } from "../../analysis/model/namesakes.js";
import { returnsSlot } from "../../analysis/model/purpose.js";
import type { ModelledFile, Site } from "../../analysis/model/sites.js";
import { holdsPromise } from "../../analysis/model/stored-promises.js";
import { isFlag, type ValueKind } from "../../analysis/model/values.js";
import { writersOf } from "../../analysis/model/writers.js";
import { isCall, type Node } from "../../analysis/syntax/ast.js";
import { isOnFailure } from "../../analysis/syntax/callbacks.js";
import { firstResult } from "../../analysis/syntax/collections.js";
import { dottedCallee, lastName } from "../../analysis/syntax/names.js";
import { runsBefore } from "../../analysis/syntax/order.js";
import { ancestorsOf, enclosingFunction, ownNodesOf } from "../../analysis/syntax/tree.js";
import { alternativesOf, awaitedType, isNullishType, returnTypeOf } from "../../analysis/syntax/types.js";
import { expectsMissing, storedKinds, storesTruthy } from "../run/slot-type.js";
import type { FixContext } from "../text/context.js";
import { CAVEATS, doubtAt, unless, type Doubt } from "../text/grade.js";
import type { Extent } from "./extent.js";
import { workOnHit } from "./obstacles.js";
import { foreignPromise, newlyCaught, ownResultOf, repeatedWorkOf, unawaitedValueOf } from "./results.js";

/** The allow-list of a shared run: it is safe only if none of these leaves a doubt. The gravest come first. */
export function conditionsOfSharing(context: FixContext, extent: Extent): (Doubt | undefined)[] {
  const { file } = context;
  const { site, run, ending } = extent;
  const { guard } = site;
  const answer = ending.kind === "return" ? ending.answer : undefined;
  const readAfter =
    writersOf(file, run).length > 0
      ? isReadAfterRun(file, { site, nodes: answer ? [...extent.nodes, answer] : extent.nodes })
      : undefined;
  const asksMore = !guard.alone || !/^(truthy|defined|present)$/.test(guard.asks);
  return [
    unless(dependsOnCaller(file, extent), "no", CAVEATS.caller),
    unless(leadsBackToGetter(file, extent), "no", CAVEATS.reentry),
    unless(hasKnownWriters(file, site), "yes", CAVEATS.writers),
    unless(hasChangingInput(file, extent), "no", CAVEATS.inputs),
    unless(staysInRealm(file, site), "yes", CAVEATS.realm),
    unless(alwaysFills(file, extent), "yes", CAVEATS.empty),
    doubtAt(emptyWriteOf(context, site), CAVEATS.empty),
    doubtAt(readAfter?.answer === "yes" && readAfter.at, CAVEATS.readAfter),
    doubtAt(asksMore && guard.test, CAVEATS.guard),
    doubtAt(workOnHit(context, extent), CAVEATS.hit),
    doubtAt(ownResultOf(context, extent), CAVEATS.result),
    doubtAt(repeatedWorkOf(context, extent), CAVEATS.repeats),
    doubtAt(unawaitedValueOf(context, extent), CAVEATS.thenable),
    doubtAt(newlyCaught(context, extent), CAVEATS.caught),
    doubtAt(usedUpBy(file, extent), CAVEATS.taken),
    doubtAt(timeoutAround(file, site), CAVEATS.timeout),
    doubtAt(keptRejection(file, site), CAVEATS.keepsRejection),
    doubtAt(foreignPromise(context, extent), CAVEATS.nativePromise),
  ];
}

/** A write whose value the file shows may not pass the guard. */
function emptyWriteOf(context: FixContext, site: Site): Node | undefined {
  const { asks, constant } = site.guard;
  if (isFlag(site) || asks === "present") return undefined;
  const isEmpty = (kind: ValueKind): boolean =>
    kind === "void" ||
    (kind === "nullish" && !constant) ||
    (asks === "truthy" && /^(number|boolean|empty-string)$/.test(kind));
  const result = returnTypeOf(site.fn);
  const isExpected =
    expectsMissing(context, site) ||
    (!!result && returnsSlot(context.file, site) && alternativesOf(awaitedType(result)).some(isNullishType));
  const mayBeEmpty = storedKinds(context, site).some(isEmpty) || (isExpected && !storesTruthy(context, site));
  return mayBeEmpty ? site.fills[0]?.write.node : undefined;
}

/** A function that calls the getter and then resets the slot may want a value of its own. */
function usedUpBy(file: ModelledFile, extent: Extent): Node | undefined {
  const getter = getterOf(file, extent.site);
  const fetchesBefore = (reset: Node): boolean => {
    const fn = enclosingFunction(reset);
    const earlier =
      fn && fn !== getter ? ownNodesOf(fn.body).filter((node) => isCall(node) && runsBefore(node, reset)) : [];
    return runsFunction(codeRunBy(file, earlier), getter);
  };
  return writersOf(file, extent.run).find(({ kind, node }) => kind === "reset" && fetchesBefore(node))?.node;
}

/** A caller that stops waiting used to get a new attempt by asking again. */
function timeoutAround(file: ModelledFile, site: Site): Node | undefined {
  const givesUp = (node: Node): boolean =>
    isCall(node) &&
    (/^Promise\.(race|any)$/.test(dottedCallee(node) ?? "") ||
      /(?<!^set)timeout|deadline/i.test(lastName(node.callee) ?? ""));
  return firstResult(mentionsOfFunction(file, getterOf(file, site)), (mention) => ancestorsOf(mention).find(givesUp));
}

/** A fix must not hide a second defect: the race would no longer be reported, and the rejection would stay. */
function keptRejection(file: ModelledFile, site: Site): Node | undefined {
  const isCleared = file.writes.to(site.slot).some((write) => reopens(site.guard, write) && isOnFailure(write));
  return holdsPromise(file, site) && !isCleared ? site.guard.read : undefined;
}
