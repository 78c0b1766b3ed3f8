import { runsBeforeDeclaration } from "../../analysis/facts/early-call.js";
import { getterOf } from "../../analysis/model/call-paths.js";
import type { Site } from "../../analysis/model/sites.js";
import { originOf, valueUsesOf } from "../../analysis/model/uses.js";
import { isCall, type Node } from "../../analysis/syntax/ast.js";
import { unwrap, unwrapAwait } from "../../analysis/syntax/casts.js";
import { returnsIn } from "../../analysis/syntax/statements.js";
import { ownNodesOf } from "../../analysis/syntax/tree.js";
import { isPromiseType, returnTypeOf } from "../../analysis/syntax/types.js";
import { mayTakeExpectedType } from "../run/expected-type.js";
import { isAwait } from "../run/run.js";
import type { FixContext } from "../text/context.js";
import { indented, oneLineType } from "../text/excerpt.js";
import { CAVEATS, unless } from "../text/grade.js";
import { localName } from "../text/names.js";
import { bodyOf, isSlotItself, joining, joinPrefixOf, testsCurrency } from "./body.js";
import type { Extent } from "./extent.js";
import type { Home } from "./home.js";
import type { SharePlan } from "./plan.js";
import { runWordOf, type Printer, type Room } from "./printer.js";
import { storeOf } from "./stale-write.js";
import type { Target } from "./target.js";

/**
 * Spells a shared run with `SingleFlight`. No type is needed, and the object gains no field:
 *
 *     return await dbFlight.share(this, async () => { this.db = await connect(); return this.db; });
 */
export function runtimePrinter(context: FixContext, plans: readonly SharePlan[], site: Site, home: Home): Printer {
  const flight = context.freshName(`${runWordOf(site)}Flight`, site.slot.family);
  const needsOwner = plans.some(({ target }) => !target.isFixed || target.key !== undefined);
  const subjectOf = ({ owner, key }: Target): string[] =>
    needsOwner ? [owner, key].filter((each) => each !== undefined) : [];
  return {
    title: "Have overlapping callers share one run.",
    imports: ["SingleFlight"],
    declaration: home.declare([
      `const ${flight} = new ${context.runtimeName("SingleFlight")}()${context.layout.semicolon}`,
    ]),
    share: (plan, fits) =>
      doCall(context, plan, flight, subjectOf(plan.target)) ??
      shareCall(context, plan, flight, subjectOf(plan.target), fits),
    isRunning: (target) => `${flight}.isRunning(${subjectOf(target).join(", ")})`,
    forget: (target) => `${flight}.forget(${subjectOf(target).join(", ")})`,
    doubts: [unless(runsBeforeDeclaration(context.file, { site, declaration: home.statement }), "no", CAVEATS.early)],
  };
}

function shareCall(context: FixContext, plan: SharePlan, flight: string, subject: string[], fits: Room): string[] {
  const { extent } = plan;
  const isCurrent = testsCurrency(plan) ? localName(context, extent.site.fn, "isCurrent", "isCurrentRun") : "";
  const { isAsync, lines, expression } = bodyOf(context, plan, {
    isCurrent: `${isCurrent}()`,
    isStale: `!${isCurrent}()`,
  });
  const signature = `${context.layout.parameters(isCurrent)}${resultAnnotationOf(context, extent)} =>`;
  const arrow = isAsync ? `async ${signature}` : signature;
  const head = `${flight}.share(${[...subject, arrow].join(", ")}`;
  const brief = expression && `${expression.awaits ? arrow : signature} ${expression.text}`;
  const short = brief && joining(context, extent, [`${flight}.share(${[...subject, brief].join(", ")})`]);
  if (short && short.every(fits)) return short;
  if (fits(`${joinPrefixOf(context, extent)}${head} {`) || !context.layout.isWrapped)
    return joining(context, extent, [`${head} {`, ...indented(lines), "})"]);
  return joining(
    context,
    extent,
    context.layout.brokenCall(`${flight}.share`, [
      ...subject.map((each) => [each]),
      [`${arrow} {`, ...indented(lines), "}"],
    ]),
  );
}

/** A result such as `{ state: "ready" }` takes its type from the function that returns it. */
function resultAnnotationOf(context: FixContext, extent: Extent): string {
  const results = extent.nodes.flatMap(returnsIn).flatMap(({ argument }) => argument ?? []);
  const values = valueUsesOf(context.file, extent.site);
  const isOwnType = (result: Node): boolean =>
    values.includes(unwrap(result)) || !mayTakeExpectedType(context.file, unwrapAwait(result));
  const type = returnTypeOf(getterOf(context.file, extent.site));
  return type && isPromiseType(type) && !results.every(isOwnType) ? `: ${oneLineType(context, type)}` : "";
}

/** Where the run is one awaited call and the write of its result, `do` takes the two apart and skips a stale write. */
function doCall(context: FixContext, plan: SharePlan, flight: string, subject: string[]): string[] | undefined {
  const { file } = context;
  const { extent, skippable, forgets } = plan;
  const { site, nodes, ending, run } = extent;
  const write =
    skippable?.write ?? (forgets.length === 0 && ending.kind === "local" ? site.fills[0]?.write : undefined);
  const stored = run.value ?? write?.value;
  const wait = stored && originOf(file, stored);
  if (!write || wait?.type !== "AwaitExpression" || plan.lateStore || plan.joinsWhenFull || context.hasComments(extent))
    return undefined;
  const call = wait.argument;
  const isSimple =
    isCall(call) &&
    context.layout.lineBreaksIn(...call.range) === 0 &&
    !ownNodesOf(call).some(isAwait) &&
    !mayTakeExpectedType(file, call);
  const local = stored && file.variables.of(stored);
  const isValue = (result: Node | null | undefined): boolean =>
    !!result &&
    (result === write.node || (!!local && file.variables.of(result) === local) || isSlotItself(context, site, result));
  const isPart = (node: Node): boolean => {
    if (node.type === "ReturnStatement") return isValue(node.argument);
    if (node.type === "VariableDeclaration")
      return node.declarations.every(({ init, id }) => init === wait && id.type === "Identifier" && !id.typeAnnotation);
    const stated = node.type === "ExpressionStatement" ? node.expression : node;
    return (
      stated === write.node ||
      (stated.type === "AssignmentExpression" && stated.right === wait && file.variables.of(stated.left) === local)
    );
  };
  const givesValue =
    ending.kind === "local"
      ? ending.variable === local
      : ending.kind === "return" && (!ending.answer || isValue(ending.answer));
  if (!isSimple || !givesValue || !nodes.every(isPart) || (stored !== wait && ending.kind !== "local"))
    return undefined;
  const name = localName(context, site.fn, "value", "result");
  const store = storeOf(context, write, name);
  const callbacks = [
    `() => ${context.text(call)}`,
    `${context.layout.parameters(name)} => ${write.node.type === "AssignmentExpression" ? `(${store})` : store}`,
  ];
  return joining(
    context,
    extent,
    context.layout.brokenCall(
      `${flight}.do`,
      [...subject, ...callbacks].map((each) => [each]),
    ),
  );
}
