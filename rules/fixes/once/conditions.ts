import { isReadAfterRun } from "../../analysis/facts/read-after.js";
import { staysInRealm } from "../../analysis/facts/realm.js";
import { leadsBackToGetter } from "../../analysis/facts/way-back.js";
import { hasKnownWriters } from "../../analysis/facts/writers.js";
import type { FileAnalysis } from "../../analysis/file.js";
import { codeOfRun } from "../../analysis/model/called-code.js";
import { isContainer } from "../../analysis/model/changes.js";
import { nodesAfter } from "../../analysis/model/run-code.js";
import type { Site } from "../../analysis/model/sites.js";
import { originOf, valueUsesOf } from "../../analysis/model/uses.js";
import { globalCalleeOf } from "../../analysis/model/values.js";
import { writersOf } from "../../analysis/model/writers.js";
import { isCall, type Node } from "../../analysis/syntax/ast.js";
import { consumerOf, unwrap } from "../../analysis/syntax/casts.js";
import { methodCall } from "../../analysis/syntax/names.js";
import { runsBefore } from "../../analysis/syntax/order.js";
import { statementsOf } from "../../analysis/syntax/statements.js";
import { contains } from "../../analysis/syntax/tree.js";
import { nodesOfRun, type Run } from "../run/run.js";
import type { SharePlan } from "../share/plan.js";
import type { FixContext } from "../text/context.js";
import { CAVEATS, doubtAt, unless, type Doubt } from "../text/grade.js";
import { emptyArgumentOf, emptyResultOf, hiddenPromiseOf } from "./stored-value.js";

/** The allow-list of a once wrapper around a run that does not wait. The gravest come first. */
export function conditionsOfOnce(context: FixContext, run: Run): (Doubt | undefined)[] {
  const { file } = context;
  const { site } = run;
  const writers = writersOf(file, run);
  const readAfter = writers.length > 0 ? isReadAfterRun(file, { site, nodes: run.nodes }) : undefined;
  const isReturnedAtOnce = (read: Node): boolean =>
    consumerOf(read).type === "ReturnStatement" && isFirstAfter(run, read);
  return [
    unless(leadsBackToGetter(file, run), "no", CAVEATS.reentryThrows),
    unless(hasKnownWriters(file, site), "yes", CAVEATS.slotGone),
    unless(staysInRealm(file, site), "yes", CAVEATS.realm),
    doubtAt(setUpAfterFill(context, run), CAVEATS.setUpFails),
    doubtAt(emptyResultOf(context, site), CAVEATS.keepsEmpty),
    ...writers.map(({ write }) => doubtAt(write && emptyArgumentOf(context, write), CAVEATS.keepsEmpty)),
    doubtAt(hiddenPromiseOf(context, site), CAVEATS.promiseValue),
    doubtAt(writers.find(({ node }) => codeOfRun(file, run).nodes.has(node))?.node, CAVEATS.dropsResult),
    doubtAt(readAfter?.answer === "yes" && !isReturnedAtOnce(readAfter.at) && readAfter.at, CAVEATS.readBefore),
  ];
}

/** A wrapper around a run that waits shares that run, so it needs all that the `plan` to share it needs, and more. */
export function conditionsOfAsyncOnce(context: FixContext, run: Run, plan: SharePlan): (Doubt | undefined)[] {
  const { file } = context;
  const { site } = run;
  // Unlike a shared run, a wrapper always drops a result from before a reset, and holds back a value until its run ends.
  const inOwnWords = new Map([
    [CAVEATS.stillStores, CAVEATS.dropsResult],
    [CAVEATS.waitsAfterFlag, CAVEATS.waits],
  ]);
  const unawaited = site.fills
    .flatMap(({ write }) => (write.value ? originOf(file, write.value) : []))
    .find((value) => value.type === "CallExpression" && !site.slot.key);
  const work = [...plan.extent.own, ...nodesAfter(run)].find(
    (node) =>
      node.type.endsWith("Statement") &&
      !(node.type === "ReturnStatement" && givesOnlyValue(file, site, node.argument)),
  );
  const holdsBack = plan.lateStore !== undefined || plan.joinsWhenFull;
  return [
    ...plan.doubts.map((doubt) => doubt && { ...doubt, caveat: inOwnWords.get(doubt.caveat) ?? doubt.caveat }),
    doubtAt(!holdsBack && setUpAfterFill(context, run), CAVEATS.setUpFails),
    doubtAt(emptyResultOf(context, site), CAVEATS.keepsEmpty),
    doubtAt(unawaited, CAVEATS.promiseValue),
    doubtAt(work, CAVEATS.yields),
  ];
}

function givesOnlyValue(file: FileAnalysis, site: Site, result: Node | null): boolean {
  return !result || valueUsesOf(file, site).includes(unwrap(result));
}

function isFirstAfter({ statement }: Run, read: Node): boolean {
  const siblings = statementsOf(statement.parent ?? statement);
  return siblings[siblings.indexOf(statement) + 1] === consumerOf(read);
}

/** A step that can fail once the slot is full. The slot used to stay full then. */
function setUpAfterFill({ file }: FixContext, run: Run): Node | undefined {
  const { site } = run;
  const stores = site.fills.map(({ write }) => write.node);
  const stored = site.fills.map(({ write }) => write.value && originOf(file, write.value));
  const isBuiltIn = stored.every((value) => isContainer(value) && (!isCall(value) || globalCalleeOf(file, value)));
  const values = valueUsesOf(file, site);
  const isHarmless = (node: Node): boolean => {
    if (node.type === "MemberExpression") return isBuiltIn && values.includes(unwrap(node.object));
    if (isCall(node)) return isBuiltIn && /^(set|add|push)$/.test(methodCall(node)?.method ?? "");
    return !/^(Throw|ForOf)Statement$|^(Spread|JSX)Element$|Pattern$|^TaggedTemplate/.test(node.type);
  };
  const isAfterStore = (node: Node): boolean =>
    stores.some((store) => !contains(node, store) && !contains(store, node) && runsBefore(store, node));
  const nodes = nodesOfRun(run);
  // A resource is disposed of at the end of its block.
  const resource = nodes.find((node) => node.type === "VariableDeclaration" && node.kind.includes("using"));
  return nodes.find((node) => !values.includes(node) && !isHarmless(node) && isAfterStore(node)) ?? resource;
}
