import { alwaysFills } from "../../analysis/facts/always-fills.js";
import { runsBeforeDeclaration } from "../../analysis/facts/early-call.js";
import { getterOf } from "../../analysis/model/call-paths.js";
import { declarationOf } from "../../analysis/model/declarations.js";
import type { Site } from "../../analysis/model/sites.js";
import { isField } from "../../analysis/model/slots.js";
import { holdsPromise } from "../../analysis/model/stored-promises.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { returnsIn } from "../../analysis/syntax/statements.js";
import { resultType, valueType } from "../run/slot-type.js";
import type { FixContext } from "../text/context.js";
import { indented } from "../text/excerpt.js";
import { CAVEATS, doubtAt, unless } from "../text/grade.js";
import { capitalised, localName } from "../text/names.js";
import type { Refusal } from "../text/result.js";
import { bodyOf, joining, testsCurrency } from "./body.js";
import type { Home } from "./home.js";
import type { SharePlan } from "./plan.js";
import { runWordOf, type Printer, type Room } from "./printer.js";
import { givesValue } from "./results.js";
import type { Target } from "./target.js";
import { canUse } from "../text/features.js";

/** Where the promise of a run is kept while that run is under way, as code. */
interface Pending {
  read: string;
  store: (promise: string) => string;
  clear: string;
}

/**
 * Spells a shared run with no runtime. It reads well for a variable or a `#private` field that has no reset:
 *
 *     pendingDb ??= (async () => (db = await connect()))().finally(() => { pendingDb = undefined; });
 *     return await pendingDb;
 */
export function inlinePrinter(
  context: FixContext,
  plans: readonly SharePlan[],
  site: Site,
  home: Home,
): Printer | Refusal {
  const { file } = context;
  const field = site.slot.name.startsWith("#") && isField(site.slot) ? declarationOf(file, site.slot).node : undefined;
  const byOwner = !field && plans.some(({ target }) => !target.isFixed);
  const byKey = site.slot.key !== undefined;
  const [type, other] = new Set(plans.map((plan) => promiseTypeOf(context, plan, field ?? home.statement)));
  if ((byOwner && byKey) || type === undefined || other !== undefined)
    return { reason: "needs-runtime", at: site.guard.read };

  const name = context.freshName(`pending${capitalised(runWordOf(site))}`, site.slot.family);
  const pendingOf = ({ owner, key }: Target): Pending => {
    const entry = byOwner ? owner : key;
    const place = field ? `${owner ?? "this"}.#${name}` : name;
    if (!byOwner && !byKey)
      return { read: place, store: (promise) => `${place} = ${promise}`, clear: `${place} = undefined` };
    return {
      read: `${name}.get(${entry ?? ""})`,
      store: (promise) => `${name}.set(${entry ?? ""}, ${promise})`,
      clear: entry === undefined ? `${name}.clear()` : `${name}.delete(${entry})`,
    };
  };
  const typed = (text: string): string => (file.isTypeScript ? text : "");
  const end = context.layout.semicolon;
  const table = byOwner ? "WeakMap" : "Map";
  const keyword = home.statement.type === "VariableDeclaration" && home.statement.kind === "var" ? "var" : "let";
  const line =
    byOwner || byKey
      ? `const ${name} = new ${file.variables.named(table, home.statement) ? "globalThis." : ""}${table}${typed(`<${byOwner ? "object" : "unknown"}, ${type}>`)}()`
      : `${field ? `${"static" in field && field.static ? "static " : ""}#` : `${keyword} `}${name}${typed(`: ${type} | undefined`)}`;
  const isLong = byOwner || byKey || plans.some(({ forgets }) => forgets.length > 0);
  const isSynchronous = plans.find(({ extent }) => !getterOf(file, extent.site).async);
  return {
    title: "Have overlapping callers share one run.",
    imports: [],
    edition: field && !file.isTypeScript ? 2022 : undefined,
    declaration: field ? context.layout.insertAfter(field, [line + end]) : home.declare([line + end]),
    share: (plan, fits) =>
      isLong
        ? longForm(context, plan, pendingOf(plan.target), type)
        : shortForm(context, plan, pendingOf(plan.target), type, fits),
    isRunning: (target) => pendingOf(target).read,
    forget: (target) => pendingOf(target).clear,
    doubts: [
      doubtAt(isLong && site.guard.read, CAVEATS.verbose),
      doubtAt(isSynchronous?.extent.nodes.at(-1), CAVEATS.syncThrow),
      field || (keyword === "var" && !isLong)
        ? undefined
        : unless(runsBeforeDeclaration(file, { site, declaration: home.statement }), "no", CAVEATS.early),
    ],
  };
}

function shortForm(context: FixContext, plan: SharePlan, { read, clear }: Pending, type: string, fits: Room): string[] {
  const { lines, expression } = bodyOf(context, plan, { isCurrent: "", isStale: "" });
  const end = context.layout.semicolon;
  const assign = canUse(context, "logicalAssignment")
    ? `${read} ??=`
    : `${read} = ${read} ${canUse(context, "nullish") ? "??" : "||"}`;
  const oneLine = `${assign} (async () => ${expression?.text ?? ""})().finally(() => {`;
  const givesResult = plan.extent.ending.kind !== "await" || !context.file.isTypeScript;
  const start =
    expression?.awaits && givesResult && fits(oneLine)
      ? [oneLine]
      : [`${assign} (${arrowOf(context, plan, type)} {`, ...indented(lines), "})().finally(() => {"];
  return [
    ...start,
    `\t${clear}${end}`,
    `})${end}`,
    ...(plan.extent.ending.kind === "start" ? [] : joining(context, plan.extent, [read])),
  ];
}

/** With a reset, the run has to know its own promise, so that it neither writes nor clears for its successor. */
function longForm(context: FixContext, plan: SharePlan, { read, store, clear }: Pending, type: string): string[] {
  const end = context.layout.semicolon;
  const own = localName(context, plan.extent.site.fn, "run", "thisRun");
  const { lines } = bodyOf(context, plan, { isCurrent: `${read} === ${own}`, isStale: `${read} !== ${own}` });
  const start = [
    `${own} = (${arrowOf(context, plan, type)} {`,
    ...indented(lines),
    "})().finally(() => {",
    `\t${plan.forgets.length > 0 ? `if (${read} === ${own}) ` : ""}${clear}${end}`,
    `})${end}`,
    store(own) + end,
  ];
  const annotation = context.file.isTypeScript && plan.joinsWhenFull ? `: ${type} | undefined` : "";
  return [
    `let ${own}${annotation} = ${read}${end}`,
    `if (!${own}) {`,
    ...indented(start),
    "}",
    ...(plan.extent.ending.kind === "start" ? [] : joining(context, plan.extent, [own])),
  ];
}

/** The type of a run that asks for its own promise cannot be inferred, nor that of a result such as `{ state: "ready" }`. */
function arrowOf(context: FixContext, plan: SharePlan, type: string): string {
  const returns = plan.extent.nodes.some((node) => returnsIn(node).length > 0);
  return `async ()${context.file.isTypeScript && (returns || testsCurrency(plan)) ? `: ${type}` : ""} =>`;
}

/** The type of the run's promise, if the file spells it in a way that also holds at `place`. */
function promiseTypeOf(context: FixContext, { extent }: SharePlan, place: Node): string | undefined {
  const { file } = context;
  const { site, ending } = extent;
  if (!file.isTypeScript) return "";
  if (ending.kind === "await") return "Promise<void>";
  if (ending.kind === "start") return "Promise<unknown>";
  const getter = getterOf(file, site);
  const value =
    givesValue(context, extent) && !holdsPromise(file, site) && alwaysFills(file, extent).answer === "yes"
      ? valueType(context, site)
      : undefined;
  const type =
    (ending.kind === "return" ? resultType(context, { fn: getter }) : undefined) ?? (value && `Promise<${value}>`);
  const isOutOfScope = (word: string): boolean =>
    word === "this" ||
    file.variables.named(word, getter.body)?.defs[0]?.node !== file.variables.named(word, place)?.defs[0]?.node;
  return type?.split(/[^\w$]+/).some(isOutOfScope) ? undefined : type;
}
